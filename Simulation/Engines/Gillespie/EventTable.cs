using System.Numerics;
using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Sums the rates and picks and applies an event in every lane, by short loops over a table of the events.
/// Code with a line for each event outgrows the processor's caches. Only the running sum before each block of
/// events is stored; a lane finds its block among those, and then adds up that block again. The sums are
/// rounded as those of the <see cref="RateTable"/> are. Sizes are changed in place, since an event changes few
/// of them. One thread may use it at a time.
/// </summary>
internal sealed unsafe partial class EventTable
{
    private readonly EventTablePlan plan;
    private readonly RateTable rates;
    private readonly RateFactors factors;
    private readonly double[] factorUniforms;
    private readonly int blockLength;
    private readonly int blockCount;
    private readonly int changeCount;
    private readonly bool hasPairs;
    private readonly LaneKernel step;
    private readonly int firstPrepared;
    private readonly IdleLanes? idle;

    /// <summary>They hold addresses, so they are made at the first step.</summary>
    private Tables? tables;

    /// <summary>The <paramref name="step"/> is the compiled rest, which sees to the time and the rules.</summary>
    public EventTable(EventTablePlan plan, LaneKernel step, int firstPrepared)
    {
        this.plan = plan;
        this.step = step;
        this.firstPrepared = firstPrepared;
        rates = plan.Rates;
        idle = plan.IsIdle is null ? null : new(plan.IsIdle, step, firstPrepared + EventTablePlan.TotalRow);
        factors = new(rates, plan.Layout, step.Width);
        factorUniforms = new double[factors.Kernel.UniformsLength];
        factors.Kernel.WriteUniforms(rates.Tape.Constants, factorUniforms);

        // Adding an event again in one lane costs about as much as storing and searching ten blocks.
        blockLength = Math.Max(4, (int)Math.Sqrt(rates.Events.Count / 10.0));
        blockCount = (rates.Events.Count + blockLength - 1) / blockLength;
        hasPairs = Array.Exists(factors.Factors, each => each.Length == 2);
        changeCount = Math.Max(1, plan.Changes.Max(changes => changes.Length));
    }

    /// <summary>
    /// No more than it takes, so that the rows of a model of this size stay in the fastest cache.
    /// </summary>
    public static int Lanes => Math.Max(32, 2 * FourSums.Lanes);

    /// <summary>One that does the table's part, and then runs the step.</summary>
    public LaneKernel Kernel() =>
        step with
        {
            ScratchSlots = FirstRow + RowCount - step.Slots.Held,
            Sweep = [MethodImpl(MethodImplOptions.AggressiveOptimization)]
            (before, after, held, uniforms, lanes) =>
                Step(new(before, after, held, firstPrepared, FirstRow, step.Slots.Written), lanes)
                | step.Sweep(before, after, held, uniforms, lanes),
            RestoreBefore = RestoreSpecies,
        };

    /// <summary>Gives a bit for each lane in which a watched species fell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong Step(in Memory memory, int lanes)
    {
        var rows = memory.Rows;
        tables ??= new(NewEntries(memory), NewChanges(memory));
        fixed (double* values = factorUniforms)
            factors.Kernel.Sweep(memory.After, rows, memory.Held + (step.Slots.Held * Lanes), values, lanes);
        fixed (Entry* entries = tables.Entries)
        {
            if (hasPairs)
                Pick<WithPairs>(entries, rows, memory.Prepared, lanes);
            else
                Pick<WithoutPairs>(entries, rows, memory.Prepared, lanes);
        }

        var events = (long*)(rows + (BlockRow * Lanes));
        for (var left = idle?.Find(memory.After, memory.Held, lanes) ?? 0; left != 0; left &= left - 1)
            events[BitOperations.TrailingZeroCount(left)] = NoEvent;

        var species = memory.SpeciesCount;
        var firstCopied = step.ReadsOldOfWritten ? 0 : species;
        CopyRows(
            memory.After + (firstCopied * Lanes),
            memory.Before + (firstCopied * Lanes),
            step.Slots.Moving - firstCopied
        );
        CopyRows(memory.After + (species * Lanes), memory.NewRowOf(species), plan.Layout.TimeSlot - species);
        fixed (Change* changes = tables.Changes)
            return Apply(changes, rows, memory.Prepared + (EventTablePlan.TotalRow * Lanes), lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RestoreSpecies(double* before, double* after, double* held, ulong lanes)
    {
        var events = (long*)(held + ((FirstRow + BlockRow) * Lanes));
        for (var left = step.ReadsOldOfWritten ? 0 : lanes; left != 0; left &= left - 1)
        {
            var lane = BitOperations.TrailingZeroCount(left);
            for (var species = 0; species < step.Slots.Written; species++)
                before[(species * Lanes) + lane] = after[(species * Lanes) + lane];
            var changes = ChangesOf((int)events[lane]);
            for (var i = 0; i < changes.Length; i++)
            {
                if (changes[i].Species < step.Slots.Written)
                    before[(changes[i].Species * Lanes) + lane] = held[
                        ((FirstRow + FirstOldRow + i) * Lanes) + lane
                    ];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyRows(double* from, double* to, int count) =>
        new Span<double>(from, count * Lanes).CopyTo(new(to, count * Lanes));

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
            VectorsOf(results, EventTablePlan.TotalRow)[i] =
                total | VectorsOf(rows, RateFactors.NegativeRow)[i];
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
    private ulong Apply(Change* changes, double* rows, double* totals, nint lanes)
    {
        ulong fallen = 0;
        nint count = changeCount;
        var events = (long*)(rows + (BlockRow * Lanes));
        var olds = rows + (FirstOldRow * Lanes);
        for (var first = changes; first < changes + count; first++, olds += Lanes)
        {
            for (nint lane = 0; lane < lanes; lane++)
            {
                var change = first + (events[lane] * count);
                var row = change->Row;
                var old = row[lane];
                var size = old + change->Count;
                olds[lane] = old;
                row[lane] = size;
                if (size >= Limits.Individuals)
                    totals[lane] = double.NaN;
                if (size <= change->Level && old > change->Level && size <= change->Floors[lane])
                    fallen |= 1UL << (int)lane;
            }
        }

        return fallen;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double>* VectorsOf(double* rows, int row) =>
        (Vector<double>*)(rows + (row * Lanes));

    private struct WithPairs;

    private struct WithoutPairs;
}
