using System.Numerics;
using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Sums the rates and picks and applies an event in every lane, by short loops over a table of the events.
/// Code with a line for each event outgrows the processor's caches. Only the running sum before each block of
/// events is stored; a lane finds its block among those, and then adds up that block again. The sums are
/// rounded as those of the <see cref="RateTable"/> are. One thread may use it at a time.
/// </summary>
internal sealed unsafe partial class EventTable
{
    /// <summary>
    /// The prepared rows: the total rate, which is NaN if a rate is negative, and then the new values of the
    /// slots after the species. New sizes are written straight to their slots.
    /// </summary>
    public const int TotalRow = 0,
        FirstOtherRow = 1;

    /// <summary>Every event costs as much as the one that changes the most slots.</summary>
    public const int MostChanges = 12;

    private readonly RateTable rates;
    private readonly RateFactors factors;
    private readonly double[] factorUniforms;
    private readonly int blockLength;
    private readonly int blockCount;
    private readonly TrackedEvents tracked;
    private readonly int changeCount;
    private readonly bool hasPairs;

    /// <summary>
    /// A lane block's two sets of slots take turns to hold the state, so each has its own tables.
    /// </summary>
    private Tables? tables;
    private Tables? otherTables;

    public EventTable(RateTable rates, TrackedEvents tracked, VectorWidth width)
    {
        this.rates = rates;
        this.tracked = tracked;
        factors = new(rates, tracked.Layout, width);
        factorUniforms = new double[factors.Kernel.UniformsLength];
        factors.Kernel.WriteUniforms(rates.Tape.Constants, factorUniforms);

        // Adding an event again in one lane costs about as much as storing and searching ten blocks.
        blockLength = Math.Max(4, (int)Math.Sqrt(rates.Events.Count / 10.0));
        blockCount = (rates.Events.Count + blockLength - 1) / blockLength;
        hasPairs = Array.Exists(factors.Factors, each => each.Length == 2);
        changeCount = tracked.Changes.Max(changes => changes.Length);
    }

    /// <summary>
    /// No more than it takes, so that the rows of a model of this size stay in the fastest cache.
    /// </summary>
    public static int Lanes => Math.Max(32, 2 * FourSums.Lanes);

