using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Engines.Lanes;

/// <summary>
/// Runs one replicate in each lane. The kernel steps them all; this attends to the few that it flags, and gives a finished
/// lane the next replicate at once. Near the end of a range the lanes close up, so that empty bundles cost nothing.
/// </summary>
internal sealed class LaneRunner(Point point, LaneBlock block, Referee referee, IScalarRunner scalar)
{
    /// <summary>About a millisecond's worth, whatever the size of the model.</summary>
    private readonly long stepsBetweenChecks = Math.Max(1, (1 << 14) / (point.Setup.Model.Events.Count + point.Start.Length));
    private readonly StreamKey key = point.StreamKey();
    private readonly ILaneJudge? judge = scalar as ILaneJudge;
    private readonly double[] start = (scalar as ILaneJudge)?.Start ?? point.Start;
    private readonly int watchedCount = point.Setup.Watch.Length;
    private readonly long maxEvents = point.Setup.MaxEvents;
    private readonly int timeSlot = ((scalar as ILaneJudge)?.Start ?? point.Start).Length;

    /// <summary>Every step is one event in every lane, so a lane's count is the steps since it began.</summary>
    private readonly long[] begunAt = new long[LaneBlock.Lanes];
    private long steps;
    private int liveLanes;
    private long nextReplicate;
    private long endReplicate;
    private Failure? failure;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RangeResult Run(long from, long to, Budget budget)
    {
        (nextReplicate, endReplicate) = (from, to);
        while (liveLanes < LaneBlock.Lanes && Refill(liveLanes, budget))
            liveLanes++;

        while (liveLanes > 0)
        {
            // Stop for a check no later than the step at which the oldest lane would pass max_events.
            var checkAt = Math.Min(steps + stepsBetweenChecks, OldestBeginning() + maxEvents + 1);
            while (liveLanes > 0 && ++steps < checkAt)
            {
                if (block.Step(liveLanes) is var flagged and not 0)
                    Attend(flagged, budget);
            }

            if (liveLanes > 0)
                Attend(block.Step(liveLanes) | (ulong.MaxValue >> (LaneBlock.Lanes - liveLanes)), budget);
            if (budget.IsSpent())
                endReplicate = nextReplicate;
        }

        return failure is null ? referee.Summary : failure;
    }

    /// <summary>From the highest lane down, so that a lane which moves into a gap has had its turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Attend(ulong flagged, Budget budget)
    {
        do
        {
            var lane = BitOperations.Log2(flagged);
            flagged ^= 1UL << lane;
            if (!HasEnded(lane, budget))
                Rearm(lane);
            else if (!Refill(lane, budget))
                Retire(lane);
        }
        while (flagged != 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasEnded(int lane, Budget budget)
    {
        var before = block.Before(lane);
        var after = block.After(lane);
        var (time, events) = (after[timeSlot], steps - begunAt[lane]);
        if (judge is not null)
            return referee.ReplicateIn(lane) > failure?.Replicate || Heed(judge.HasEnded(lane, events, before, after));
        if ((double.IsNaN(time) || events > maxEvents || failure is not null) && IsSettledByScalar(lane, budget))
            return true;

        var isOver = referee.PassTo(lane, time, before);
        if (!isOver && !referee.Review(lane, time, before, after))
            return false;
        referee.End(lane, isOver ? events - 1 : events, isOver ? before : after);
        return true;
    }

    /// <summary>The scalar engine repeats a doubtful step, to word the failure or find that time ran out first.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsSettledByScalar(int lane, Budget budget)
    {
        if (referee.ReplicateIn(lane) > failure?.Replicate)
            return true;
        var events = steps - begunAt[lane];
        if (!double.IsNaN(block.After(lane)[timeSlot]) && events <= maxEvents)
            return false;
        var before = block.Before(lane);
        var random = RandomStream.Load(before, timeSlot + 1);
        if (((ScalarRunner)scalar).Resume(lane, before, before[timeSlot], random, events - 1, budget) is { } found)
            (failure, endReplicate) = (found, nextReplicate);
        return true;
    }

    /// <summary>Takes note of any failure that the judge has just found, and passes on its verdict.</summary>
    private bool Heed(bool hasEnded)
    {
        if (judge!.Failure is not null)
            (failure, endReplicate) = (judge.Failure, nextReplicate);
        return hasEnded;
    }

    /// <summary>Gives the lane the next replicate that outlives time 0. False if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Refill(int lane, Budget budget)
    {
        while (nextReplicate < endReplicate)
        {
            Begin(lane);
            if (judge is null)
                return true;
            if (!Heed(judge.EndsAtStart(lane, block.After(lane))))
            {
                Rearm(lane);
                return true;
            }

            if (budget.IsSpent())
                endReplicate = nextReplicate;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Begin(int lane)
    {
        var state = block.After(lane);
        for (var species = 0; species < start.Length; species++)
            state[species] = start[species];
        state[timeSlot] = 0;
        key.For(nextReplicate).Store(state, timeSlot + 1);
        begunAt[lane] = steps;
        referee.Begin(lane, nextReplicate++);
        var held = block.Held(lane);
        held[StepKernel.HorizonSlot] = referee.Horizon(lane);
        for (var w = 0; w < watchedCount; w++)
            held[StepKernel.FirstFloorSlot + w] = referee.ExtinctAt;
    }

    /// <summary>A second fall to zero changes nothing, so it needs no attention. One to a higher threshold still does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Rearm(int lane)
    {
        var held = block.Held(lane);
        held[StepKernel.HorizonSlot] = referee.Horizon(lane);
        for (var w = 0; w < watchedCount; w++)
        {
            if (referee.IsExtinct(lane, w) && referee.ExtinctAt < 1)
                held[StepKernel.FirstFloorSlot + w] = -1;
        }
    }

    private long OldestBeginning()
    {
        var oldest = steps;
        foreach (var step in begunAt.AsSpan(0, liveLanes))
            oldest = Math.Min(oldest, step);
        return oldest;
    }

    private void Retire(int lane)
    {
        liveLanes--;
        block.Move(liveLanes, lane);
        referee.Move(liveLanes, lane);
        begunAt[lane] = begunAt[liveLanes];
    }
}
