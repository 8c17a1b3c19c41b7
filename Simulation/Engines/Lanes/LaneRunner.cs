using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Engines.Lanes;

/// <summary>
/// Runs one replicate in each lane. The kernel steps them all; this attends to the few that it flags, and gives a finished
/// lane the next replicate at once. Near the end of a range the lanes close up, so that empty bundles cost nothing.
/// </summary>
internal sealed class LaneRunner(Point point, LaneBlock block, Referee referee, LaneJudge judge)
{
    /// <summary>About a millisecond's worth, whatever the size of the model.</summary>
    private readonly long stepsBetweenChecks = Math.Max(1, (1 << 14) / (point.Setup.Model.Events.Count + point.Start.Length));
    private readonly StreamKey key = point.StreamKey();
    private readonly double[] start = judge.Start;
    private readonly int watchedCount = point.Setup.Watch.Length;
    private readonly long maxEvents = point.Setup.MaxEvents;
    private readonly int timeSlot = judge.Start.Length;

    /// <summary>Every step is one event in every lane, so a lane's count is the steps since it began.</summary>
    private readonly long[] begunAt = new long[LaneBlock.Lanes];
    private long steps;
    private int liveLanes;
    private long nextReplicate;
    private long endReplicate;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RangeResult Run(long from, long to, Budget budget)
    {
        (nextReplicate, endReplicate) = (from, to);
        while (liveLanes < LaneBlock.Lanes && Refill(liveLanes, budget))
            Arm(liveLanes++);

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

        return judge.Failure is { } failure ? failure : referee.Summary;
    }

    /// <summary>From the highest lane down, so that a lane which moves into a gap has had its turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Attend(ulong flagged, in Budget budget)
    {
        do
        {
            var lane = BitOperations.Log2(flagged);
            flagged ^= 1UL << lane;
            if (!HasEnded(lane, budget) || Refill(lane, budget))
                Arm(lane);
            else
                Retire(lane);
        }
        while (flagged != 0);
    }

    /// <summary>After a failure, only the lower replicates still matter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasEnded(int lane, in Budget budget) => (judge.Failure is { } failure && referee.ReplicateIn(lane) > failure.Replicate)
        || judge.HasEnded(lane, steps - begunAt[lane], block.Before(lane), block.After(lane), budget);

    /// <summary>Gives the lane the next replicate that outlives time 0. False if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Refill(int lane, in Budget budget)
    {
        while (nextReplicate < endReplicate && judge.Failure is null)
        {
            Begin(lane);
            if (!judge.EndsAtStart(lane, block.After(lane)))
                return true;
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
    }

    /// <summary>A second fall to zero changes nothing, so it needs no attention. One to a higher threshold still does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Arm(int lane)
    {
        var held = block.Held(lane);
        held[StepKernel.HorizonSlot] = referee.Horizon(lane);
        for (var w = 0; w < watchedCount; w++)
            held[StepKernel.FirstFloorSlot + w] = referee.IsExtinct(lane, w) && referee.ExtinctAt < 1 ? -1 : referee.ExtinctAt;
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
