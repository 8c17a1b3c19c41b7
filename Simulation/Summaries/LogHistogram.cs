using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// The mean, standard deviation and 5%, 50% and 95% quantiles of a quantity. NaN stands for "does not apply".
/// </summary>
internal readonly record struct Spread(double Mean, double Sd, double Q05, double Q50, double Q95)
{
    public static Spread None => new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);

    public static Spread Exactly(double value) => new(value, 0, value, value, value);
}

/// <summary>
/// A sample of finite numbers that are not negative, held as integers so that no order of adding or merging
/// changes a bit. Each power of two has exact sums and 64 bins, whose middles are within 0.8% of all that
/// they hold. That is too coarse for the quantiles of a narrow sample, so the values are also counted in
/// <see cref="LinearBins"/>.
/// </summary>
/// <param name="hasQuantiles">False if only the moments will be read, which saves the linear bins.</param>
internal sealed partial class LogHistogram(bool hasQuantiles = true)
{
    /// <summary>Each whole number below this is the low edge of a bin.</summary>
    public const int LeastWholeOffEdge = 2 * BinsPerOctave;

    private const int FractionBits = 52,
        BinBits = 6,
        BinsPerOctave = 1 << BinBits;

    private const long BitsWithinBin = (1L << (FractionBits - BinBits)) - 1;

    private Detail detail = hasQuantiles ? Detail.OnEdges : Detail.Unknown;
    private LinearBins? linear;
    private Octave?[] octaves = [];
    private int firstExponent;
    private long zeros;

    // The bits of numbers that are not negative sort as the numbers do.
    private long leastBits = long.MaxValue;
    private long greatestBits;

    /// <summary>
    /// What is known of the values within the logarithmic bins. A union has the later of its parts' kinds.
    /// </summary>
    private enum Detail
    {
        /// <summary>
        /// Each is at the low edge of its bin, as small counts are, so no linear bins are needed.
        /// </summary>
        OnEdges,
        Linear,

        /// <summary>Quantiles are not wanted, or some values come from a summary of format 1.</summary>
        Unknown,
    }

    public long Count { get; private set; }

    public static LogHistogram[] Many(int count, bool hasQuantiles = true) =>
        [.. Enumerable.Range(0, count).Select(_ => new LogHistogram(hasQuantiles))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value) & long.MaxValue;
        var exponent = (int)(bits >> FractionBits);
        Count++;
        leastBits = Math.Min(leastBits, bits);
        greatestBits = Math.Max(greatestBits, bits);
        if (exponent == 0)
        {
            zeros++;
            return;
        }

