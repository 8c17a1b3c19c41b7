using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Points.Steps;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>
/// Draws the uncertain values of replicates at their start. A kernel makes them for a block of replicates at
/// once, since a replicate may be over in less time than one interpreted draw takes.
/// </summary>
internal sealed class DrawnStarts : IDisposable
{
    /// <summary>
    /// The moving slots are the stream, a mask of whether a value cannot be used, and then the values.
    /// </summary>
    private const int FailsSlot = 2,
        FirstValueSlot = 3;

    private readonly StreamKey key;

    /// <summary>The slot in a replicate's state of each value.</summary>
    private readonly int[] targets;

    /// <summary>From the stream to the mask, the values and then the checks.</summary>
    private readonly Tape tape;
    private readonly StepExplainer explainer;
    private readonly LaneBlock? block;
    private long firstInBlock = long.MinValue;

    private DrawnStarts(Point point, Uncertainty uncertainty)
    {
        key = Uncertainty.KeyFor(point);
        targets =
        [
            .. uncertainty
                .Names.Where(point.Setup.StateSlots.ContainsKey)
                .Select(name => point.Setup.StateSlots[name]),
        ];
        var graph = new Graph();
        var first = graph.Input(0);
        var second = graph.Input(1);
        var start = new DrawnStart(point, uncertainty, () => RandomStream.Next(ref first, ref second));
        explainer = new(start.Checks);
        var fails = start.Checks.Aggregate((Term)0, (any, check) => any | check.Fails);
        tape = graph.Finish(
            FailsSlot,
            [fails, .. targets.Select(slot => start.State[slot]), .. StepCheck.Outputs(start.Checks)]
        );
        block = Machine.WidestVector == VectorWidth.None ? null : new(NewKernel(), tape.Constants);
    }

    public static DrawnStarts? For(Point point) =>
        point.Setup.Uncertainty is { } uncertainty ? new(point, uncertainty) : null;

    /// <summary>
    /// Writes a replicate's own values into its state, or gives the reason why they cannot be used.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Failure? Fill(long replicate, LaneView state)
    {
        if (!Prepare(replicate))
            return FillSlowly(replicate, state);
        FillPrepared(replicate, state);
        return null;
    }

    /// <summary>
    /// Has the kernel draw a replicate's values. False if there is no kernel, or they cannot be used.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Prepare(long replicate)
    {
        if (block is null)
            return false;
        if (!(replicate >= firstInBlock && replicate < firstInBlock + LaneBlock.Lanes))
            DrawFrom(replicate, block);
        return block.After((int)(replicate - firstInBlock))[FailsSlot] == 0;
    }

    /// <summary>Writes the values for which <see cref="Prepare"/> has just given true.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FillPrepared(long replicate, LaneView state)
    {
        var drawn = block!.After((int)(replicate - firstInBlock));
        var slots = targets;
        for (var i = 0; i < slots.Length; i++)
            state[slots[i]] = drawn[FirstValueSlot + i];
    }

    public void Dispose() => block?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DrawFrom(long first, LaneBlock lanes)
    {
        firstInBlock = first;
        for (var lane = 0; lane < LaneBlock.Lanes; lane++)
            key.For(first + lane).Store(lanes.After(lane), 0);
        lanes.Step(LaneBlock.Lanes);
    }

    private Failure? FillSlowly(long replicate, LaneView state)
    {
        var stream = new double[FailsSlot];
        key.For(replicate).Store(stream, 0);
        var outputs = tape.Evaluate(stream);
        for (var i = 0; i < targets.Length; i++)
            state[targets[i]] = outputs[1 + i];
        if (outputs[0] == 0)
            return null;
        var (what, wayOut) = explainer.Explain(output => outputs[1 + targets.Length + output]);
        return new(replicate, $"Replicate {replicate}: under 'uncertain', {what}. {wayOut}.");
    }

    private LaneKernel NewKernel()
    {
        var slots = new LaneSlots(FirstValueSlot + targets.Length, 0, tape.Constants.Length);
        if (LaneKernel.IsBetterInterpreted(tape))
            return LaneInterpreter.NewKernel(Build(), slots, Machine.WidestVector);
        List<int> shape = [targets.Length];
        tape.DescribeShape(shape);
        return LaneKernel.For(nameof(DrawnStarts), shape, Machine.WidestVector, slots, Build);

        Tape Build()
        {
            var graph = new Graph();
            var outputs = tape.Expand(graph, register =>
                graph.Input(register < FailsSlot ? register : slots.Moving + register - FailsSlot)
            );
            return graph.Finish(
                slots.Count,
                [graph.Input(0), graph.Input(1), .. outputs.Take(1 + targets.Length), 0]
            );
        }
    }
}
