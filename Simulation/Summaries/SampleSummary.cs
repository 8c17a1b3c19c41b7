using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// The summary of a stochastic engine. Species are numbered among the watched, except in the series.
/// </summary>
internal sealed class SampleSummary : Summary
{
    /// <summary>
    /// One replicate's credit: the least common multiple of 1 to 40, so that equals share it exactly.
    /// </summary>
    public const ulong WholeCredit = 5342931457063200;

    private const int TimeBinsPerOctave = 8;
    private const int MostSpeciesToCombine = 10;

    private long replicates;
    private long events;
    private MeasureSample[] measures = [];

    /// <summary>False if some replicates come from a summary of format 1.</summary>
    private bool hasLinearBins = true;

    public SampleSummary(Point point)
    {
        var species = point.Start.Length;
        var watched = point.Setup.Watch.Length;
        var times = point.RecordedTimes().Length;
        First = LogHistogram.Many(watched);
        Later = LogHistogram.Many(watched);
        Tie = new();
        Sizes = new(new SeriesLayout(point).Count);
        AllLost = point.Setup.KeepsAllLost ? new() : null;
        measures = [.. point.Setup.Observed.Measures.Select(_ => new MeasureSample())];
        Falls = new long[times * watched];
        RarestCredit = new UInt128[watched];
        FinalSizes = LogHistogram.Many(point.Setup.KeepsFinalSizes ? species : 0, hasQuantiles: false);
        Spectra = SpectralSummary.Empty(point);
    }

    private SampleSummary(BinaryReader reader, bool hasLinearBins)
    {
        this.hasLinearBins = hasLinearBins;
        replicates = reader.ReadCount();
        events = reader.ReadCount();
        First = LogHistogram.ReadMany(reader);
        Later = LogHistogram.ReadMany(reader);
        Tie = LogHistogram.Read(reader);
        Sizes = LogHistogramList.Read(reader);
        Falls = reader.ReadList(reader.ReadCount);
        Paths = new(
            reader.ReadList(() => (reader.ReadCount(), reader.ReadList(reader.ReadDouble))).ToDictionary()
        );
        RarestCredit = reader.ReadList(reader.ReadWide);
        FinalSizes = LogHistogram.ReadMany(reader);
        Spectra = SpectralSummary.Read(reader);
    }

    public override long Replicates => replicates;

    public override long Events => events;

    /// <summary>The times at which each species went extinct first and alone.</summary>
    public LogHistogram[] First { get; }

    /// <summary>The times at which each went extinct after another, or with one.</summary>
    public LogHistogram[] Later { get; }

    public LogHistogram Tie { get; }

    /// <summary>The times at which the last went. See <see cref="AllLostAt"/>.</summary>
    public LogHistogram? AllLost { get; private set; }

    /// <summary>In the order of a <see cref="SeriesLayout"/>.</summary>
    public LogHistogramList Sizes { get; private set; }

    /// <summary>For each recorded time, each species' extinctions since the time before.</summary>
    public long[] Falls { get; private set; }

    /// <summary>
    /// How often each ended the rarest with nobody first, in units of <see cref="WholeCredit"/>.
    /// </summary>
    public UInt128[] RarestCredit { get; }

    public LogHistogram[] FinalSizes { get; }

    /// <summary>Empty unless something is uncertain.</summary>
    public RiskByDraw[] Risks { get; set; } = [];

    public SpectralSummary Spectra { get; private set; }

    public SortedDictionary<long, double[]> Paths { get; } = [];

    protected override bool IsLarge => Sizes.IsPacked;

    public static SampleSummary Read(BinaryReader reader, bool hasLinearBins) => new(reader, hasLinearBins);

    public static SampleSummary ReadExtended(BinaryReader reader) =>
        new(reader, hasLinearBins: true)
        {
            AllLost = reader.ReadBoolean() ? LogHistogram.Read(reader) : null,
            measures = reader.ReadList(() => MeasureSample.Read(reader)),
            Risks = reader.ReadList(() => RiskByDraw.Read(reader)),
        };

