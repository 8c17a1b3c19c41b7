using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Randomness;

/// <summary>Random variates from the low 52 bits of a word, with no branch and no table.</summary>
internal static class BranchlessDraws
{
    private const double JustBelowOne = 0.99999999999999989;
    private const double Ln2 = 0.6931471805599453;

    /// <summary>The bits of 2^53 - 1022. Each unit that is added to them adds 1.</summary>
    private const ulong ExponentOffset = 0x4340_0000_0000_0000 - 1022;

    /// <summary>sin(pi x) / x as a polynomial in x squared, within 2e-13 for x up to a half.</summary>
    private static readonly double[] SineSeries =
    [
        3.141592653589635,
        -5.167712779987959,
        2.550164035906745,
        -0.5992644339357286,
        0.08214479467064854,
        -0.007364005472115722,
        0.0004474920849077101,
    ];

    /// <summary>Strictly between 0 and 1, and as likely as 1 less itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Uniform<T>(T bits)
        where T : struct, IReal<T> => PortableMath.Significand(bits) - JustBelowOne;

    /// <summary>
    /// A second uniform from the same word. It leads with the bits that the first takes last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T OtherUniform<T>(T bits)
        where T : struct, IReal<T> => (T.MirrorBytes(bits) | 1.0) - JustBelowOne;

    /// <summary>A standard normal, by the method of Box and Muller.</summary>
    public static Term Normal(Term bits)
    {
        var angle = OtherUniform(bits) - 0.5;
        return Term.Sqrt(Exponential<Term>(bits, 0.5))
            * (angle * PortableMath.Polynomial(angle * angle, SineSeries));
    }

    /// <summary>Uniform on [0, <paramref name="limit"/>). Rounding never gives the limit itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Below<T>(T bits, T limit)
        where T : struct, IReal<T> => T.Fma(PortableMath.Significand(bits), limit, -limit);

    /// <summary>Exponential with this rate, by inversion: -ln(u) / rate, always above 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exponential<T>(T bits, T rate)
        where T : struct, IReal<T> => NegativeLog(Uniform(bits)).Over(rate);

    /// <summary>An exponential of rate 1 from the word's <see cref="OtherUniform"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Quotient<T> OtherExponential<T>(T bits)
        where T : struct, IReal<T> => NegativeLog(OtherUniform(bits));

    /// <summary>
    /// With u = m 2^-(k+1) and w = 2 - m, -ln(u) is k ln 2 + w P(w) / Q(w), a minimax fit with relative error
    /// below 4e-11.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Quotient<T> NegativeLog<T>(T u)
        where T : struct, IReal<T>
    {
        // Below 1, an exponent has no bit that the exponent of 1 lacks.
        var w = 2 - (u | 1.0);
        var p = T.Fma(
            T.Fma(T.Fma(-3.874838260490233, w, 63.53886464249845), w, -263.8966911541133),
            w,
            315.119466011561
        );
        var top = w * p;
        var q = T.Fma(
            T.Fma(T.Fma(w - 31.80610666521208, w, 245.89613029781734), w, -685.3531174244496),
            w,
            630.2389320458126
        );

        // The sum is 2^53 - k, so the fused product is k ln 2, rounded once.
        var ofHalvings = T.Fma(T.AddBits(u >> 52, Real.FromBits(ExponentOffset)), -Ln2, (1L << 53) * Ln2);
        return new(T.Fma(ofHalvings, q, top), q);
    }

    /// <summary>A value whose division is left open, so that a rate can share it.</summary>
    public readonly record struct Quotient<T>(T Top, T Bottom)
        where T : struct, IReal<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Over(T rate) => Top / (Bottom * rate);
    }
}
