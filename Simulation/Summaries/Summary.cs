using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// What an engine found for a range of replicates. Summaries of disjoint ranges merge exactly.
/// </summary>
internal abstract class Summary
{
    private const int WorthShortening = 64 << 10;

    /// <summary>
    /// The first byte of a stored summary. A changed layout takes a new value, and the old ones stay
    /// readable.
    /// </summary>
    protected enum Layout : byte
    {
        SampleWithoutLinearBins = 1,
        Path = 2,
        Exact = 3,
        Sample = 4,

        /// <summary>A sample, then the time by which all were lost, and the measures.</summary>
        ExtendedSample = 5,
        PathWithMeasures = 6,
        ExactWithAllLost = 7,
        Splitting = 16,
        Job = 17,
    }

    public abstract long Replicates { get; }

    public abstract long Events { get; }

    /// <summary>Why its intervals may mislead, with the way out; or null.</summary>
    public virtual string? Doubt => null;

    /// <summary>Whether its stored form may take many megabytes.</summary>
    protected virtual bool IsLarge => false;

    public static Summary FromBytes(byte[] bytes) =>
        Binary.Read<Summary>(bytes, reader => (Layout)reader.ReadByte() switch
            {
                Layout.Sample => SampleSummary.Read(reader, hasLinearBins: true),
                Layout.ExtendedSample => SampleSummary.ReadExtended(reader),
                Layout.SampleWithoutLinearBins => SampleSummary.Read(reader, hasLinearBins: false),
                Layout.Path => PathSummary.Read(reader, hasMeasures: false),
                Layout.PathWithMeasures => PathSummary.Read(reader, hasMeasures: true),
                Layout.Splitting => SplittingSummary.Read(reader),
                Layout.Exact => ExactSummary.Read(reader, hasAllLost: false),
                Layout.ExactWithAllLost => ExactSummary.Read(reader, hasAllLost: true),
                Layout.Job => JobSummary.Read(reader),
                var other => throw new InvalidDataException($"a summary has the unknown layout {other}"),
            });

    /// <summary>
    /// Whether a stored sample has replicates from format 1, which kept only logarithmic bins.
    /// </summary>
    public static bool LacksLinearBins(byte[] bytes) => bytes is [(byte)Layout.SampleWithoutLinearBins, ..];

    /// <summary>
    /// Whether a stored summary cannot give its quantiles well enough, and must be computed again.
    /// </summary>
    public static bool IsTooCoarse(byte[] bytes) =>
        LacksLinearBins(bytes) && ((SampleSummary)FromBytes(bytes)).NeedsLinearBins();

    /// <summary>The stored form of the union of disjoint ranges.</summary>
    public static byte[] Merge(IReadOnlyList<byte[]> parts) =>
        parts.Count == 1
            ? parts[0]
            : parts.Select(FromBytes).Aggregate((sum, part) => sum.Merge(part)).ToBytes();

    /// <summary>
    /// A stored form with the same outcomes and final sizes, but perhaps with nothing of 'record'.
    /// </summary>
    public static byte[] WithoutRecords(byte[] bytes) =>
        bytes.Length > WorthShortening && FromBytes(bytes) is var summary && summary.DropRecords()
            ? summary.ToBytes()
            : bytes;

    public byte[] ToBytes() => IsLarge ? Binary.WriteLarge(Write) : Binary.Write(Write);

    /// <summary>
    /// Adds a summary of other replicates of the same point to this one, and gives this one.
    /// </summary>
    public abstract Summary Merge(Summary other);

    public abstract IReadOnlyList<Outcome> Outcomes(StudyPoint point);

    /// <summary>
    /// That every watched quantity has been extinct, and when the last went. Null unless the setup
    /// <see cref="Setup.KeepsAllLost"/>, and for replicates that release 0.2 stored.
    /// </summary>
    public abstract Outcome? AllLostAt(Point point);

    /// <summary>The count, mean and spread of the measure at this position among the setup's.</summary>
    public abstract MeasureEstimate MeasureAt(Point point, int measure);

    /// <summary>For each recorded time, each recorded quantity in turn.</summary>
    public abstract IEnumerable<SeriesValue> Series(Point point);

    /// <summary>The kept replicates, each with its values in the order of <see cref="Series"/>.</summary>
    public abstract IEnumerable<KeyValuePair<long, double[]>> Trajectories();

    /// <summary>
    /// The distribution of the time to extinction, for each watched species that went first and then for any.
    /// </summary>
    public abstract IEnumerable<TimeBin> Times(Point point);

    /// <summary>
    /// The mean size at the end and its standard error. A sample has them only if its setup keeps final
    /// sizes.
    /// </summary>
    public abstract (double Mean, double Error) FinalSize(int species);

    /// <summary>The correlograms and spectra that the point records.</summary>
    public abstract SpectralSummary RhythmsAt(Point point);

    /// <summary>
    /// The rows of outcomes.csv in their order, from estimates that need not say their kind or species.
    /// </summary>
    /// <param name="point">The point.</param>
    /// <param name="first">For each watched species.</param>
    /// <param name="overall">Those that concern no species.</param>
    /// <param name="extinct">For a watched species.</param>
    /// <param name="losing">Likewise.</param>
    /// <param name="anyFirst">That one of several watched species goes first.</param>
    protected static List<Outcome> InOrder(
        StudyPoint point,
        List<Outcome> first,
        (Outcome Tie, Outcome None, Outcome Any) overall,
        Func<int, Outcome> extinct,
        Func<int, Outcome> losing,
        Func<List<int>, Outcome> anyFirst
    )
    {
        var watch = point.Point.Setup.Watch;
        var predicted = point
            .PredictedLosers.Select(species => Array.IndexOf(watch, species))
            .Where(w => w >= 0)
            .ToList();
        List<Outcome> outcomes =
        [
            .. OfEach(OutcomeKind.First, w => first[w]),
            overall.Tie with
            {
                Kind = OutcomeKind.Tie,
            },
            overall.None with
            {
                Kind = OutcomeKind.None,
            },
            overall.Any with
            {
                Kind = OutcomeKind.Any,
            },
            .. OfEach(OutcomeKind.Extinct, extinct),
            .. OfEach(OutcomeKind.Losing, losing),
        ];
        if (predicted.Count > 0)
            outcomes.Add(
                (predicted is [var only] ? outcomes[only] : anyFirst(predicted)) with
                {
                    Kind = OutcomeKind.Predicted,
                }
            );
        return outcomes;

        IEnumerable<Outcome> OfEach(OutcomeKind kind, Func<int, Outcome> estimate) =>
            watch.Select((species, w) => estimate(w) with { Kind = kind, Species = species });
    }

    /// <summary>
    /// Drops the series, trajectories and rhythms. False if this kind of summary keeps them.
    /// </summary>
    protected virtual bool DropRecords() => false;

    protected abstract void Write(BinaryWriter writer);
}
