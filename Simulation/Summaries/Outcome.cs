namespace Orleans.Sim.Simulation.Summaries;

internal enum OutcomeKind
{
    First,
    Tie,
    None,
    Any,
    Extinct,
    Losing,
    Predicted,
}

/// <summary>
/// How likely one outcome is at a point, and when it happens. NaN stands for "does not apply".
/// </summary>
/// <param name="Kind">The outcome.</param>
/// <param name="Species">The watched quantity that it is about. See <c>Setup.NameOf</c>.</param>
/// <param name="Count">The replicates in which it happened.</param>
/// <param name="Probability">Their share.</param>
/// <param name="Low">The low end of the share's 95% interval.</param>
/// <param name="High">The high end.</param>
/// <param name="Time">The time of that extinction.</param>
/// <param name="TimeError">The standard error of the mean time.</param>
internal sealed record Outcome(
    OutcomeKind Kind,
    int? Species,
    double Count,
    double Probability,
    double Low,
    double High,
    Spread Time,
    double TimeError
)
{
    /// <summary>The sampling variance of the probability, if that is no share of plain replicates.</summary>
    public double? Variance { get; init; }
}

/// <summary>
/// The share of replicates whose extinction of this kind came from <paramref name="From"/> to just before
/// <paramref name="To"/>.
/// </summary>
internal readonly record struct TimeBin(
    OutcomeKind Kind,
    int? Species,
    double From,
    double To,
    double Count,
    double Probability,
    double Cumulative
);

/// <summary>
/// One quantity at one recorded time. <paramref name="Extinct"/> is NaN for one that is not watched.
/// </summary>
internal readonly record struct SeriesValue(double Time, int Species, Spread Size, double Extinct);

internal static class OutcomeNames
{
    private static readonly string[] Names = Array.ConvertAll(Enum.GetNames<OutcomeKind>(), name =>
        name.ToLowerInvariant()
    );

    extension(OutcomeKind kind)
    {
        /// <summary>As the tables write it.</summary>
        public string Name => Names[(int)kind];
    }
}