        if (detail == Detail.OnEdges && (bits & BitsWithinBin) != 0)
            RaiseDetail(Detail.Linear);
        if (detail == Detail.Linear)
            linear!.Add(Math.Abs(value));
        var slot = exponent - firstExponent;
        var octave = ((uint)slot < (uint)octaves.Length ? octaves[slot] : null) ?? OctaveOf(exponent);
        octave.Add(bits);
    }

    /// <summary>Adds a whole number below <see cref="LeastWholeOffEdge"/> so many times.</summary>
    public void AddSmallWhole(int value, int times)
    {
        var bits = BitConverter.DoubleToInt64Bits(value);
        Count += times;
        leastBits = Math.Min(leastBits, bits);
        greatestBits = Math.Max(greatestBits, bits);
        if (value == 0)
        {
            zeros += times;
            return;
        }

        if (detail == Detail.Linear)
            linear!.Add(value, times);
        OctaveOf((int)(bits >> FractionBits)).Add(bits, times);
    }

    public LogHistogram Merge(LogHistogram other)
    {
        if (other.Count == 0)
            return this;
        RaiseDetail(other.detail);
        if (detail == Detail.Linear && other.detail == Detail.Linear)
            linear!.Merge(other.linear!);
        else if (detail == Detail.Linear)
            other.AddEdgesTo(linear!);
        Count += other.Count;
        zeros += other.zeros;
        leastBits = Math.Min(leastBits, other.leastBits);
        greatestBits = Math.Max(greatestBits, other.greatestBits);
        foreach (var (exponent, theirs) in other.Octaves())
        {
            var ours = OctaveOf(exponent);
            ours.Sum += theirs.Sum;
            ours.SquaresHigh += theirs.SquaresHigh;
            ours.SquaresLow += theirs.SquaresLow;
            for (var bin = 0; bin < BinsPerOctave; bin++)
                ours.Bins[bin] += theirs.Bins[bin];
        }

        return this;
    }

    /// <summary>The bin of the value at this place in the sorted sample, counted from 1.</summary>
    public (double Low, double High) LogBinAt(long rank)
    {
        if (zeros > 0 && rank <= zeros)
            return (0, 0);
        rank -= zeros;
        for (var slot = 0; slot < octaves.Length; slot++)
        {
            if (octaves[slot] is not { } octave)
                continue;
            for (var bin = 0; bin < BinsPerOctave; bin++)
            {
                rank -= octave.Bins[bin];
                if (rank <= 0 && octave.Bins[bin] > 0)
                    return (Edge(firstExponent + slot, bin), Edge(firstExponent + slot, bin + 1));
            }
        }

        return (double.NaN, double.NaN);
    }

    /// <summary>
    /// Bounds on the value at this place, from its logarithmic bin, the sums and the extremes.
    /// </summary>
    public (double Low, double High) BoundsAt(long rank, (double Low, double High) bin)
    {
        if (bin.Low == 0 || detail == Detail.OnEdges || IsOnEdges(bin.Low))
            return (Clamp(bin.Low), Clamp(bin.Low));
        var low = Clamp(bin.Low);
        var high = Clamp(bin.High);
        return rank == 1 ? (low, low)
            : rank == Count ? (high, high)
            : (low, high);
    }

    /// <summary>Narrows bounds on the positive value at this place.</summary>
    public (double Low, double High) LinearBoundsAt(long rank, (double Low, double High) known)
    {
        if (detail != Detail.Linear)
            throw new InvalidOperationException("A quantile needs linear bins, and this summary has none.");
        var (low, high) = linear!.Bounds(rank - zeros);
        return (Math.Max(low, known.Low), Math.Min(high, known.High));
    }

    public double Clamp(double value) =>
        Math.Clamp(
            value,
            BitConverter.Int64BitsToDouble(leastBits),
            BitConverter.Int64BitsToDouble(greatestBits)
        );

    /// <summary>The bins that hold something, in order. Each includes its low end.</summary>
    public IEnumerable<(double Low, double High, long Count)> Bins()
    {
        if (zeros > 0)
            yield return (0, 0, zeros);
        foreach (var (exponent, octave) in Octaves())
        {
            for (var bin = 0; bin < BinsPerOctave; bin++)
            {
                if (octave.Bins[bin] > 0)
                    yield return (Edge(exponent, bin), Edge(exponent, bin + 1), octave.Bins[bin]);
            }
        }
    }

    /// <summary>Empties it, and keeps its memory for the next use.</summary>
    public void Clear()
    {
        Count = zeros = greatestBits = 0;
        leastBits = long.MaxValue;
        detail = hasQuantiles ? Detail.OnEdges : Detail.Unknown;
        linear?.Clear();
        foreach (var octave in octaves)
        {
            if (octave is not { IsUsed: true })
                continue;
            octave.Sum = octave.SquaresHigh = octave.SquaresLow = 0;
            octave.Bins = default;
        }
    }

    private static double Edge(int exponent, int bin) =>
        Math.ScaleB(BinsPerOctave + bin, exponent - 1023 - BinBits);

    /// <summary>
    /// Whether all values in the octave of this one are at the low edges of their bins, as its sum shows.
    /// </summary>
    private bool IsOnEdges(double value)
    {
        var octave = octaves[Math.ILogB(value) + 1023 - firstExponent]!;
        ulong edges = 0;
        for (var bin = 0; bin < BinsPerOctave; bin++)
            edges += (ulong)(octave.Bins[bin] * (BinsPerOctave + bin));
        return octave.Sum == (UInt128)edges << (FractionBits - BinBits);
    }

    private void RaiseDetail(Detail needed)
    {
        if (needed <= detail)
            return;
        detail = needed;
        if (needed == Detail.Linear)
            AddEdgesTo(linear ??= new());
    }

    private void AddEdgesTo(LinearBins target)
    {
        if (Count == 0)
            return;
        foreach (var (low, _, count) in Bins())
        {
            if (low > 0)
                target.Add(low, count);
        }
    }

    private IEnumerable<(int Exponent, Octave Octave)> Octaves()
    {
        for (var slot = 0; slot < octaves.Length; slot++)
        {
            if (octaves[slot] is { IsUsed: true } octave)
                yield return (firstExponent + slot, octave);
        }
    }

    private Octave OctaveOf(int exponent)
    {
        if (octaves.Length == 0)
            firstExponent = exponent;
        var first = Math.Min(firstExponent, exponent);
        var length = Math.Max(firstExponent + octaves.Length, exponent + 1) - first;
        if (length > octaves.Length)
        {
            var wider = new Octave?[length];
            octaves.CopyTo(wider, firstExponent - first);
            octaves = wider;
            firstExponent = first;
        }

        return octaves[exponent - firstExponent] ??= new();
    }

    /// <summary>
    /// The values that share an exponent. The halves of each square are summed apart, so no carry is lost.
    /// </summary>
    private sealed class Octave
    {
        public UInt128 Sum;
        public UInt128 SquaresHigh;
        public UInt128 SquaresLow;
        public BinCounts Bins;

        public bool IsUsed => Sum != 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(long bits)
        {
            var significand = SignificandOf(bits);
            Bins[BinOf(bits)]++;
            Sum += significand;
            SquaresHigh += Math.BigMul(significand, significand, out var low);
            SquaresLow += low;
        }

        public void Add(long bits, int times)
        {
            var significand = SignificandOf(bits);
            Bins[BinOf(bits)] += times;
            Sum += (UInt128)significand * (uint)times;
            SquaresHigh += (UInt128)Math.BigMul(significand, significand, out var low) * (uint)times;
            SquaresLow += (UInt128)low * (uint)times;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static ulong SignificandOf(long bits) =>
            ((ulong)bits & ((1UL << FractionBits) - 1)) | (1UL << FractionBits);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int BinOf(long bits) => (int)(bits >> (FractionBits - BinBits)) & (BinsPerOctave - 1);
    }

    [InlineArray(BinsPerOctave)]
    private struct BinCounts
    {
        private long first;
    }
}