    /// <summary>A kernel that fills the held slots from <paramref name="firstSlot"/>, and then runs the step.</summary>
    public LaneKernel Before(LaneKernel step, int firstSlot)
    {
        var firstRow = step.Slots.Held + Math.Max(step.ScratchSlots, factors.Kernel.ScratchSlots);
        return step with
        {
            ScratchSlots = firstRow + RowCount - step.Slots.Held,
            Sweep = [MethodImpl(MethodImplOptions.AggressiveOptimization)]
            (before, after, held, uniforms, lanes) =>
            {
                var rows = held + (firstRow * Lanes);
                fixed (double* values = factorUniforms)
                    factors.Kernel.Sweep(before, rows, held + (step.Slots.Held * Lanes), values, lanes);
                var memory = new Memory(before, after, held + (firstSlot * Lanes), rows, step.Slots.Written);
                (tables, otherTables) = (otherTables ?? new(NewEntries(memory), NewChanges(memory)), tables);
                Step(memory, tables, lanes);
                return step.Sweep(before, after, held, uniforms, lanes);
            },
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(in Memory memory, Tables current, int lanes)
    {
        var rows = memory.Rows;
        fixed (Entry* entries = current.Entries)
        {
            if (hasPairs)
                Pick<WithPairs>(entries, rows, memory.Prepared, lanes);
            else
                Pick<WithoutPairs>(entries, rows, memory.Prepared, lanes);
        }

        var sizes = memory.SpeciesCount * Lanes;
        var others = (tracked.Layout.TimeSlot * Lanes) - sizes;
        new Span<double>(memory.Before, sizes).CopyTo(new(memory.After, sizes));
        new Span<double>(memory.Before + sizes, others).CopyTo(
            new(memory.NewRowOf(memory.SpeciesCount), others)
        );
        fixed (Change* changes = current.Changes)
            Apply(changes, (long*)(rows + (BlockRow * Lanes)), lanes);
    }

    /// <summary>The type argument has the JIT compile the loops once more, with no test for pairs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pick<TKind>(Entry* entries, double* rows, double* prepared, int lanes)
        where TKind : struct
    {
        for (var lane = 0; lane < lanes; lane += 2 * FourSums.Lanes)
            SumRates<TKind>(entries, rows + (FirstSumRow * Lanes), lane);
        for (var lane = 0; lane < lanes; lane += 4 * Vector<double>.Count)
            FindBlocks(rows + lane, prepared + lane);
        FindEvents<TKind>(entries, rows, lanes);
    }

    /// <summary>The first row of sums stays 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void SumRates<TKind>(Entry* entry, double* sums, nint lane)
        where TKind : struct
    {
        FourSums low = default;
        FourSums high = default;
        for (var left = blockCount; left > 0; left--)
        {
            for (var end = entry + blockLength; entry < end; entry++)
            {
                var coefficient = new Vector<double>(entry->Coefficient);
                var a = entry->A + lane;
                if (typeof(TKind) == typeof(WithPairs) && entry->IsPair)
                {
                    var b = entry->B + lane;
                    low.AddProduct(coefficient, a, b);
                    high.AddProduct(coefficient, a + FourSums.Lanes, b + FourSums.Lanes);
                    continue;
                }

                low.Add(coefficient, a);
                high.Add(coefficient, a + FourSums.Lanes);
            }

            sums += Lanes;
            low.StoreTo(sums + lane);
            high.StoreTo(sums + lane + FourSums.Lanes);
        }
    }

    /// <summary>
    /// For four vectors of lanes: writes the total and the pick, and counts the blocks that the pick passes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void FindBlocks(double* rows, double* results)
    {
        var last = rows + ((FirstSumRow + blockCount) * Lanes);
        var picks = (Vector<double>*)(rows + (PickRow * Lanes));
        for (var i = 0; i < 4; i++)
        {
            var total = VectorsOf(last, 0)[i];
            picks[i] = Vector.FusedMultiplyAdd(VectorsOf(rows, RateFactors.RandomRow)[i], total, -total);
            VectorsOf(results, TotalRow)[i] = total | VectorsOf(rows, RateFactors.NegativeRow)[i];
        }

        var pick0 = picks[0];
        var pick1 = picks[1];
        var pick2 = picks[2];
        var pick3 = picks[3];
        var passed0 = Vector<long>.Zero;
        var passed1 = Vector<long>.Zero;
        var passed2 = Vector<long>.Zero;
        var passed3 = Vector<long>.Zero;
        for (var row = rows + ((FirstSumRow + 1) * Lanes); row < last; row += Lanes)
        {
            // A mask that is set is -1.
            var sums = (Vector<double>*)row;
            passed0 -= Vector.GreaterThanOrEqual(pick0, sums[0]);
            passed1 -= Vector.GreaterThanOrEqual(pick1, sums[1]);
            passed2 -= Vector.GreaterThanOrEqual(pick2, sums[2]);
            passed3 -= Vector.GreaterThanOrEqual(pick3, sums[3]);
        }

        var blocks = (Vector<long>*)(rows + (BlockRow * Lanes));
        blocks[0] = passed0;
        blocks[1] = passed1;
        blocks[2] = passed2;
        blocks[3] = passed3;
    }

    /// <summary>Replaces each lane's block with its event.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void FindEvents<TKind>(Entry* table, double* rows, nint lanes)
        where TKind : struct
    {
        var picks = rows + (PickRow * Lanes);
        var blocks = (long*)(rows + (BlockRow * Lanes));
        var sums = rows + (FirstSumRow * Lanes);
        nint length = blockLength;
        for (nint lane = 0; lane < lanes; lane++)
        {
            var sum = sums[(blocks[lane] * Lanes) + lane];
            var pick = picks[lane];
            var index = blocks[lane] * length;
            for (Entry* entry = table + index, last = entry + length - 1; entry < last; entry++)
            {
                var product = entry->A[lane];
                if (typeof(TKind) == typeof(WithPairs))
                    product *= entry->B[lane];
                sum = Math.FusedMultiplyAdd(entry->Coefficient, product, sum);
                index += Unsafe.BitCast<bool, byte>(pick >= sum);
            }

            blocks[lane] = index;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Apply(Change* changes, long* events, nint lanes)
    {
        nint count = changeCount;
        for (var first = changes; first < changes + count; first++)
        {
            for (nint lane = 0; lane < lanes; lane++)
            {
                var change = first + (events[lane] * count);
                change->Row[lane] += change->Count;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double>* VectorsOf(double* rows, int row) =>
        (Vector<double>*)(rows + (row * Lanes));

    private struct WithPairs;

    private struct WithoutPairs;
}
