using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>Finds the lanes whose step is no event, once an <see cref="EventTable"/> has their total rates.</summary>
internal sealed unsafe class IdleLanes
{
    private readonly LaneKernel kernel;
    private readonly double[] uniforms;

    /// <summary>It reads the slots of the <paramref name="step"/>, of which a held one has the total.</summary>
    public IdleLanes(Func<Term[], Term, Term> isIdle, LaneKernel step, int totalSlot)
    {
        var slots = step.Slots with { Uniform = 0, Written = 0 };
        var graph = new Graph();
        Term[] moving = [.. Enumerable.Range(0, slots.Moving).Select(slot => graph.Input(slot))];
        var tape = graph.Finish(slots.Count, [isIdle(moving, graph.Input(slots.Moving + totalSlot))]);
        List<int> shape = [slots.Moving];
        tape.DescribeShape(shape);
        kernel = LaneKernel.For(nameof(IdleLanes), shape, step.Width, slots, () => tape);
        uniforms = new double[kernel.UniformsLength];
        kernel.WriteUniforms([], uniforms);
    }

    public int ScratchSlots => kernel.ScratchSlots;

    /// <summary>Gives a bit for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Find(double* slots, double* held, int lanes)
    {
        fixed (double* values = uniforms)
            return kernel.Sweep(slots, null, held, values, lanes);
    }
}
