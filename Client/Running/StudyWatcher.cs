namespace Orleans.Sim.Client.Running;

internal static class StudyWatcher
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(200);

    /// <summary>Shows progress until the study is done, and gives its last status.</summary>
    /// <exception cref="FatalException">It failed, or somebody cancelled or deleted it.</exception>
    public static async Task<StudyStatus> Follow(
        StudyStatus status, Func<TimeSpan, Task<StudyStatus?>> watch, bool isQuiet, CancellationToken cancellation)
    {
        using var progress = isQuiet ? null : new ProgressDisplay();
        while (status.State == StudyState.Running)
        {
            status = await watch(Refresh).WaitAsync(cancellation) ?? throw new FatalException($"Study {status.Id} was deleted.");
            progress?.Show(status);
        }

        return status.State == StudyState.Done
            ? status
            : throw new FatalException(status.Fault ?? $"Study {status.Id} was cancelled. Submit it again to go on.");
    }
}
