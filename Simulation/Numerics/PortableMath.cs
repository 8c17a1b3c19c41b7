using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Numerics;

/// <summary>
/// Elementary functions built from IEEE operations alone, with no branch. <see cref="Math.Exp"/> and its kin
/// call the platform's C library, whose last bit differs between machines, and one bit is enough to change a
/// replicate's path.
/// </summary>
internal static class PortableMath
{
    public const double Ln10 = 2.302585092994046;

    private const double Ln2 = 0.6931471805599453,
        Ln2Tail = 2.3190468138462996e-17;
    private const double TwoTo52 = 4503599627370496,
        SmallestNormal = 2.2250738585072014e-308;

    // Taylor series, long enough that truncation is below the rounding error on each reduced range.
    private static readonly double[] ExpSeries = [.. Enumerable.Range(2, 13).Select(n => 1 / Factorial(n))];
    private static readonly double[] AtanhSeries =
    [
        .. Enumerable.Range(2, 11).Select(n => 2.0 / ((2 * n) + 1)),
    ];
    private static readonly double[] SinSeries =
    [
        .. Enumerable.Range(1, 8).Select(n => (n % 2 == 0 ? 1 : -1) / Factorial((2 * n) + 1)),
    ];
    private static readonly double[] CosSeries =
    [
        .. Enumerable.Range(1, 9).Select(n => (n % 2 == 0 ? 1 : -1) / Factorial(2 * n)),
    ];

    public static double Exp(double x) => Exp<Real>(x, 0).Value;

    public static double Log(double x) => Log<Real>(x).Value;

    public static double Pow(double x, double y) => Pow<Real>(x, y).Value;

    public static T Apply<T>(Op op, T a, T b)
        where T : struct, IReal<T> =>
        op switch
        {
            Op.Exp => Exp<T>(a, 0),
            Op.Log => Log(a),
            Op.Log10 => Log10(a),
            Op.Sin => Sin(a, quarterTurns: 0),
            Op.Cos => Sin(a, quarterTurns: 1),
            Op.Tanh => Tanh(a),
            Op.Pow => Pow(a, b),
            Op.Round => WithSignOf(T.Floor(T.Abs(a) + 0.49999999999999994), a),
            Op.Mod => Mod(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "Not a composite function."),
        };

    /// <summary>The polynomial with these coefficients, lowest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Polynomial<T>(T x, ReadOnlySpan<double> coefficients)
        where T : struct, IReal<T>
    {
        T sum = coefficients[^1];
        for (var i = coefficients.Length - 2; i >= 0; i--)
            sum = T.Fma(sum, x, coefficients[i]);
        return sum;
    }

    /// <summary>
    /// The number in [1, 2) that has the low 52 bits of <paramref name="bits"/> as its fraction.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Significand<T>(T bits)
        where T : struct, IReal<T> => (bits & Real.FromBits((1UL << 52) - 1)) | 1.0;

    /// <summary>
    /// 2^52 plus the exponent field of a positive number: an integer conversion that every vector width has.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T OffsetExponent<T>(T x)
        where T : struct, IReal<T> => (x >> 52) | TwoTo52;

    /// <summary>e^(x + tail), within 1 unit in the last place.</summary>
    private static T Exp<T>(T x, T tail)
        where T : struct, IReal<T>
    {
        var isModerate = T.Less(T.Abs(x), 800);
        var doublings = T.Floor(T.Fma(x, 1 / Ln2, 0.5));
        var rest = T.Fma(doublings, -Ln2, x);
        var restTail = T.Fma(doublings, -Ln2Tail, tail);
        var whole = rest + restTail;
        var lead = 1 + rest;
        var near =
            lead + (T.Fma(whole * whole, Polynomial(whole, ExpSeries), restTail) + (rest - (lead - 1)));

        // Two factors, since one power of two could not reach the subnormal numbers.
        var half = T.Floor(doublings * 0.5);
        var scaled = near * PowerOfTwo(half) * PowerOfTwo(doublings - half);
        return T.Select(isModerate, scaled, T.Select(T.Less(x, 0), 0, x * double.PositiveInfinity));
    }

    /// <summary>Within 1 unit in the last place.</summary>
    private static T Log<T>(T x)
        where T : struct, IReal<T> => LogOrEdge(x, LogInTwoParts(x).Lead);

    /// <summary>Within 1 unit in the last place, and exact at powers of ten.</summary>
    private static T Log10<T>(T x)
        where T : struct, IReal<T>
    {
        const double PerLn10 = 0.4342944819032518;
        const double PerLn10Tail = 1.098319650216765e-17;
        var (lead, tail) = LogInTwoParts(x);
        return LogOrEdge(x, T.Fma(lead, PerLn10, T.Fma(lead, PerLn10Tail, tail * PerLn10)));
    }

