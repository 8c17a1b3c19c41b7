using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// The same step for a model with many events. An <see cref="EventTable"/> sums the rates and picks and
/// applies the event, so the compiled step has only the time and the rules left.
/// </summary>
internal sealed class TabledKernel(EventTablePlan table, TrackedEvents tracked, SafeCondition safe)
    : GillespieKernel(table.Point, table.Rates, tracked, safe)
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
        var after = table.SlotsAfter(prepared);
        var total = prepared[EventTablePlan.TotalRow];
        var next = time + BranchlessDraws.OtherExponential(nextRandom()).Over(total);
        return (after, NaNIfFailed(next, total, 0, []), 0);
    }
}
