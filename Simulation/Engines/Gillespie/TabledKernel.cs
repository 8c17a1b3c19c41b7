using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// The same step for a model with many events. An <see cref="EventTable"/> sums the rates and picks and
/// applies the event, so the compiled step has only the time and the rules left.
/// </summary>
internal sealed class TabledKernel(Point point, RateTable rates, TrackedEvents tracked, SafeCondition safe)
    : GillespieKernel(point, rates, tracked, safe)
{
    private readonly RateTable rates = rates;
    private readonly TrackedEvents tracked = tracked;

    protected override int Lanes => EventTable.Lanes;

    protected override int PreparedCount => EventTable.FirstOtherRow + StateCount;

    protected override int WrittenCount { get; } = point.Start.Length;

    /// <summary>Past 2^53 an event cannot be undone exactly.</summary>
    private bool NeedsSpeciesBefore =>
        MayOutgrowLimit || tracked.Rest?.Needed.Any(slot => slot < WrittenCount) == true;

    protected override LaneKernel WithPreparation(LaneKernel kernel) =>
        new EventTable(rates, tracked, kernel) { CopiesSpecies = NeedsSpeciesBefore }.Before(
            FirstPreparedSlot
        );

    protected override (Term[] After, Term Time, Term Attention) Step(
        Term[] before,
        Term time,
        Term[] prepared,
        Func<Term[], Term[]> model,
        Func<Term> nextRandom
    )
    {
        Term[] after = [.. prepared[^WrittenCount..], .. prepared[EventTable.FirstOtherRow..^WrittenCount]];
        var total = prepared[EventTable.TotalRow];
        var next = time + BranchlessDraws.OtherExponential(nextRandom()).Over(total);
        return (after, NaNIfFailed(next, total, 0, after), 0);
    }
}