    /// <summary>Within 2 units in the last place, and exact for cases such as 4^0.5.</summary>
    private static T Pow<T>(T x, T y)
        where T : struct, IReal<T>
    {
        var size = T.Abs(x);
        var (lead, tail) = LogInTwoParts(size);
        lead = LogOrEdge(size, lead);
        var product = y * lead;
        var power = Exp(product, T.Fma(y, tail, T.Fma(y, lead, -product)));
        var signed = T.Select(T.Equal(T.Floor(y * 0.5) * 2, y), power, -power);
        var ofWhole = T.Select(T.Equal(size, 1) & T.Equal(T.Abs(y), double.PositiveInfinity), 1, signed);
        var ofNegative = T.Select(
            T.Equal(T.Floor(y), y),
            ofWhole,
            T.Select(T.Equal(size, double.PositiveInfinity), power, double.NaN)
        );
        return T.Select(T.Equal(y, 0) | T.Equal(x, 1), 1, T.Select(T.Less(x, 0), ofNegative, power));
    }

    /// <summary>
    /// Has the sign of <paramref name="b"/>. A quotient that rounds up to a whole number, as 1.7 / 0.1 does,
    /// leaves 0.
    /// </summary>
    private static T Mod<T>(T a, T b)
        where T : struct, IReal<T>
    {
        var times = T.Floor(a / b);
        var rest = T.Select(T.Equal(times, 0), T.Select(T.Less(WithSignOf(a, b), 0), b, a), a - (b * times));
        return T.Select(T.Less(WithSignOf(rest, b), 0), 0, rest);
    }

    /// <summary>sin(x + quarterTurns pi/2), within 3e-16 for |x| up to 1e12.</summary>
    private static T Sin<T>(T x, double quarterTurns)
        where T : struct, IReal<T>
    {
        var turns = T.Floor(T.Fma(x, 2 / Math.PI, 0.5));
        var rest = T.Fma(turns, -6.123233995736766e-17, T.Fma(turns, -Math.PI / 2, x));
        var square = rest * rest;
        var quadrant = turns + quarterTurns;
        quadrant = T.Fma(T.Floor(quadrant * 0.25), -4, quadrant);
        var value = T.Select(
            T.Equal(quadrant, 0) | T.Equal(quadrant, 2),
            T.Fma(rest * square, Polynomial(square, SinSeries), rest),
            T.Fma(square, Polynomial(square, CosSeries), 1)
        );
        return T.Select(T.Less(quadrant, 2), value, -value);
    }

    /// <summary>Within 4 units in the last place.</summary>
    private static T Tanh<T>(T x)
        where T : struct, IReal<T>
    {
        var y = -2 * T.Abs(x);
        var lessOne = T.Select(T.Less(-0.35, y), T.Fma(y * y, Polynomial(y, ExpSeries), y), Exp<T>(y, 0) - 1);
        return WithSignOf(T.Abs(lessOne) / (2 + lessOne), x);
    }

    /// <summary>
    /// ln x = e ln 2 + 2 atanh((m - 1)/(m + 1)) for finite positive x, as a sum of two doubles good to 1e-19.
    /// </summary>
    private static (T Lead, T Tail) LogInTwoParts<T>(T x)
        where T : struct, IReal<T>
    {
        var isTiny = T.Less(x, SmallestNormal);
        x = T.Select(isTiny, x * TwoTo52, x);
        var m = Significand(x);
        var isHigh = T.Less(1.4142135623730951, m);
        var exponent =
            OffsetExponent(x) - T.Select(isTiny, TwoTo52 + 1075, TwoTo52 + 1023) + T.Select(isHigh, 1, 0);
        var f = T.Select(isHigh, m * 0.5, m) - 1;

        var inverse = 1 / (2 + f);
        var s = f * inverse;
        var sTail = T.Fma(-s, f, T.Fma(-2, s, f)) * inverse;
        var square = s * s;
        var cube = square * s;
        var cubeTail = T.Fma(T.Fma(s, s, -square), s, T.Fma(square, s, -cube));
        var third = cube * (2.0 / 3);
        var thirdTail = T.Fma(
            cube,
            3.700743415417188e-17,
            T.Fma(cubeTail, 2.0 / 3, T.Fma(cube, 2.0 / 3, -third))
        );
        var tail = T.Fma(
            cube * square,
            Polynomial(square, AtanhSeries),
            T.Fma(sTail, T.Fma(2, square, 2), thirdTail)
        );

        var whole = exponent * Ln2;
        tail += T.Fma(exponent, Ln2Tail, T.Fma(exponent, Ln2, -whole));
        var (series, seriesTail) = ExactSum(2 * s, third);
        var (lead, leadTail) = ExactSum(whole, series);
        return ExactSum(lead, leadTail + seriesTail + tail);
    }

    /// <summary>Dekker's sum, for an <paramref name="a"/> that is zero or the larger in size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Lead, T Tail) ExactSum<T>(T a, T b)
        where T : struct, IReal<T> => (a + b, b - (a + b - a));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T LogOrEdge<T>(T x, T log)
        where T : struct, IReal<T> =>
        T.Select(
            T.Less(0, x),
            T.Select(T.Less(x, double.PositiveInfinity), log, x),
            T.Select(T.Equal(x, 0), double.NegativeInfinity, double.NaN)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T PowerOfTwo<T>(T exponent)
        where T : struct, IReal<T> => (exponent + (TwoTo52 + 1023)) << 52;

    private static T WithSignOf<T>(T size, T signed)
        where T : struct, IReal<T> => T.Select(T.Less(signed, 0), -size, size);

    private static double Factorial(int n) => n < 2 ? 1 : n * Factorial(n - 1);
}
