namespace Orleans.Sim.Simulation.Statistics;

/// <summary>The summary of a stochastic engine. Species are numbered among the watched, except in the series.</summary>
internal sealed class SampleSummary : Summary
{
    private long replicates;
    private long events;

    public SampleSummary(int species, int watched, int times)
    {
        (First, Later, Tie, Sizes) = (NewDistributions(watched), NewDistributions(watched), new(), NewDistributions(times * species));
        Falls = new long[times * watched];
    }

    private SampleSummary(BinaryReader reader)
    {
        (replicates, events) = (reader.ReadCount(), reader.ReadCount());
        (First, Later, Tie, Sizes) = (ReadDistributions(), ReadDistributions(), Distribution.Read(reader), ReadDistributions());
        Falls = reader.ReadList(reader.ReadCount);
        Paths = new(reader.ReadList(() => (reader.ReadCount(), reader.ReadList(reader.ReadDouble))).ToDictionary());

        Distribution[] ReadDistributions() => reader.ReadList(() => Distribution.Read(reader));
    }

    public override long Replicates => replicates;

    public override long Events => events;

    /// <summary>The times at which each species went extinct first and alone.</summary>
    public Distribution[] First { get; }

    /// <summary>The times at which each went extinct after another, or with one.</summary>
    public Distribution[] Later { get; }

    public Distribution Tie { get; }

    /// <summary>For each recorded time, each species' size.</summary>
    public Distribution[] Sizes { get; }

    /// <summary>For each recorded time, each species' extinctions since the time before.</summary>
    public long[] Falls { get; }

    public SortedDictionary<long, double[]> Paths { get; } = [];

    public static SampleSummary Read(BinaryReader reader) => new(reader);

    public void CountReplicate(long itsEvents)
    {
        replicates++;
        events += itsEvents;
    }

    public override Summary Merge(Summary other)
    {
        var sample = (SampleSummary)other;
        replicates += sample.replicates;
        events += sample.events;
        foreach (var (ours, theirs) in Distributions().Zip(sample.Distributions()))
            ours.Merge(theirs);
        for (var i = 0; i < Falls.Length; i++)
            Falls[i] += sample.Falls[i];
        foreach (var (replicate, path) in sample.Paths)
            Paths.Add(replicate, path);
        return this;
    }

    public override IReadOnlyList<Outcome> Outcomes(StudyPoint point)
    {
        var watch = point.Point.Setup.Watch;
        var any = Union([.. First, Tie]);
        var first = watch.Select((species, w) => Timed(OutcomeKind.First, species, First[w])).ToList();
        var predicted = point.PredictedLosers.Select(species => Array.IndexOf(watch, species)).Where(w => w >= 0).ToList();
        return
        [
            .. first,
            Timed(OutcomeKind.Tie, null, Tie),
            Counted(OutcomeKind.None, null, replicates - any.Count),
            Timed(OutcomeKind.Any, null, any),
            .. watch.Select((species, w) => Later[w].Count == 0
                ? first[w] with { Kind = OutcomeKind.Extinct }
                : Timed(OutcomeKind.Extinct, species, Union([First[w], Later[w]]))),
            .. predicted switch
            {
                [] => Array.Empty<Outcome>(),
                [var w] => [first[w] with { Kind = OutcomeKind.Predicted }],
                _ => [Timed(OutcomeKind.Predicted, null, Union(predicted.Select(w => First[w])))],
            },
        ];
    }

    public override IEnumerable<SeriesValue> Series(Point point)
    {
        var (setup, times) = (point.Setup, point.RecordedTimes());
        var extinct = new long[setup.Watch.Length];
        for (var i = 0; i < Sizes.Length; i++)
        {
            var (time, species) = Math.DivRem(i, setup.SpeciesCount);
            var w = Array.BinarySearch(setup.Watch, species);
            var share = w < 0 ? double.NaN : (double)(extinct[w] += Falls[(time * extinct.Length) + w]) / replicates;
            yield return new(times[time], species, Sizes[i].Describe(setup.Engine.CountsIndividuals), share);
        }
    }

    public override IEnumerable<KeyValuePair<long, double[]>> Trajectories() => Paths;

    protected override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Layout.Sample);
        writer.WriteCount(replicates);
        writer.WriteCount(events);
        writer.WriteList(First, each => each.Write(writer));
        writer.WriteList(Later, each => each.Write(writer));
        Tie.Write(writer);
        writer.WriteList(Sizes, each => each.Write(writer));
        writer.WriteList(Falls, writer.WriteCount);
        writer.WriteList(Paths, path =>
        {
            writer.WriteCount(path.Key);
            writer.WriteList(path.Value, writer.Write);
        });
    }

    private static Distribution[] NewDistributions(int count) => [.. Enumerable.Range(0, count).Select(_ => new Distribution())];

    private static Distribution Union(IEnumerable<Distribution> parts) =>
        parts.Aggregate(new Distribution(), (sum, part) => sum.Merge(part));

    private IEnumerable<Distribution> Distributions() => First.Concat(Later).Append(Tie).Concat(Sizes);

    private Outcome Counted(OutcomeKind kind, int? species, double count)
    {
        var (low, high) = Wilson.Interval(count, replicates);
        return new(kind, species, count, count / replicates, low, high, Spread.None, double.NaN);
    }

    private Outcome Timed(OutcomeKind kind, int? species, Distribution times)
    {
        var time = times.Describe();
        return Counted(kind, species, times.Count) with { Time = time, TimeError = time.Sd / Math.Sqrt(times.Count) };
    }
}
