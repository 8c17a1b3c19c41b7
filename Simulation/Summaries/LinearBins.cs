using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// Counts of positive numbers in bins of one width. The width is the least power of two at which at most
/// 1,024 bins are occupied and the values span under 2^20 bins, but no finer than is needed to hold them
/// exactly. It depends only on the set of values, so no order of adding or merging changes a bit.
/// </summary>
internal sealed class LinearBins
{
    public const int MostBins = 1024;

    private const int SpanBits = 20;
    private const int CountBits = 64 - SpanBits;
    private const ulong CountMask = (1UL << CountBits) - 1;
    private const int MostWaiting = 512;
    private const int WidestTally = 8192;
    private const int ExponentBias = 1074;
    private const int MostBytesPerBin = 12;

    [ThreadStatic]
    private static Scratch? threadScratch;

    /// <summary>In order. Each is its distance from the first bin, in the high bits, and its count.</summary>
    private ulong[] bins = [];
    private int binCount;

    /// <summary>
    /// The first bin starts at <c>first * 2^exponent</c>, and each is <c>2^exponent</c> wide.
    /// </summary>
    private long first;
    private int exponent;

    /// <summary>Whether every value is at the low edge of its bin.</summary>
    private bool isExact;

    /// <summary>Values are binned in batches, which is many times faster than one by one.</summary>
    private double[] waiting = [];
    private int waitingCount;

    /// <summary>Stored forms that count as merged. A wide sample's quantiles never need them.</summary>
    private List<ArraySegment<byte>>? undecoded;

    private static Scratch Work => threadScratch ??= new();

