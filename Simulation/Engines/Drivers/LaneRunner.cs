using System.Numerics;
using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Drivers;

/// <summary>
/// The one loop that runs replicates, under every stochastic engine and every driver. The stepper moves all
/// lanes, and the driver attends to the few that it flags. A finished lane gets the next replicate at once;
/// when there is none the lanes close up, so that empty ones cost nothing.
/// </summary>
internal abstract class LaneRunner : IDisposable
{
    private readonly long maxEvents;
    private readonly long stepsBetweenChecks;

    /// <summary>Every lane takes every step, so a replicate's count is the steps since it began.</summary>
    private readonly long[] begunAt;
    private long steps;
    private int liveLanes;

    /// <summary>
    /// An <paramref name="observer"/> sees every step, so the replicates then run one at a time.
    /// </summary>
    protected LaneRunner(StochasticEngine engine, Point point, StepObserver? observer = null)
    {
        var safe = new SafeCondition(point);
        Stepper = engine.NewStepper(point, safe, allowsKernel: observer is null);
        Layout = Stepper.Scalar.Layout;
        Rules = new(point, Stepper, safe) { Observer = observer };
        DrawnStarts = DrawnStarts.For(point);
        maxEvents = point.Setup.MaxEvents;
        stepsBetweenChecks = observer is null ? Stepper.StepsBetweenChecks : 1;
        begunAt = new long[Stepper.Lanes];
    }

    protected LaneStepper Stepper { get; }

    protected LaneLayout Layout { get; }

    /// <summary>Null if nothing is uncertain.</summary>
    protected DrawnStarts? DrawnStarts { get; }

    protected ReplicateRules Rules { get; }

    protected Budget Budget { get; private set; }

    public void Dispose()
    {
        Stepper.Dispose();
        DrawnStarts?.Dispose();
    }

    /// <summary>
    /// Draws a replicate's uncertain values into its slots, and has the rules judge it at time 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected Ruling Start(int lane, long drawNumber, LaneView slots) =>
        DrawnStarts?.Fill(drawNumber, slots) is { } failure
            ? Rules.Fail(lane, failure)
            : Rules.Start(lane, slots);

    /// <summary>Gives the lane its next replicate, and arms it. False if there is none.</summary>
    protected abstract bool Fill(int lane);

    /// <summary>
    /// Has the lane's last step judged, and then arms it or fills it again. False if it is left empty.
    /// </summary>
    protected abstract bool Attend(int lane);

    /// <summary>
    /// Lets the driver serve the usual needs of flagged lanes by a shorter way, and gives those still to be
    /// attended to. No lane is past max_events when it is called.
    /// </summary>
    protected virtual ulong AttendToUsual(ulong flagged) => flagged;

    /// <summary>Moves whatever the driver keeps for a lane.</summary>
    protected abstract void Move(int from, int to);

    /// <summary>From now on the driver should start no more replicates, if it can stop early.</summary>
    protected virtual void NoteBudgetSpent() { }

    /// <summary>The steps that the lane's replicate has taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected long StepsIn(int lane) => steps - begunAt[lane];

    /// <summary>Notes that the lane's slots now hold a replicate that has taken so many steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void NoteFilled(int lane, long stepsTaken)
    {
        begunAt[lane] = steps - stepsTaken;
        Stepper.Restart(lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected long CountEvents(long stepsTaken, LaneView slots) =>
        Layout.HasBarrier ? Stepper.Scalar.CountEvents(stepsTaken, slots) : stepsTaken;

    /// <summary>Runs until <see cref="Fill"/> has no more replicates and every lane is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void RunLanes(Budget budget)
    {
        Budget = budget;
        while (liveLanes < Stepper.Lanes && Fill(liveLanes))
            liveLanes++;

        while (liveLanes > 0)
        {
            // Attend to every lane no later than the step at which the oldest would pass max_events.
            var checkAt = Math.Min(steps + stepsBetweenChecks, OldestBeginning() + maxEvents + 1);
            while (liveLanes > 0 && steps < checkAt)
            {
                var flagged = Stepper.Advance(liveLanes, ref steps, checkAt);
                AttendTo(
                    steps < checkAt ? AttendToUsual(flagged) : ulong.MaxValue >> (LaneBlock.Lanes - liveLanes)
                );
            }

            if (budget.IsSpent())
                NoteBudgetSpent();
        }
    }

    /// <summary>From the highest lane down, so that a lane which moves into a gap has had its turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AttendTo(ulong flagged)
    {
        while (flagged != 0)
        {
            var lane = BitOperations.Log2(flagged);
            flagged ^= 1UL << lane;
            if (!Attend(lane))
                Retire(lane);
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
        Stepper.Move(liveLanes, lane);
        Rules.Move(liveLanes, lane);
        Move(liveLanes, lane);
        begunAt[lane] = begunAt[liveLanes];
    }
}
