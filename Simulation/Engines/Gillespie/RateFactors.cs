using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Writes each event's product as one or two factors, and compiles the working out of those that are not
/// simply slots of the state. A product is split only if that leaves fewer values to store.
/// </summary>
internal sealed class RateFactors
{
    /// <summary>
    /// The kernel's first outputs: the step's random number in [1, 2), and a mask of where a rate is
    /// negative.
    /// </summary>
    public const int RandomRow = 0,
        NegativeRow = 1,
        FirstFactorRow = 2;

    private readonly RateTable rates;
    private readonly LaneLayout layout;

    /// <summary>The output row of each register of the rates' tape that the kernel stores.</summary>
    private readonly OrderedDictionary<int, int> rows = [];

    public RateFactors(RateTable rates, LaneLayout layout, VectorWidth width)
    {
        this.rates = rates;
        this.layout = layout;
        var tape = rates.Tape;
        int[] products = [.. rates.Events.Select((_, i) => tape.Outputs[RateTable.ProductOutput(i)])];
        var uses = products.Distinct().SelectMany(rates.FactorsOf).CountBy(factor => factor).ToDictionary();
        Factors = Array.ConvertAll(products, product =>
            rates.FactorsOf(product).All(factor => factor < tape.InputCount || uses[factor] > 1)
                ? rates.FactorsOf(product)
                : [product]
        );
        foreach (var factor in Factors.SelectMany(each => each).Where(factor => factor >= tape.InputCount))
            rows.TryAdd(factor, FirstFactorRow + rows.Count);

        var slots = new LaneSlots(layout.Count, Held: 0, tape.Constants.Length) { Lanes = EventTable.Lanes };
        List<int> shape = [layout.Count, .. rates.Events.Select(live => live.MayBeNegative ? 1 : 0)];
        tape.DescribeShape(shape);
        Kernel = LaneKernel.For(nameof(RateFactors), shape, width, slots, () => Build(slots));
    }

    /// <summary>For each event, one or two registers of the rates' tape.</summary>
    public int[][] Factors { get; }

    /// <summary>
    /// It reads the slots of a lane block, and its uniforms are the constants of the rates' tape.
    /// </summary>
    public LaneKernel Kernel { get; }

    public int RowCount => FirstFactorRow + rows.Count;

    /// <summary>The output row that holds a factor, or null if it is that slot of the state.</summary>
    public int? RowOf(int factor) => rows.TryGetValue(factor, out var row) ? row : null;

    private Tape Build(LaneSlots slots)
    {
        var graph = new Graph();
        var first = graph.Input(layout.StreamSlot);
        var second = graph.Input(layout.StreamSlot + 1);
        var random = PortableMath.Significand(RandomStream.Next(ref first, ref second));
        var inputCount = rates.Tape.InputCount;
        var registers = rates.Tape.ExpandAll(graph, register =>
            graph.Input(register < inputCount ? register : slots.Moving + register - inputCount)
        );
        var anyNegative = rates.AnyNegative([
            .. rates.Tape.Outputs.ToArray().Select(each => registers[each]),
        ]);
        return graph.Finish(
            slots.Count,
            [random, anyNegative, .. rows.Keys.Select(each => registers[each]), 0]
        );
    }
}
