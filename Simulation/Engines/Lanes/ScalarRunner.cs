using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Engines.Lanes;

/// <summary>A stochastic engine written plainly, one replicate at a time. Its kernel must agree with it bit for bit.</summary>
internal abstract class ScalarRunner(Point point, Referee referee, StepObserver? observer) : LaneJudge
{
    protected const int StepsBetweenChecks = 1 << 10;

    private readonly long maxEvents = point.Setup.MaxEvents;
    private readonly int timeSlot = point.Start.Length;

    public override double[] Start => point.Start;

    protected Point Point => point;

    protected Referee Referee => referee;

    protected StepObserver? Observer => observer;

    public override RangeResult Run(long from, long to, Budget budget)
    {
        var key = point.StreamKey();
        for (var replicate = from; replicate < to; replicate++)
        {
            referee.Begin(0, replicate);
            observer?.Invoke(0, "", point.Start);
            if (referee.StartsSafe)
                referee.End(0, 0, point.Start);
            else if (Resume(0, point.Start, 0, key.For(replicate), 0, budget) is { } failure)
                return failure;
            if (budget.IsSpent())
                break;
        }

        return referee.Summary;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override bool HasEnded(int lane, long steps, LaneView before, LaneView after, in Budget budget)
    {
        var time = after[timeSlot];
        if (double.IsNaN(time) || steps > maxEvents)
            return Repeat(lane, steps, before, budget);

        var isOver = referee.PassTo(lane, time, before);
        if (!isOver && !referee.Review(lane, time, before, after))
            return false;
        referee.End(lane, isOver ? steps - 1 : steps, isOver ? before : after);
        return true;
    }

    /// <summary>Runs the replicate in the referee's <paramref name="lane"/> from this state to its end.</summary>
    protected abstract Failure? Resume(int lane, LaneView state, double time, RandomStream random, long events, Budget budget);

    protected FailureReasons Reasons(int lane, double time, double[] state) => new(point.Setup, referee.ReplicateIn(lane), time, state);

    /// <summary>Takes a doubtful step again, to word the failure or find that time ran out first.</summary>
    private bool Repeat(int lane, long steps, LaneView before, Budget budget) =>
        Resume(lane, before, before[timeSlot], RandomStream.Load(before, timeSlot + 1), steps - 1, budget) is not { } found || Keep(found);
}
