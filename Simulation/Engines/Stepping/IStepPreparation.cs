using Orleans.Sim.Simulation.Compilation;

namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>The first part of a step, done by other means than the <see cref="StepKernel"/>'s compiled code.</summary>
internal interface IStepPreparation
{
    int Lanes { get; }

    /// <summary>How many values it works out for each lane.</summary>
    int PreparedCount { get; }

    /// <summary>
    /// See <see cref="LaneSlots.Written"/>. They count among the prepared, and it must itself flag their
    /// falls, and fail a step that makes one too large.
    /// </summary>
    int WrittenCount { get; }

    /// <summary>A kernel that fills the held slots from <paramref name="firstSlot"/>, and then runs the step.</summary>
    LaneKernel Before(LaneKernel step, int firstSlot);
}