    /// <summary>
    /// Whether any quantile that a table could report is too uncertain without linear bins.
    /// </summary>
    public bool NeedsLinearBins()
    {
        var sizeAt = Sizes.NewCursor();
        var firsts = First.Where(times => times.Count > 0).ToList();
        if (firsts.Count > MostSpeciesToCombine)
            return true;

        // A study may predict any set of losers, and the summary does not say which.
        var sets = Enumerable
            .Range(1, (1 << firsts.Count) - 1)
            .Select(set => Union(firsts.Where((_, w) => (set & (1 << w)) != 0)));
        var extinct = First.Zip(Later, (first, later) => Union([first, later]));
        return sets.Concat(extinct)
                .Append(Tie)
                .Append(Union([.. First, Tie]))
                .Any(times => times.NeedsLinearBins())
            || Enumerable.Range(0, Sizes.Count).Any(row => sizeAt(row).NeedsLinearBins(mayBeNegated: true));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CountReplicate(long itsEvents)
    {
        replicates++;
        events = Counts.Add(events, itsEvents);
    }

    /// <summary>Adds one replicate's measures, with NaN for each that it does not count towards.</summary>
    public void AddMeasures(double[] values)
    {
        for (var m = 0; m < values.Length; m++)
        {
            if (!double.IsNaN(values[m]))
                measures[m].Add(values[m]);
        }
    }

    /// <summary>Counts an extinction at the first of the recorded times that shows it, if any does.</summary>
    public void CountFall(double[] recordedTimes, int watched, double time)
    {
        var found = Array.BinarySearch(recordedTimes, time);
        var firstToShowIt = found >= 0 ? found : ~found;
        if (firstToShowIt < recordedTimes.Length)
            Falls[(firstToShowIt * First.Length) + watched]++;
    }

    public override Summary Merge(Summary other)
    {
        var sample = (SampleSummary)other;
        hasLinearBins &= sample.hasLinearBins;
        replicates += sample.replicates;
        events = Counts.Add(events, sample.events);
        foreach (var (ours, theirs) in Distributions().Zip(sample.Distributions()))
            ours.Merge(theirs);
        AllLost = sample.AllLost is null ? null : AllLost?.Merge(sample.AllLost);
        foreach (var (ours, theirs) in measures.Zip(sample.measures))
            ours.Merge(theirs);
        foreach (var (ours, theirs) in Risks.Zip(sample.Risks))
            ours.Merge(theirs);
        Risks = Risks.Length > 0 ? Risks : sample.Risks;
        Sizes.Merge(sample.Sizes);
        Spectra.Merge(sample.Spectra);
        for (var i = 0; i < Falls.Length; i++)
            Falls[i] += sample.Falls[i];
        for (var w = 0; w < RarestCredit.Length; w++)
            RarestCredit[w] += sample.RarestCredit[w];
        foreach (var (replicate, path) in sample.Paths)
            Paths.Add(replicate, path);
        return this;
    }

    public override IReadOnlyList<Outcome> Outcomes(StudyPoint point)
    {
        var style = StyleOfTimes(point.Point);
        var first = First.Select(times => Timed(times, style)).ToList();
        var any = Union([.. First, Tie]);
        return InOrder(
            point,
            first,
            (Timed(Tie, style), Counted(replicates - any.Count), Timed(any, style)),
            extinct: w => Later[w].Count == 0 ? first[w] : Timed(Union([First[w], Later[w]]), style),
            losing: w => Counted(First[w].Count + InReplicates(RarestCredit[w])),
            anyFirst: several => Timed(Union(several.Select(w => First[w])), style)
        );
    }

    public override Outcome? AllLostAt(Point point) =>
        AllLost is null ? null : Timed(AllLost, StyleOfTimes(point));

    public override MeasureEstimate MeasureAt(Point point, int measure) =>
        measures[measure].Estimate(point.Setup.Observed.Measures[measure].IsCondition);

    public override IEnumerable<SeriesValue> Series(Point point)
    {
        var setup = point.Setup;
        var times = point.RecordedTimes();
        var extinct = new long[setup.Watch.Length];
        foreach (var (i, size) in new SeriesLayout(point).Describe(Sizes, replicates).Index())
        {
            var (time, column) = Math.DivRem(i, setup.SeriesWidth);
            var w = Array.BinarySearch(setup.Watch, setup.Recorded[column]);
            var share =
                w < 0 ? double.NaN : (double)(extinct[w] += Falls[(time * extinct.Length) + w]) / replicates;
            yield return new(times[time], setup.Recorded[column], size, share);
        }
    }

    public override IEnumerable<KeyValuePair<long, double[]>> Trajectories() => Paths;

    public override IEnumerable<TimeBin> Times(Point point) =>
        point
            .Setup.Watch.SelectMany(
                (species, w) => Binned(OutcomeKind.First, species, First[w], HasWholeTimes(point))
            )
            .Concat(Binned(OutcomeKind.Any, null, Union([.. First, Tie]), HasWholeTimes(point)));

    public override (double Mean, double Error) FinalSize(int species)
    {
        var size = FinalSizes[species].Moments();
        return (size.Mean, size.Sd / Math.Sqrt(replicates));
    }

    public override SpectralSummary RhythmsAt(Point point) => Spectra;

    protected override bool DropRecords()
    {
        Sizes = new(0);
        Falls = [];
        Spectra = new(new(0), new(0));
        Paths.Clear();
        return true;
    }

    protected override void Write(BinaryWriter writer)
    {
        var isExtended = AllLost is not null || measures.Length > 0 || Risks.Length > 0;
        var layout =
            isExtended ? Layout.ExtendedSample
            : hasLinearBins ? Layout.Sample
            : Layout.SampleWithoutLinearBins;
        writer.Write((byte)layout);
        writer.WriteCount(replicates);
        writer.WriteCount(events);
        LogHistogram.WriteMany(writer, First);
        LogHistogram.WriteMany(writer, Later);
        Tie.Write(writer);
        Sizes.Write(writer);
        writer.WriteList(Falls, writer.WriteCount);
        writer.WriteList(Paths, path =>
        {
            writer.WriteCount(path.Key);
            writer.WriteList(path.Value, writer.Write);
        });
        writer.WriteList(RarestCredit, writer.WriteWide);
        LogHistogram.WriteMany(writer, FinalSizes);
        Spectra.Write(writer);
        if (!isExtended)
            return;
        writer.Write(AllLost is not null);
        AllLost?.Write(writer);
        writer.WriteList(measures, each => each.Write(writer));
        writer.WriteList(Risks, each => each.Write(writer));
    }

    /// <summary>Generations keep the bins and quantiles that release 0.2 gave them.</summary>
    private static bool HasWholeTimes(Point point) => point.Setup.Model.Kind == ModelKind.Step;

    private static QuantileStyle StyleOfTimes(Point point) =>
        HasWholeTimes(point) ? QuantileStyle.Whole : QuantileStyle.MiddleOfBin;

    private static double InReplicates(UInt128 credit) =>
        (long)(credit / WholeCredit) + ((double)(long)(credit % WholeCredit) / WholeCredit);

    /// <summary>It may be one of the parts, so it must not be changed.</summary>
    private static LogHistogram Union(IEnumerable<LogHistogram> parts)
    {
        var used = parts.Where(part => part.Count > 0).ToList();
        return used is [var only] ? only : used.Aggregate(new LogHistogram(), (sum, part) => sum.Merge(part));
    }

    private IEnumerable<LogHistogram> Distributions() => First.Concat(Later).Append(Tie).Concat(FinalSizes);

    private IEnumerable<TimeBin> Binned(OutcomeKind kind, int? species, LogHistogram times, bool isWhole)
    {
        long sooner = 0;
        foreach (
            var bin in times
                .Bins()
                .GroupBy(
                    fine =>
                        isWhole ? (From: fine.Low, To: Math.Max(fine.High, fine.Low + 1))
                        : fine.Low == 0 ? (0, 0)
                        : Around(fine.Low),
                    fine => fine.Count
                )
        )
        {
            var count = bin.Sum();
            yield return new(
                kind,
                species,
                bin.Key.From,
                bin.Key.To,
                count,
                (double)count / replicates,
                (double)(sooner += count) / replicates
            );
        }

        static (double From, double To) Around(double time)
        {
            var width = Math.ScaleB(1.0 / TimeBinsPerOctave, Math.ILogB(time));
            return (Math.Floor(time / width) * width, (Math.Floor(time / width) + 1) * width);
        }
    }

    private Outcome Counted(double count)
    {
        var (low, high) = Wilson.Interval(count, replicates);
        return new(default, null, count, count / replicates, low, high, Spread.None, double.NaN);
    }

    private Outcome Timed(LogHistogram times, QuantileStyle style)
    {
        var time = times.Describe(style);
        return Counted(times.Count) with { Time = time, TimeError = time.Sd / Math.Sqrt(times.Count) };
    }
}
