using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Orleans.Sim.Simulation.Compilation;

internal unsafe delegate ulong Sweep(
    double* before,
    double* after,
    double* held,
    double* uniforms,
    int lanes
);

/// <summary>Makes whole the slots from before the last step, in each lane that has its bit set.</summary>
internal unsafe delegate void RestoreBefore(double* before, double* after, double* held, ulong lanes);

/// <summary>
/// A step's inputs, in order: slots that it replaces, slots that it only reads, and values common to all
/// lanes.
/// </summary>
internal readonly record struct LaneSlots(int Moving, int Held, int Uniform)
{
    /// <summary>
    /// How many of the first moving slots have their new values before the step runs. The last held inputs
    /// stand for those values.
    /// </summary>
    public int Written { get; init; }

    /// <summary>The length of each slot's row. A tape with calls needs the usual length.</summary>
    public int Lanes { get; init; } = LaneBlock.Lanes;

    public int Count => Moving + Held + Uniform;

    public int FirstWrittenInput => Moving + Held - Written;
}

/// <summary>One step of an engine, as machine code that advances every lane with no branch.</summary>
internal sealed record LaneKernel(
    VectorWidth Width,
    LaneSlots Slots,
    int ScratchSlots,
    double[] Constants,
    Sweep Sweep
)
{
    private const int MostCached = 1024;

    /// <summary>
    /// A longer tape would take seconds to compile, and its code would not fit the processor's cache.
    /// </summary>
    private const int LongestCompiled = 5000;

    private static readonly ConditionalWeakTable<Tape, Lazy<LaneKernel>> InterpretedKernels = [];

    private static readonly ConcurrentDictionary<string, Lazy<LaneKernel>> Cache = new();

    /// <summary>See <see cref="KernelEmitter.UniformCopies"/>.</summary>
    public int UniformCopies { get; private init; } = 1;

    /// <summary>
    /// Set for a sweep that works in place: it finds the state in <c>after</c>, and copies to <c>before</c>
    /// only what it reads there.
    /// </summary>
    public RestoreBefore? RestoreBefore { get; init; }

    /// <summary>Whether it reads what a <see cref="LaneSlots.Written"/> slot held before the step.</summary>
    public bool ReadsOldOfWritten { get; private init; }

    /// <summary>The room that <see cref="WriteUniforms"/> needs.</summary>
    public int UniformsLength => (Slots.Uniform + Constants.Length) * UniformCopies;

    /// <summary>
    /// Lays out the values common to all lanes, and then the constants, as the sweep reads them.
    /// </summary>
    public void WriteUniforms(ReadOnlySpan<double> values, Span<double> target)
    {
        for (var i = 0; i < values.Length + Constants.Length; i++)
            target
                .Slice(i * UniformCopies, UniformCopies)
                .Fill(i < values.Length ? values[i] : Constants[i - values.Length]);
    }

    /// <summary>
    /// Compiles once for each <paramref name="shape"/>, which must determine what <paramref name="build"/>
    /// records: a tape whose outputs are the new moving slots, then the mask of lanes that need attention.
    /// </summary>
    public static LaneKernel For(
        string engine,
        List<int> shape,
        VectorWidth width,
        LaneSlots slots,
        Func<Tape> build
    )
    {
        if (Cache.Count > MostCached)
            Cache.Clear();
        var key = $"{engine} {width} {MemoryMarshal.Cast<int, char>(CollectionsMarshal.AsSpan(shape))}";
        return Cache
            .GetOrAdd(key, _ => new(() =>
                {
                    var step = build();
                    var (sweep, scratchSlots) = KernelEmitter.Compile(step, slots, width);
                    return new(width, slots, scratchSlots, step.Constants.ToArray(), sweep)
                    {
                        ReadsOldOfWritten = step
                            .Steps.ToArray()
                            .Any(each => Math.Min(each.A, Math.Min(each.B, each.C)) < slots.Written),
                        UniformCopies = KernelEmitter.UniformCopies(step, slots, width),
                    };
                }))
            .Value;
    }

    public static bool IsBetterInterpreted(Tape tape) =>
        tape.Steps.Length > LongestCompiled || tape.Calls.Any(call => call.Function is WeightedSum);

    /// <summary>
    /// It is kept for as long as the <paramref name="model"/> is, which must determine the rest.
    /// </summary>
    public static LaneKernel Interpreted(Tape model, VectorWidth width, LaneSlots slots, Func<Tape> build) =>
        InterpretedKernels
            .GetValue(model, _ => new(() => LaneInterpreter.NewKernel(build(), slots, width)))
            .Value;
}
