namespace Orleans.Sim.Simulation.Statistics;

/// <summary>The summary of a deterministic engine: one path, on which each outcome either happens or does not.</summary>
/// <param name="steps">The steps taken.</param>
/// <param name="falls">When each watched species went extinct, or infinity.</param>
/// <param name="rarest">Whether each watched species ended as rare as any.</param>
/// <param name="final">Each species' size at the end.</param>
/// <param name="path">For each recorded time, each species' size.</param>
/// <param name="keepsPath">Whether the study asks for trajectories.</param>
internal sealed class PathSummary(long steps, double[] falls, bool[] rarest, double[] final, double[] path, bool keepsPath) : Summary
{
    private const double Never = double.PositiveInfinity;

    public override long Replicates => 1;

    public override long Events => steps;

    private double FirstFall => falls.Append(Never).Min();

    private bool IsTie => FirstFall < Never && falls.AsSpan().Count(FirstFall) > 1;

    public static PathSummary Read(BinaryReader reader) => new(
        reader.ReadCount(),
        reader.ReadList(reader.ReadDouble),
        reader.ReadList(reader.ReadBoolean),
        reader.ReadList(reader.ReadDouble),
        reader.ReadList(reader.ReadDouble),
        reader.ReadBoolean());

    public override Summary Merge(Summary other) => throw new InvalidOperationException("A deterministic point has only one replicate.");

    public override IReadOnlyList<Outcome> Outcomes(StudyPoint point)
    {
        var (watch, alone) = (point.Point.Setup.Watch, FirstAlone());
        var first = watch.Select((species, w) => Timed(OutcomeKind.First, species, alone[w])).ToList();
        var predicted = point.PredictedLosers.Select(species => Array.IndexOf(watch, species)).Where(w => w >= 0).ToList();
        double[] losing = alone.Any(double.IsFinite)
            ? [.. first.Select(outcome => outcome.Probability)]
            : [.. rarest.Select(isRarest => isRarest ? 1.0 / rarest.AsSpan().Count(true) : 0)];
        return
        [
            .. first,
            Timed(OutcomeKind.Tie, null, IsTie ? FirstFall : Never),
            Counted(OutcomeKind.None, null, FirstFall < Never ? 0 : 1),
            Timed(OutcomeKind.Any, null, FirstFall),
            .. watch.Select((species, w) => Timed(OutcomeKind.Extinct, species, falls[w])),
            .. watch.Select((species, w) => Counted(OutcomeKind.Losing, species, losing[w])),
            .. predicted switch
            {
                [] => Array.Empty<Outcome>(),
                [var w] => [first[w] with { Kind = OutcomeKind.Predicted }],
                _ => [Timed(OutcomeKind.Predicted, null, predicted.Min(w => alone[w]))],
            },
        ];
    }

    public override IEnumerable<SeriesValue> Series(Point point)
    {
        var times = point.RecordedTimes();
        return path.Select((size, i) =>
        {
            var (time, species) = Math.DivRem(i, point.Setup.SeriesWidth);
            var w = Array.BinarySearch(point.Setup.Watch, species);
            return new SeriesValue(times[time], species, Spread.Exactly(size), w < 0 ? double.NaN : falls[w] <= times[time] ? 1 : 0);
        });
    }

    public override IEnumerable<KeyValuePair<long, double[]>> Trajectories() => keepsPath ? [new(0, path)] : [];

    /// <summary>The time is known, so its bin has no width.</summary>
    public override IEnumerable<TimeBin> Times(Point point) => FirstAlone()
        .Select((time, w) => new TimeBin(OutcomeKind.First, point.Setup.Watch[w], time, time, 1, 1, 1))
        .Append(new(OutcomeKind.Any, null, FirstFall, FirstFall, 1, 1, 1))
        .Where(bin => bin.From < Never);

    public override (double Mean, double Error) FinalSize(int species) => (final[species], 0);

    public override Rhythms RhythmsAt(Point point)
    {
        var rhythms = Rhythms.Empty(point);
        if (rhythms.IsWanted && FirstFall == Never)
            new RhythmMeter(point).Add([.. path.Where((_, i) => i % point.Setup.SeriesWidth < point.Setup.SpeciesCount)], rhythms);
        return rhythms;
    }

    protected override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Layout.Path);
        writer.WriteCount(steps);
        writer.WriteList(falls, writer.Write);
        writer.WriteList(rarest, writer.Write);
        writer.WriteList(final, writer.Write);
        writer.WriteList(path, writer.Write);
        writer.Write(keepsPath);
    }

    private static Outcome Counted(OutcomeKind kind, int? species, double share) =>
        new(kind, species, share, share, share, share, Spread.None, double.NaN);

    private static Outcome Timed(OutcomeKind kind, int? species, double time) =>
        time < Never ? Counted(kind, species, 1) with { Time = Spread.Exactly(time), TimeError = 0 } : Counted(kind, species, 0);

    /// <summary>The falls, less all but one that came before every other.</summary>
    private double[] FirstAlone()
    {
        var first = IsTie ? Never : FirstFall;
        return Array.ConvertAll(falls, time => time == first ? time : Never);
    }
}
