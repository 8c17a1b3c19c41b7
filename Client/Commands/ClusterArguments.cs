using Orleans.Sim.Client.Running;
using Orleans.Sim.Client.Terminal;
using Orleans.Sim.Silo.Access;
using Orleans.Sim.Silo.Clustered;

namespace Orleans.Sim.Client.Commands;

/// <summary>The flags that name a cluster, which every command that calls one shares.</summary>
internal sealed class ClusterArguments
{
    /// <summary>In place of a file: the cluster that the ORLEANS_SIM_ variables describe.</summary>
    public const string FromEnvironment = "env";

    private readonly Option<string> file = new("--cluster")
    {
        Description =
            $"Your user's file, the operator's cluster.yaml, or '{FromEnvironment}' to use only the environment",
        HelpName = "FILE",
    };

    private readonly Option<long?> timeout;
    private readonly bool waits;

    /// <summary>
    /// A command that <paramref name="waits"/> is patient at first, and once connected outlasts any outage.
    /// </summary>
    public ClusterArguments(Command command, bool waits = false)
    {
        this.waits = waits;
        timeout = Options.Whole(
            "--connect-timeout",
            $"Seconds to keep trying to reach the cluster [default: {UsualSeconds}]",
            0,
            1_000_000
        );
        command.Add(file);
        command.Add(timeout);
    }

    private int UsualSeconds => waits ? 45 : 15;

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(file) is not null;

    /// <summary>The operator's settings.</summary>
    public Cluster Load(ParseResult parsed) => Cluster.Load(PathOf(parsed));

    public TimeSpan ConnectTimeout(ParseResult parsed) =>
        TimeSpan.FromSeconds(parsed.GetValue(timeout) ?? UsualSeconds);

    /// <summary>The action cannot tell whether it is the operator's or a user's.</summary>
    public async Task<ExitCode> Use(
        ParseResult parsed,
        Func<StudyService, Task<ExitCode>> action,
        IRunListener? listener = null
    )
    {
        using var interruption = new Interruption();
        listener ??= new TerminalListener(isQuiet: false);
        var path = PathOf(parsed);
        var settings = path is null && UserFile.IsInEnvironment ? null : SettingsFile.Find(path);
        try
        {
            if (settings?.IsUsers ?? UserFile.IsInEnvironment)
            {
                using var web = new WebConnection(UserFile.From(settings), Retry(parsed));
                return await action(
                    new(new WebStudyHost(web, interruption.Token), listener, interruption.Token)
                );
            }

            await using var connection = new ClusterConnection(Cluster.From(settings), Retry(parsed));
            return await action(new(connection, listener, interruption.Token));
        }
        catch (OperationCanceledException)
        {
            Messages.Say(
                "Interrupted. What was submitted goes on in the cluster: 'orleans-sim list' shows it, "
                    + "and 'cancel' stops it."
            );
            return ExitCode.Interrupted;
        }
    }

    /// <summary>For what only the operator may do.</summary>
    public async Task<ExitCode> Administer(ParseResult parsed, Func<UserAdministration, Cluster, Task> action)
    {
        using var interruption = new Interruption();
        var cluster = Load(parsed);
        await using var connection = new ClusterConnection(cluster, Retry(parsed));
        await action(new(connection, interruption.Token), cluster);
        return ExitCode.Done;
    }

    /// <summary>
    /// Null for the environment. A cluster whose folder is called 'env' is still found by that name.
    /// </summary>
    private string? PathOf(ParseResult parsed)
    {
        var path = parsed.GetValue(file);
        var isEnvironment =
            path == FromEnvironment
            && !File.Exists(path)
            && !File.Exists(Path.Combine(path, ClusterFile.FileName));
        return isEnvironment ? null : path;
    }

    private OutageRetry Retry(ParseResult parsed) =>
        new(ConnectTimeout(parsed), Messages.Say) { OutlastsOutages = waits };
}
