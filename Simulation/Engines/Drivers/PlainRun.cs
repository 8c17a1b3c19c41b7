using System.Numerics;
using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Recorders;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Engines.Drivers;

/// <summary>Runs a range of replicates, each from its start to its end, and summarises them.</summary>
internal sealed class PlainRun : LaneRunner
{
    private readonly StreamKey key;
    private readonly double[] start;
    private readonly int timeSlot;
    private readonly SampleSummary summary;
    private readonly OutcomeRecorder outcomes;
    private readonly SeriesRecorder? series;
    private readonly MeasureEvaluator? measures;
    private readonly DrawRecorder? draws;

    /// <summary>
    /// Whether a replicate that loses one species leaves nothing else to be judged or recorded.
    /// </summary>
    private readonly bool endsSimply;

    /// <summary>Whether a step that only passes a recorded time can be told without the rules.</summary>
    private readonly bool recordsSimply;
    private long nextReplicate;
    private long endReplicate;

    /// <summary>That of the lowest replicate that has failed.</summary>
    private Failure? failure;

    public PlainRun(StochasticEngine engine, Point point, StepObserver? observer = null)
        : base(engine, point, observer)
    {
        key = point.StreamKey();
        start = Layout.Start(point);
        timeSlot = Layout.TimeSlot;
        summary = new(point);
        outcomes = new(summary, Rules);
        draws = DrawRecorder.For(point, summary);
        measures = MeasureEvaluator.For(point, Rules.Tracker);
        series = point.Setup.Record is null ? null : new(point, summary, Rules);
        endsSimply =
            Rules.OnlyStopAtFirst && outcomes.NeedsOnlyFirstTimes && series is null && measures is null;
        recordsSimply = series is not null && Rules.HaveNoConditions;
    }

    public RangeResult Run(long from, long to, Budget budget)
    {
        nextReplicate = from;
        endReplicate = to;
        series?.BeginRange(to - from);
        draws?.BeginRange(from, to);
        RunLanes(budget);
        if (failure is not null)
            return failure;
        series?.EndRange();
        draws?.EndRange(DrawnStarts!);
        return summary;
    }

    protected override bool Fill(int lane) => Refill(lane);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Attend(int lane)
    {
        // After a failure, only the lower replicates still matter.
        if (failure is not null && Rules.Replicates[lane] > failure.Replicate)
            return false;
        var before = Stepper.Before(lane);
        var after = Stepper.After(lane);
        var steps = StepsIn(lane);
        var ruling = Rules.Judge(lane, steps, before, after);
        series?.PassTo(lane, after[timeSlot], before);
        if (ruling == Ruling.GoesOn)
        {
            SetLimits(lane);
            return true;
        }

        var isPastEnd = ruling == Ruling.PassedEnd;
        End(lane, ruling, isPastEnd ? steps - 1 : steps, isPastEnd ? before : after);
        return Refill(lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ulong AttendToUsual(ulong flagged) =>
        failure is not null ? flagged
        : endsSimply ? ReplaceEnded(flagged)
        : recordsSimply ? RecordPassed(flagged)
        : flagged;

    protected override void Move(int from, int to) => series?.Move(from, to);

    protected override void NoteBudgetSpent() => endReplicate = nextReplicate;

    /// <summary>
    /// Short replicates spend as long in ending and starting as in their events. So the usual end, at which
    /// one species falls in time, skips the rules that cannot apply. The lane's extinctions stay clear.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong ReplaceEnded(ulong flagged)
    {
        for (var left = flagged; left != 0 && nextReplicate < endReplicate; left &= left - 1)
        {
            var lane = BitOperations.TrailingZeroCount(left);
            var slots = Stepper.After(lane);
            var time = slots[timeSlot];
            var (fallen, which) = Rules.Extinctions.CountFalls(Stepper.Before(lane), slots);
            if (fallen != 1 || !(time <= Rules.Until) || DrawnStarts?.Prepare(nextReplicate) == false)
                continue;
            outcomes.EndWithFirst(which, time, StepsIn(lane));
            draws?.End(Rules.Replicates[lane], hadExtinction: true);
            Load(lane, slots);
            DrawnStarts?.FillPrepared(nextReplicate - 1, slots);
            NoteFilled(lane, 0);
            flagged ^= 1UL << lane;
        }

        return flagged;
    }

    /// <summary>With a record, most lanes are flagged only because they have passed a recorded time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong RecordPassed(ulong flagged)
    {
        for (var left = flagged; left != 0; left &= left - 1)
        {
            var lane = BitOperations.TrailingZeroCount(left);
            var before = Stepper.Before(lane);
            var after = Stepper.After(lane);
            if (!Rules.IsUneventful(before, after))
                continue;
            series!.PassTo(lane, after[timeSlot], before);
            Stepper.SetHorizon(lane, series.Horizon(lane));
            flagged ^= 1UL << lane;
        }

        return flagged;
    }

    /// <summary>Gives the lane the next replicate that outlives time 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Refill(int lane)
    {
        while (nextReplicate < endReplicate && failure is null)
        {
            var slots = Stepper.After(lane);
            Load(lane, slots);
            series?.Begin(lane);
            var ruling = Start(lane, nextReplicate - 1, slots);
            if (ruling == Ruling.GoesOn)
            {
                NoteFilled(lane, 0);
                SetLimits(lane);
                return true;
            }

            EndAtStart(lane, ruling, slots);
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Load(int lane, LaneView slots)
    {
        var values = start;
        for (var slot = 0; slot < values.Length; slot++)
            slots[slot] = values[slot];
        key.For(nextReplicate).Store(slots, timeSlot + 1);
        Rules.Replicates[lane] = nextReplicate++;
    }

    private void EndAtStart(int lane, Ruling ruling, LaneView slots)
    {
        End(lane, ruling, 0, slots);
        if (Budget.IsSpent())
            NoteBudgetSpent();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetLimits(int lane) =>
        Rules.SetLimits(lane, series is null ? Rules.Until : series.Horizon(lane));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void End(int lane, Ruling ruling, long steps, LaneView slots)
    {
        if (ruling == Ruling.Failed)
        {
            failure = Rules.Failure;
            return;
        }

        series?.End(lane, slots);
        outcomes.End(lane, CountEvents(steps, slots), slots);
        draws?.End(Rules.Replicates[lane], Rules.Extinctions.CountIn(lane) > 0);
        if (measures is not null)
            Measure(measures, lane, ruling, slots);
    }

    private void Measure(MeasureEvaluator evaluator, int lane, Ruling ruling, LaneView slots)
    {
        if (ruling == Ruling.PassedEnd)
            Rules.Tracker.WaitUntil(Rules.Until, slots);
        if (evaluator.Evaluate(Rules.Replicates[lane], slots, Rules.Extinctions.TimesIn(lane)) is { } failed)
            failure = failed;
        else
            summary.AddMeasures(evaluator.Values);
    }
}
