using System.Runtime;

namespace Orleans.Sim.Client;

/// <summary>
/// Has a spare core compile and load what 'validate' is about to need, from a list that 'infra/package' has
/// recorded. ('run' keeps two cores busy as it is.) The runtime writes such a list anew when it stops, so it is
/// given a private copy: commands that ran at once could otherwise garble the installed one.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    private const string FileName = "validate.jitprofile";

    /// <summary>A start is over by then, and a command that is killed later leaves no copy behind.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(2);

    private readonly Lock gate = new();
    private readonly Timer timer;
    private DirectoryInfo? folder;

    private StartupProfile(DirectoryInfo folder)
    {
        this.folder = folder;
        timer = new(_ => Stop(), null, Lifetime, Timeout.InfiniteTimeSpan);
    }

    /// <summary>Null if this command has no list, or there is no core or no folder to spare.</summary>
    public static StartupProfile? Play(string[] arguments)
    {
        if (arguments is not ["validate", ..] || Environment.ProcessorCount < 2)
            return null;
        var installed = Path.Combine(AppContext.BaseDirectory, FileName);
        if (!File.Exists(installed))
            return null;

        StartupProfile? profile = null;
        try
        {
            profile = new(Directory.CreateTempSubdirectory("orleans-sim-"));
            profile.Start(installed);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The command only starts a little more slowly.
        }

        return profile;
    }

    public void Dispose()
    {
        timer.Dispose();
        Stop();
    }

    private void Start(string installed)
    {
        lock (gate)
        {
            if (folder is null)
                return;
            File.WriteAllBytes(Path.Combine(folder.FullName, FileName), File.ReadAllBytes(installed));
            ProfileOptimization.SetProfileRoot(folder.FullName);
            ProfileOptimization.StartProfile(FileName);
        }
    }

    private void Stop()
    {
        lock (gate)
        {
            ProfileOptimization.StartProfile(null);
            try
            {
                folder?.Delete(recursive: true);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It is a small file among the temporary ones.
            }

            folder = null;
        }
    }
}
