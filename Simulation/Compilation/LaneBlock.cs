using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// The memory that a <see cref="LaneKernel"/> sweeps. A slot holds one value for each lane. Moving slots
/// exist twice, so that a lane which needs attention still has its state from before the step. The two swap
/// at each step, unless the kernel works in place.
/// </summary>
internal sealed unsafe class LaneBlock : IDisposable
{
    /// <summary>The usual number, and the most: each lane has one bit in a word of flags.</summary>
    public const int Lanes = 64;

    private readonly LaneKernel kernel;
    private readonly double* memory;
    private readonly double* held;
    private readonly double* uniforms;
    private double* before;
    private double* after;

    public LaneBlock(LaneKernel kernel, ReadOnlySpan<double> uniformValues)
    {
        this.kernel = kernel;
        Capacity = kernel.Slots.Lanes;
        var length =
            (((2 * kernel.Slots.Moving) + kernel.Slots.Held + kernel.ScratchSlots) * Capacity)
            + kernel.UniformsLength;
        memory = (double*)NativeMemory.AlignedAlloc((nuint)(length * sizeof(double)), alignment: 64);
        new Span<double>(memory, length).Clear();
        before = memory;
        after = before + (kernel.Slots.Moving * Capacity);
        held = after + (kernel.Slots.Moving * Capacity);
        uniforms = held + ((kernel.Slots.Held + kernel.ScratchSlots) * Capacity);
        kernel.WriteUniforms(uniformValues, new(uniforms, kernel.UniformsLength));
    }

    /// <summary>How many lanes this one has.</summary>
    public int Capacity { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneView Before(int lane) => new(ref before[lane], Capacity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneView After(int lane) => new(ref after[lane], Capacity);

    /// <summary>The slots that the kernel only reads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneView Held(int lane) => new(ref held[lane], Capacity);

    /// <summary>
    /// Steps the first <paramref name="lanes"/> lanes once, and gives a bit for each that needs attention.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Step(int lanes)
    {
        if (kernel.RestoreBefore is null)
        {
            var latest = after;
            after = before;
            before = latest;
        }

        return kernel.Sweep(before, after, held, uniforms, lanes) & (ulong.MaxValue >> (Lanes - lanes));
    }

    /// <summary>To be called after a step, for the lanes whose <see cref="Before"/> will be read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RestoreBefore(ulong lanes) => kernel.RestoreBefore?.Invoke(before, after, held, lanes);

    public void Move(int from, int to)
    {
        for (var slot = 0; slot < kernel.Slots.Moving; slot++)
            After(to)[slot] = After(from)[slot];
        for (var slot = 0; slot < kernel.Slots.Held; slot++)
            Held(to)[slot] = Held(from)[slot];
    }

    public void Dispose() => NativeMemory.AlignedFree(memory);
}
