using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>
/// Where a running replicate keeps what: the species, the parameters that it has its own values of, four
/// slots for steps that stop at a barrier, the <see cref="TrackedSlots"/>, the time, its random stream, and
/// any slots of the engine's own.
/// </summary>
/// <param name="StateCount">The species and the replicate's own parameters.</param>
/// <param name="HasBarrier">
/// Whether steps stop at scheduled times. Only then can there be interventions.
/// </param>
/// <param name="TrackedCount">How many slots watches and measures need.</param>
/// <param name="EngineSlots">How many slots the engine keeps for itself.</param>
internal readonly record struct LaneLayout(int StateCount, bool HasBarrier, int TrackedCount, int EngineSlots)
{
    /// <summary>
    /// Marks a failed step in <see cref="SignalSlot"/>. A time that is not a number marks one too.
    /// </summary>
    public const double Failed = -1;

    /// <summary>Small beside any time scale. A few dozen doublings find the right one.</summary>
    private const double FirstWindow = 1.0 / 1024;

    /// <summary>The next scheduled time or the end, which no step may pass.</summary>
    public int BarrierSlot => StateCount;

    /// <summary>How far ahead the next step looks.</summary>
    public int WindowSlot => StateCount + 1;

    /// <summary>How many steps were no event.</summary>
    public int IdleSlot => StateCount + 2;

    /// <summary>
    /// 0, <see cref="Failed"/>, or one more than the number of the random intervention that struck.
    /// </summary>
    public int SignalSlot => StateCount + 3;

    public int FirstTrackedSlot => HasBarrier ? StateCount + 4 : StateCount;

    public int TimeSlot => FirstTrackedSlot + TrackedCount;

    /// <summary>The first of two.</summary>
    public int StreamSlot => TimeSlot + 1;

    public int FirstEngineSlot => TimeSlot + 3;

    public int Count => FirstEngineSlot + EngineSlots;

    public static LaneLayout For(Point point, bool hasBarrier, int engineSlots = 0) =>
        new(point.Setup.StateCount, hasBarrier, TrackedSlots.CountFor(point), engineSlots);

    /// <summary>The slots as every replicate starts, but for its stream and tracked slots.</summary>
    public double[] Start(Point point)
    {
        var slots = new double[Count];
        point.StartState().CopyTo(slots, 0);
        if (HasBarrier)
            slots[WindowSlot] = FirstWindow;
        return slots;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasFailed(LaneView slots) =>
        double.IsNaN(slots[TimeSlot]) || (HasBarrier && slots[SignalSlot] == Failed);
}
