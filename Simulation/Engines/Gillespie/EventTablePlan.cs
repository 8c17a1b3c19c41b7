using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>What an <see cref="EventTable"/> is made from, and what it gives to the compiled rest of the step.</summary>
/// <param name="Point">The point.</param>
/// <param name="Layout">Its slots.</param>
/// <param name="Rates">Its rates.</param>
/// <param name="Changes">For each event, its changes to the slots.</param>
internal sealed record EventTablePlan(Point Point, LaneLayout Layout, RateTable Rates, Amount[][] Changes)
    : IStepPreparation
{
    /// <summary>
    /// The prepared rows: the total rate, which is NaN if a rate is negative or a size grows too large, and
    /// then the new values of the slots after the species.
    /// </summary>
    public const int TotalRow = 0,
        FirstOtherRow = 1;

    /// <summary>Every event costs as much as the one that changes the most slots.</summary>
    private const int MostChanges = 12;

    /// <summary>
    /// Null if every step is an event. Otherwise it gives a mask of the steps that are none, from the slots
    /// before them and the total rate.
    /// </summary>
    public Func<Term[], Term, Term>? IsIdle { get; init; }

    public int Lanes => EventTable.Lanes;

    public int PreparedCount => FirstOtherRow + Layout.TimeSlot;

    public int WrittenCount => Point.Start.Length;

    public bool IsPossible =>
        Rates.Tape.Calls.Length == 0 && Array.TrueForAll(Changes, each => each.Length <= MostChanges);

    public LaneKernel Before(LaneKernel step, int firstSlot) =>
        new EventTable(this, step, firstSlot).Kernel();

    /// <summary>The slots before the time, as the event leaves them.</summary>
    public Term[] SlotsAfter(Term[] prepared) =>
        [.. prepared[^WrittenCount..], .. prepared[FirstOtherRow..^WrittenCount]];
}
