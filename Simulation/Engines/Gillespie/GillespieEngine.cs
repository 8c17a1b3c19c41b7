namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>Gillespie's direct method (1977): exact, one event at a time. Every width gives the same bits.</summary>
internal sealed class GillespieEngine(VectorWidth width) : Engine
{
    /// <summary>Past this the JIT stops optimising a kernel.</summary>
    private const int LargestKernel = 1500;

    public override string Name => "gillespie";

    public override int Version => 1;

    public override bool CountsIndividuals => true;

    public override RangeResult Run(Point point, long from, long to, Budget budget)
    {
        var rates = new RateTable(point);
        var referee = new Referee(point, LaneBlock.Lanes, RateTable.Sizes);
        var scalar = new ScalarGillespie(point, rates, referee);
        if (width == VectorWidth.None || referee.StartsSafe || rates.Tape.Steps.Length + point.Start.Length > LargestKernel)
            return scalar.Run(from, to, budget);

        using var vector = new VectorGillespie(point, new(point, rates, referee, width), referee, scalar);
        return vector.Run(from, to, budget);
    }

    public override Failure? Replay(Point point, long replicate, StepObserver observer) =>
        new ScalarGillespie(point, new(point), new(point, 1, RateTable.Sizes), observer)
            .Run(replicate, replicate + 1, Budget.Unlimited).Failure;
}
