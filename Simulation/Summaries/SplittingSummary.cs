using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>A level of a splitting run, with the estimated chance that the score falls below it.</summary>
internal readonly record struct SplittingLevel(double Score, double Probability);

/// <summary>
/// The summary of some splitting runs. Each gives an unbiased estimate, and their spread gives the interval.
/// </summary>
/// <param name="estimates">
/// The runs' estimates for each watched quantity going first, then for a tie, then for any.
/// </param>
internal sealed class SplittingSummary(LogHistogram[] estimates) : Summary
{
    /// <summary>How many paths a run keeps.</summary>
    public const int Paths = 256;

    /// <summary>
    /// An estimate that rests on the weight of fewer runs than this has an interval that cannot be trusted.
    /// </summary>
    private const double FewestEffectiveRuns = 15;

    /// <summary>With a fair score, a run's variance is at most a few times the square of its mean.</summary>
    private const double MostRunsPerEffectiveRun = 40;

    private readonly LogHistogram[] estimates = estimates;
    private long events;

    public SplittingSummary(Point point)
        : this(LogHistogram.Many(point.Setup.Watch.Length + 2, hasQuantiles: false)) { }

    public override long Replicates => estimates[^1].Count;

    public override long Events => events;

    /// <summary>Those of run 0.</summary>
    public SplittingLevel[] Levels { get; set; } = [];

    public override string? Doubt
    {
        get
        {
            const string Score = "give 'rare' a score that falls steadily as extinction nears";
            var effective = EffectiveRuns(estimates[^1]);
            return double.IsNaN(effective) && estimates[^1].Moments().Mean == 0
                    ? "No splitting run reached an extinction, so only the upper bound is known. "
                        + $"If one is possible, {Score}."
                : Replicates > MostRunsPerEffectiveRun * effective
                    ? "A few splitting runs carry the whole estimate, "
                        + $"so the true chance may lie far above its interval. To mend that, {Score}."
                : !(effective >= FewestEffectiveRuns)
                    ? "Too few splitting runs carry the estimate for its interval to be trusted. "
                        + "Ask for more, as with 'replicates: {relative: 0.1}'."
                : null;
        }
    }

    public static SplittingSummary Read(BinaryReader reader) =>
        new(LogHistogram.ReadMany(reader))
        {
            events = reader.ReadCount(),
            Levels = reader.ReadList(() => new SplittingLevel(reader.ReadDouble(), reader.ReadDouble())),
        };

    /// <summary>Adds a run's estimate for each watched quantity going first, and then for a tie.</summary>
    public void Add(double[] firstsAndTie, long itsEvents)
    {
        foreach (var (sample, estimate) in estimates.Zip(firstsAndTie.Append(firstsAndTie.Sum())))
            sample.Add(estimate);
        events = Counts.Add(events, itsEvents);
    }

    public override Summary Merge(Summary other)
    {
        var runs = (SplittingSummary)other;
        foreach (var (ours, theirs) in estimates.Zip(runs.estimates))
            ours.Merge(theirs);
        events = Counts.Add(events, runs.events);
        Levels = Levels.Length > 0 ? Levels : runs.Levels;
        return this;
    }

    public override IReadOnlyList<Outcome> Outcomes(StudyPoint point)
    {
        var any = Estimate(OutcomeKind.Any, null, estimates[^1]);
        return
        [
            .. point.Point.Setup.Watch.Select(
                (quantity, w) => Estimate(OutcomeKind.First, quantity, estimates[w])
            ),
            Estimate(OutcomeKind.Tie, null, estimates[^2]),
            any with
            {
                Kind = OutcomeKind.None,
                Probability = 1 - any.Probability,
                Low = 1 - any.High,
                High = 1 - any.Low,
            },
            any,
        ];
    }

    public override IEnumerable<SeriesValue> Series(Point point) => [];

    public override IEnumerable<KeyValuePair<long, double[]>> Trajectories() => [];

    public override IEnumerable<TimeBin> Times(Point point) => [];

    public override (double Mean, double Error) FinalSize(int species) => (double.NaN, double.NaN);

    public override Outcome? AllLostAt(Point point) => null;

    public override MeasureEstimate MeasureAt(Point point, int measure) => MeasureEstimate.None;

    public override SpectralSummary RhythmsAt(Point point) => SpectralSummary.Empty(point);

    protected override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Layout.Splitting);
        LogHistogram.WriteMany(writer, estimates);
        writer.WriteCount(events);
        writer.WriteList(Levels, level =>
        {
            writer.Write(level.Score);
            writer.Write(level.Probability);
        });
    }

    /// <summary>The square of the sum of the runs' estimates, over the sum of their squares.</summary>
    private static double EffectiveRuns(LogHistogram runs)
    {
        var (mean, sd) = runs.Moments();
        return runs.Count / (1 + (sd / mean * (sd / mean) * (runs.Count - 1) / runs.Count));
    }

    /// <summary>
    /// The runs' estimates are skewed to the right, so the interval is even on a log scale.
    /// </summary>
    private Outcome Estimate(OutcomeKind kind, int? species, LogHistogram runs)
    {
        var (mean, sd) = runs.Moments();
        var error = sd / Math.Sqrt(runs.Count);
        var outcome = new Outcome(kind, species, double.NaN, mean, 0, 1, Spread.None, double.NaN)
        {
            Variance = error * error,
        };

        // Each run starts with plain paths, and an outcome that no run saw is no likelier than they and the
        // whole allow.
        var ofPlainPaths = Wilson.Interval(mean * Paths * runs.Count, Paths * runs.Count);
        if (mean == 0)
            return outcome with
            {
                High =
                    estimates[^1].Moments().Mean > 0
                        ? Math.Min(
                            ofPlainPaths.High,
                            UnseenShare() * Estimate(kind, null, estimates[^1]).High
                        )
                        : ofPlainPaths.High,
            };
        if (runs.Count == 1)
            return outcome;
        if (sd == 0)
            return outcome with { Low = ofPlainPaths.Low, High = ofPlainPaths.High };
        var reach = Student.Reach((long)Math.Clamp(EffectiveRuns(runs), 1, runs.Count - 1));
        var factor = PortableMath.Exp(reach * error / mean);
        return outcome with { Low = mean / factor, High = Math.Min(1, mean * factor) };

        double UnseenShare() => Wilson.Interval(0, runs.Count).High;
    }
}
