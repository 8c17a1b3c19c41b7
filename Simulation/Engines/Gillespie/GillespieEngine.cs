using Orleans.Sim.Simulation.Engines.Varying;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>Gillespie's direct method (1977): exact, one event at a time. Every width gives the same bits.</summary>
internal sealed class GillespieEngine(VectorWidth width) : Engine
{
    public override string Name => "gillespie";

    public override bool ReportsOutputs => true;

    public override int Version => 1;

    public override ModelKind Simulates => ModelKind.Events;

    public override bool CountsIndividuals => true;

    public override bool FollowsTime => true;

    public override bool Supports(TriggerKind trigger) => true;

    public override RangeResult Run(Point point, long from, long to, Budget budget)
    {
        if (point.Setup.Varies)
            return VaryingRunner.Run(point, new ThinnedStep(point), width, from, to, budget);

        var rates = new RateTable(point);
        var referee = new Referee(point, LaneBlock.Lanes);
        return new GillespieKernel(point, rates, referee).Run(width, new ScalarGillespie(point, rates, referee), from, to, budget);
    }

    public override Failure? Replay(Point point, long replicate, StepObserver observer) => point.Setup.Varies
        ? VaryingRunner.Replay(point, new ThinnedStep(point), replicate, observer)
        : new ScalarGillespie(point, new(point), new(point, 1), observer)
            .Run(replicate, replicate + 1, Budget.Unlimited).Failure;
}
