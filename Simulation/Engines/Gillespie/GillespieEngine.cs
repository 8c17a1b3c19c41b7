using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Gillespie's direct method (1977): exact, one event at a time. Every width gives the same bits.
/// </summary>
internal sealed class GillespieEngine(VectorWidth width) : StochasticEngine
{
    public int FewestEventsInTree { get; init; } = RateTree.FewestEvents;

    /// <summary>
    /// From this many events, the lanes pick with an <see cref="EventTable"/>. The bits are the same.
    /// </summary>
    public int FewestEventsInTable { get; init; } = 72;

    public override string Name => "gillespie";

    public override bool ReportsOutputs => true;

    public override int Version => 1;

    public override string Method => "Gillespie's exact stochastic method";

    public override bool CountsIndividuals => true;

    public override bool FollowsTime => true;

    public override bool Runs(ModelKind kind) => kind == ModelKind.Events;

    public override bool Supports(TriggerKind trigger) => true;

    public override LaneStepper NewStepper(Point point, SafeCondition safe, bool allowsKernel)
    {
        var allowed = allowsKernel ? width : VectorWidth.None;
        if (point.Setup.Varies)
            return NewThinnedStepper(point, safe, allowed);

        var rates = new RateTable(point);
        var tracked = new TrackedEvents(point, rates.Events);
        if (DependentsFor(rates) is { } dependents)
            return new(point, LanesWithTrees(point, rates, tracked, dependents, allowed));
        var picker = rates.Tape.Calls.Length > 0 ? new PartialSums(rates) : new RunningSums(rates);
        var block = KernelFor(point, rates, tracked, safe).NewBlock(allowed);
        return new(point, new ScalarGillespie(point, rates, tracked, picker), block);
    }

    /// <summary>
    /// Where an event changes many rates, those keep the processor busy, and one lane is faster.
    /// </summary>
    private static ScalarLanes LanesWithTrees(
        Point point,
        RateTable rates,
        TrackedEvents tracked,
        Dependents dependents,
        VectorWidth allowed
    )
    {
        var lanes =
            allowed != VectorWidth.None && tracked.Rest is null && dependents.AreFew ? TreeLanes.Lanes : 1;
        RateTree[] trees = [.. Enumerable.Range(0, lanes).Select(_ => new RateTree(rates, dependents))];
        var steps = Array.ConvertAll(trees, tree => new ScalarGillespie(point, rates, tracked, tree));
        return lanes == 1 ? new ScalarLanes(steps[0]) : new TreeLanes(steps, trees);
    }

    private LaneStepper NewThinnedStepper(Point point, SafeCondition safe, VectorWidth allowed)
    {
        var step = new ThinnedStep(point);
        return
            allowed != VectorWidth.None && step.PlanTable(FewestEventsInTable) is { IsPossible: true } table
            ? new(
                point,
                new InterpretedStep(point, step),
                new TabledThinnedKernel(table, step, safe).NewBlock(allowed)
            )
            : VaryingKernel.NewStepper(point, step, safe, allowed);
    }

    private GillespieKernel KernelFor(
        Point point,
        RateTable rates,
        TrackedEvents tracked,
        SafeCondition safe
    ) =>
        rates.Events.Count >= FewestEventsInTable
        && new EventTablePlan(point, tracked.Layout, rates, tracked.Changes) is { IsPossible: true } table
            ? new TabledKernel(table, tracked, safe)
            : new GillespieKernel(point, rates, tracked, safe);

    /// <summary>
    /// Null unless the model takes a tree. The choice decides how times are rounded, so it looks only at the
    /// model and never at the machine.
    /// </summary>
    private Dependents? DependentsFor(RateTable rates) =>
        rates.Tape.Calls.Length == 0 && rates.Events.Count >= FewestEventsInTree
            ? Dependents.Of(rates)
            : null;
}
