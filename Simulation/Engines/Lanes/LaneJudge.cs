namespace Orleans.Sim.Simulation.Engines.Lanes;

/// <summary>The scalar side of a stochastic engine: it judges the steps that a kernel flags, or runs a range with no kernel.</summary>
internal abstract class LaneJudge
{
    /// <summary>The slots before the time, as every replicate starts.</summary>
    public abstract double[] Start { get; }

    /// <summary>The lowest that a lane has met.</summary>
    public Failure? Failure { get; private set; }

    public abstract RangeResult Run(long from, long to, Budget budget);

    public virtual bool EndsAtStart(int lane, LaneView state) => false;

    /// <summary>Judges a step, and may change the state after it.</summary>
    public abstract bool HasEnded(int lane, long steps, LaneView before, LaneView after, in Budget budget);

    /// <summary>Always true, since a failure ends its replicate.</summary>
    protected bool Keep(Failure failure)
    {
        Failure = Failure?.Replicate < failure.Replicate ? Failure : failure;
        return true;
    }
}
