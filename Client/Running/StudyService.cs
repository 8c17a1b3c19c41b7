using Orleans.Sim.Grains;
using Orleans.Sim.Silo;

namespace Orleans.Sim.Client.Running;

/// <summary>What commands ask of the grains, the same way whether those are embedded or in a cluster.</summary>
internal sealed class StudyService(IGrainCaller grains, CancellationToken cancellation)
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(200);

    public CancellationToken Cancellation => cancellation;

    public Task<StudyStatus> Submit(Study study) => Call(study.Id, grain => grain.Submit(study.Source.ToBytes()));

    public async Task<StudyStatus> Status(string id) => await Find(id, TimeSpan.Zero) ?? throw Unknown(id);

    public async Task<StudyStatus> Cancel(string id) => await Call(id, grain => grain.Cancel()) ?? throw Unknown(id);

    public async Task Delete(string id)
    {
        await Status(id);
        var status = await Call(id, grain => grain.Delete());
        while (status?.State == StudyState.Deleting)
            status = await Find(id, Refresh);
        if (status?.Fault is { } fault)
            throw new FatalException(fault);
    }

    public async Task<List<StudyStatus>> List()
    {
        var ids = await grains.Call(factory => factory.GetGrain<IStudyIndexGrain>(0).List(), cancellation);
        return [.. (await Task.WhenAll(ids.Select(id => Find(id, TimeSpan.Zero)))).OfType<StudyStatus>()];
    }

    public Task<SiloReport[]> Silos() => grains.Call(factory => factory.GetGrain<ISiloReportGrain>(Guid.NewGuid()).All(), cancellation);

    /// <summary>The study as it was submitted.</summary>
    public async Task<Study> Fetch(string id) =>
        StudyReader.Read(StudySource.FromBytes(await Call(id, grain => grain.GetSource()) ?? throw Unknown(id)));

    /// <summary>A point's stored answer for so many replicates, or null if it has none.</summary>
    public async Task<Answer?> Read(StudyPoint point, long replicates) =>
        (await grains.Call(factory => factory.GetGrain<IResultsGrain>(0).Read(point.Point.Key(), replicates), cancellation))?.For(point);

    /// <summary>Shows progress until the study is done, and gives its last status.</summary>
    /// <exception cref="FatalException">It failed, or somebody cancelled or deleted it.</exception>
    public async Task<StudyStatus> Follow(StudyStatus status, bool isQuiet)
    {
        using var progress = isQuiet ? null : new ProgressDisplay();
        while (status.State is StudyState.Running or StudyState.Deleting)
        {
            status = await Find(status.Id, Refresh) ?? throw new FatalException($"Study {status.Id} was deleted.");
            progress?.Show(status);
        }

        return status.State == StudyState.Done
            ? status
            : throw new FatalException(status.Fault ?? $"Study {status.Id} was cancelled. Submit it again to go on.");
    }

    /// <summary>Submits, waits and writes the results.</summary>
    public async Task<ExitCode> Run(Study study, ResultsWriter results, bool isQuiet)
    {
        var before = await Submit(study);
        var after = await Follow(before, isQuiet);
        return await results.Write(this, after.Computed - before.Computed);
    }

    private static InputException Unknown(string id) =>
        new($"The cluster has no study {Prose.Quote(id)}. 'orleans-sim list' shows those that it has.");

    private Task<StudyStatus?> Find(string id, TimeSpan patience) => Call(id, grain => grain.Watch(patience));

    private Task<T> Call<T>(string id, Func<IStudyGrain, Task<T>> call) => id.Length is > 0 and <= 64 && id.All(char.IsAsciiHexDigitLower)
        ? grains.Call(factory => call(factory.GetGrain<IStudyGrain>(id)), cancellation)
        : throw Unknown(id);
}
