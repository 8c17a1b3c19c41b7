using System.Numerics;
using System.Runtime.InteropServices;

namespace Orleans.Sim.Simulation.Summaries;

// The mean and standard deviation of a histogram, from its exact sums.
internal sealed partial class LogHistogram
{
    /// <summary>
    /// With <paramref name="below"/>, these are the parts above 0 of values whose parts below 0 it holds.
    /// </summary>
    public (double Mean, double Sd) Moments(LogHistogram? below = null)
    {
        if (Count == 0)
            return (double.NaN, double.NaN);

        var lowest = below is null ? firstExponent : Math.Min(firstExponent, below.firstExponent);
        var (sum, squares) = SumsFrom(lowest);
        if (below?.SumsFrom(lowest) is var (sumBelow, squaresBelow))
        {
            sum -= sumBelow;
            squares += squaresBelow;
        }

        var unit = lowest - 1023 - FractionBits;
        var (mean, meanScale) = Divide(BigInteger.Abs(sum), Count);
        var (variance, varianceScale) =
            Count > 1
                ? Divide((squares * Count) - (sum * sum), (BigInteger)Count * (Count - 1))
                : (double.NaN, 0);
        return (
            Math.ScaleB(sum.Sign < 0 ? -mean : mean, meanScale + unit),
            Math.ScaleB(Math.Sqrt(variance), (varianceScale / 2) + unit)
        );
    }

    /// <summary>
    /// The correctly rounded quotient, as a double times an even power of two, so that nothing overflows.
    /// </summary>
    private static (double Value, int Scale) Divide(BigInteger top, BigInteger bottom)
    {
        var scale = ((int)(top.GetBitLength() - bottom.GetBitLength()) - 60) & ~1;
        var quotient =
            scale < 0 ? BigInteger.DivRem(top << -scale, bottom) : BigInteger.DivRem(top, bottom << scale);
        return ((long)quotient.Quotient | (quotient.Remainder.IsZero ? 0L : 1L), scale);
    }

    /// <summary>Adds <paramref name="value"/> times 2^<paramref name="shift"/>, lowest word first.</summary>
    private static void AddShifted(Span<ulong> words, UInt128 value, int shift)
    {
        AddAt(words, shift / 64, (UInt128)(ulong)value << (shift % 64));
        AddAt(words, (shift / 64) + 1, (value >> 64) << (shift % 64));

        static void AddAt(Span<ulong> words, int word, UInt128 carry)
        {
            for (; carry != 0; word++)
            {
                carry += words[word];
                words[word] = (ulong)carry;
                carry >>= 64;
            }
        }
    }

    /// <summary>
    /// The sums of the values and of their squares, in units of the last bit at this exponent. They are added
    /// in place, since each operation on a BigInteger makes a new one.
    /// </summary>
    private (BigInteger Sum, BigInteger Squares) SumsFrom(int lowest)
    {
        // An octave's squares take 192 bits, and one more word holds the carries.
        var words = (2 * Math.Max(0, firstExponent + octaves.Length - lowest) / 64) + 5;
        Span<ulong> sum = stackalloc ulong[words];
        Span<ulong> squares = stackalloc ulong[words];
        foreach (var (exponent, octave) in Octaves())
        {
            AddShifted(sum, octave.Sum, exponent - lowest);
            AddShifted(squares, octave.SquaresLow, 2 * (exponent - lowest));
            AddShifted(squares, octave.SquaresHigh, (2 * (exponent - lowest)) + 64);
        }

        return (new(MemoryMarshal.AsBytes(sum)), new(MemoryMarshal.AsBytes(squares)));
    }
}
