using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Commands;

/// <summary>Flags that several commands share.</summary>
internal static class Options
{
    private const int MostThreads = 4096;

    public static Argument<string> Id() =>
        new("ID") { Description = "The study's id, as 'submit' and 'list' print it" };

    public static Option<bool> Json() => new("--json") { Description = "Print JSON" };

    public static Option<string> Draws() =>
        new("--draws")
        {
            Description = "The effective draws that a fit gives each parameter at least",
            HelpName = "N",
            DefaultValueFactory = _ => $"{FitEstimator.DefaultDraws}",
        };

    public static Option<bool> Quiet() => new("--quiet") { Description = "Show only warnings and errors" };

    public static Option<long?> Threads() =>
        Whole(
            "--threads",
            "Simulation threads [default: the cores that this process was given]",
            1,
            MostThreads
        );

    /// <summary>
    /// The runtime honours affinity and container quotas, but Slurm may allot cores without enforcing either.
    /// </summary>
    public static int ThreadsOr(long? given) =>
        (int?)given
        ?? (
            int.TryParse(Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"), out var allotted)
            && allotted > 0
                ? Math.Min(allotted, Environment.ProcessorCount)
                : Environment.ProcessorCount
        );

    public static Option<string> Folder(string name, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = "DIR" };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: "" or ['-', '-', ..] }])
                result.AddError($"{name} needs the name of a folder.");
        });
        return option;
    }

    public static Option<long?> Whole(string name, string description, long least, long most) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                if (
                    Numbers.TryParseWhole(result.Tokens[0].Value, out var value)
                    && value >= least
                    && value <= most
                )
                    return (long)value;
                result.AddError(
                    $"{name} cannot be {Prose.Quote(result.Tokens[0].Value)}: "
                        + $"give a whole number from {least} to {most}."
                );
                return null;
            },
        };
}
