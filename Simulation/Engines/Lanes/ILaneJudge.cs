namespace Orleans.Sim.Simulation.Engines.Lanes;

/// <summary>Runs a range with no vectors.</summary>
internal interface IScalarRunner
{
    RangeResult Run(long from, long to, Budget budget);
}

/// <summary>Takes over from the referee for models whose steps need more than its rules, such as interventions.</summary>
internal interface ILaneJudge
{
    /// <summary>The slots before the time, as every replicate starts.</summary>
    double[] Start { get; }

    /// <summary>The lowest so far.</summary>
    Failure? Failure { get; }

    bool EndsAtStart(int lane, LaneView state);

    /// <summary>Judges a step, and may change the state after it.</summary>
    bool HasEnded(int lane, long steps, LaneView before, LaneView after);
}
