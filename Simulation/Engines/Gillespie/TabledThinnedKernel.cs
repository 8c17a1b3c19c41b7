using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// A <see cref="ThinnedStep"/> of many events whose rates do not read the time, with an
/// <see cref="EventTable"/> as its first part.
/// </summary>
internal sealed class TabledThinnedKernel(EventTablePlan table, ThinnedStep step, SafeCondition safe)
    : StepKernel(table.Point, table.Layout, step.TapeAfterTable(), safe)
{
    protected override IStepPreparation Preparation => table;

    protected override (Term[] After, Term Time, Term Attention) Step(
        Term[] before,
        Term time,
        Term[] prepared,
        Func<Term[], Term[]> model,
        Func<Term> nextRandom
    )
    {
        var outputs = model([
            .. before,
            time,
            nextRandom(),
            prepared[EventTablePlan.TotalRow],
            .. table.SlotsAfter(prepared),
        ]);
        return (outputs[..StateCount], outputs[StateCount], outputs[StateCount + 1]);
    }
}
