namespace Orleans.Sim.Simulation.Engines.Lanes;

/// <summary>A stochastic engine written plainly, one replicate at a time. Its kernel must agree with it bit for bit.</summary>
internal abstract class ScalarRunner(Point point, Referee referee, StepObserver? observer) : IScalarRunner
{
    protected const int StepsBetweenChecks = 1 << 10;

    protected Point Point => point;

    protected Referee Referee => referee;

    protected StepObserver? Observer => observer;

    public RangeResult Run(long from, long to, Budget budget)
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

    /// <summary>Runs the replicate in the referee's <paramref name="lane"/> from this state to its end.</summary>
    public abstract Failure? Resume(int lane, LaneView state, double time, RandomStream random, long events, Budget budget);

    protected FailureReasons Reasons(int lane, double time, double[] state) => new(point.Setup, referee.ReplicateIn(lane), time, state);
}