    private long Last => first + OffsetOf(bins[binCount - 1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        if (waitingCount == waiting.Length)
            MakeRoom();
        waiting[waitingCount++] = value;
    }

    public void Add(double value, long count)
    {
        var (digits, scale) = Split(value);
        var zeros = BitOperations.TrailingZeroCount(digits);
        Merge([(ulong)count], digits >> zeros, scale + zeros, areExact: true);
    }

    public void Merge(LinearBins other)
    {
        if (other.undecoded is not null)
            (undecoded ??= []).AddRange(other.undecoded);
        other.BinWaiting();
        if (other.binCount > 0)
            Merge(other.bins.AsSpan(0, other.binCount), other.first, other.exponent, other.isExact);
    }

    public void Clear()
    {
        binCount = 0;
        waitingCount = 0;
        undecoded = null;
    }

    /// <summary>Bounds on the value at this place in the sorted sample, counted from 1.</summary>
    public (double Low, double High) Bounds(long rank)
    {
        Flush();
        var bin = 0;
        while ((rank -= (long)(bins[bin] & CountMask)) > 0)
            bin++;
        var low = Math.ScaleB(first + OffsetOf(bins[bin]), exponent);
        return (low, isExact ? low : low + Math.ScaleB(1, exponent));
    }

    /// <summary>A bin usually takes one byte: the gap before it, and two bits of its count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(BinaryWriter writer)
    {
        Flush();
        var bytes = Work.Bytes;
        var length = 0;
        Varint.Put(bytes, ref length, ((ulong)(exponent + ExponentBias) << 1) | (isExact ? 1UL : 0));
        Varint.Put(bytes, ref length, (ulong)first);
        ulong next = 0;
        foreach (var bin in bins.AsSpan(0, binCount))
        {
            var count = bin & CountMask;
            Varint.Put(bytes, ref length, (((bin >> CountBits) - next) << 2) | Math.Min(count - 1, 3));
            if (count > 3)
                Varint.Put(bytes, ref length, count - 4);
            next = (bin >> CountBits) + 1;
        }

        writer.WriteCount(length);
        writer.Write(bytes, 0, length);
    }

    public static void Skip(BinaryReader reader)
    {
        var length = reader.ReadLength();
        reader.BaseStream.Position += length;
    }

    /// <summary>If it <paramref name="defers"/> decoding, it keeps hold of the reader's bytes.</summary>
    public void MergeStored(BinaryReader reader, bool defers)
    {
        var length = reader.ReadLength();
        if (defers)
        {
            reader.BaseStream.Position += length;
            (undecoded ??= []).Add(reader.BytesSince(reader.BaseStream.Position - length));
            return;
        }

        var bytes = Work.Bytes.AsSpan(0, length);
        reader.BaseStream.ReadExactly(bytes);
        Decode(bytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decode(ReadOnlySpan<byte> bytes)
    {
        var at = 0;
        var head = Varint.Take(bytes, ref at);
        var storedFirst = (long)Varint.Take(bytes, ref at);
        var stored = Work.Stored;
        var storedCount = 0;
        for (ulong next = 0; at < bytes.Length && storedCount < MostBins; next++)
        {
            var code = Varint.Take(bytes, ref at);
            var count = (code & 3) == 3 ? Varint.Take(bytes, ref at) + 4 : (code & 3) + 1;
            next += code >> 2;
            stored[storedCount++] = (next << CountBits) | count;
        }

        if (storedCount == 0 || at < bytes.Length)
            throw new FormatException("The number of bins is out of range.");
        Merge(stored.AsSpan(0, storedCount), storedFirst, (int)(head >> 1) - ExponentBias, (head & 1) == 1);
    }

    private static long OffsetOf(ulong bin) => (long)(bin >> CountBits);

    /// <summary>The value is <c>Digits * 2^Scale</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (long Digits, int Scale) Split(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value);
        return ((bits & ((1L << 52) - 1)) | (1L << 52), (int)(bits >> 52) - 1075);
    }

    /// <summary>Which bin of width <c>2^to</c> holds <c>digits * 2^from</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long BinOf(long digits, int from, int to) =>
        from >= to ? digits << (from - to) : digits >> Math.Min(63, to - from);

    private static long BinOf(double value, int to) => (long)Math.ScaleB(value, -to);

    private void MakeRoom()
    {
        if (waiting.Length < MostWaiting)
            Array.Resize(ref waiting, Math.Max(8, 4 * waiting.Length));
        else
            BinWaiting();
    }

    private void Flush()
    {
        undecoded?.ForEach(stored => Decode(stored));
        undecoded = null;
        BinWaiting();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BinWaiting()
    {
        if (waitingCount == 0)
            return;
        var values = waiting.AsSpan(0, waitingCount);
        waitingCount = 0;
        var least = double.MaxValue;
        var greatest = 0.0;
        var finest = int.MaxValue;
        foreach (var value in values)
        {
            var (digits, scale) = Split(value);
            finest = Math.Min(finest, scale + BitOperations.TrailingZeroCount(digits));
            least = double.MinNative(least, value);
            greatest = double.MaxNative(greatest, value);
        }

        MakeFit(least, greatest, finest, areExact: true);
        var work = Work;
        var added = work.Added.AsSpan(0, values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            var (digits, scale) = Split(values[i]);
            added[i] = ((ulong)(BinOf(digits, scale, exponent) - first) << CountBits) | 1;
        }

        var span = Math.Max(BinOf(greatest, exponent), binCount > 0 ? Last : 0) - first + 1;
        if (span <= Math.Min(WidestTally, 32 * values.Length))
        {
            Tally(added, (int)span, work);
            return;
        }

        Interleave(RadixSort.ByHighBits(added, work.Stored), work);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Merge(ReadOnlySpan<ulong> others, long theirFirst, int theirExponent, bool areExact)
    {
        if (binCount == 0)
        {
            first = theirFirst;
            exponent = theirExponent;
            isExact = areExact;
            Keep(others);
            return;
        }

        var greatest = Math.ScaleB(theirFirst + OffsetOf(others[^1]), theirExponent);
        MakeFit(Math.ScaleB(theirFirst, theirExponent), greatest, theirExponent, areExact);
        var work = Work;
        var added = work.Added.AsSpan(0, others.Length);
        Move(others, theirFirst, theirExponent, added);
        Interleave(added, work);
    }

    /// <summary>
    /// Chooses a width and a first bin that suit these values too. Two bins may then be the same.
    /// </summary>
    private void MakeFit(double least, double greatest, int theirExponent, bool areExact)
    {
        var oldFirst = first;
        var oldExponent = exponent;
        if (binCount == 0)
        {
            exponent = theirExponent;
            isExact = areExact;
        }
        else
        {
            least = Math.Min(least, Math.ScaleB(first, exponent));
            greatest = Math.Max(greatest, Math.ScaleB(Last, exponent));

            // Only exact bins can be made narrower.
            exponent = (isExact, areExact) switch
            {
                (true, true) => Math.Min(exponent, theirExponent),
                (true, false) => theirExponent,
                (false, true) => exponent,
                _ => Math.Max(exponent, theirExponent),
            };
            isExact &= areExact;
        }

        var fitting =
            greatest > least ? Math.Max(exponent, Math.ILogB(greatest - least) - SpanBits) : exponent;
        while (BinOf(greatest, fitting) - BinOf(least, fitting) >= 1 << SpanBits)
            fitting++;
        isExact &= fitting == exponent;
        exponent = fitting;
        first = BinOf(least, exponent);
        if (first != oldFirst || exponent != oldExponent)
            Move(bins.AsSpan(0, binCount), oldFirst, oldExponent, bins);
    }

    /// <summary>Expresses bins of another width and start in those of this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(ReadOnlySpan<ulong> from, long fromFirst, int fromExponent, Span<ulong> to)
    {
        for (var i = 0; i < from.Length; i++)
        {
            var offset = BinOf(fromFirst + OffsetOf(from[i]), fromExponent, exponent) - first;
            to[i] = ((ulong)offset << CountBits) | (from[i] & CountMask);
        }
    }

    /// <summary>
    /// Adds bins that are in any order, by counting in an array that covers the whole span.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tally(ReadOnlySpan<ulong> added, int span, Scratch work)
    {
        var counts = work.Counts.AsSpan(0, span);
        counts.Clear();
        foreach (var bin in bins.AsSpan(0, binCount))
            counts[(int)OffsetOf(bin)] += bin & CountMask;
        foreach (var bin in added)
            counts[(int)OffsetOf(bin)] += bin & CountMask;
        var merged = work.Merged;
        var length = 0;
        for (var offset = 0; offset < counts.Length; offset++)
        {
            merged[length] = ((ulong)offset << CountBits) | counts[offset];
            length += counts[offset] > 0 ? 1 : 0;
        }

        Keep(WidenToLimit(merged.AsSpan(0, length)));
    }

    /// <summary>Adds bins that are in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(ReadOnlySpan<ulong> added, Scratch work)
    {
        var ours = bins.AsSpan(0, binCount);
        var merged = work.Merged.AsSpan(0, ours.Length + added.Length);
        var next = 0;
        var length = 0;
        var nextAdded = 0;
        while (next < ours.Length && nextAdded < added.Length)
        {
            // Which comes first cannot be predicted, so it is chosen with arithmetic rather than a branch.
            var isOurs = Unsafe.BitCast<bool, byte>(ours[next] < added[nextAdded]);
            merged[length++] = added[nextAdded] + (isOurs * (ours[next] - added[nextAdded]));
            next += isOurs;
            nextAdded += 1 - isOurs;
        }

        (next < ours.Length ? ours[next..] : added[nextAdded..]).CopyTo(merged[length..]);
        Keep(WidenToLimit(JoinEqual(merged)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<ulong> JoinEqual(Span<ulong> sorted)
    {
        var last = 0;
        foreach (var bin in sorted[1..])
        {
            if (OffsetOf(bin) == OffsetOf(sorted[last]))
                sorted[last] += bin & CountMask;
            else
                sorted[++last] = bin;
        }

        return sorted[..(last + 1)];
    }

    private Span<ulong> WidenToLimit(Span<ulong> merged)
    {
        while (merged.Length > MostBins)
        {
            var oldFirst = first;
            first >>= 1;
            exponent++;
            isExact = false;
            Move(merged, oldFirst, exponent - 1, merged);
            merged = JoinEqual(merged);
        }

        return merged;
    }

    private void Keep(ReadOnlySpan<ulong> merged)
    {
        if (bins.Length < merged.Length)
            bins = GC.AllocateUninitializedArray<ulong>(
                Math.Min(MostBins, Math.Max(merged.Length, 2 * bins.Length))
            );
        merged.CopyTo(bins);
        binCount = merged.Length;
    }

    private sealed class Scratch
    {
        public ulong[] Stored { get; } = new ulong[MostBins];

        public ulong[] Added { get; } = new ulong[MostBins];

        public ulong[] Merged { get; } = new ulong[2 * MostBins];

        public ulong[] Counts { get; } = new ulong[WidestTally];

        public byte[] Bytes { get; } = new byte[MostBytesPerBin * (MostBins + 2)];
    }
}
