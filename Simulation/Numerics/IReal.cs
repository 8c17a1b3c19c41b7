using Orleans.Sim.Simulation.Compilation;

namespace Orleans.Sim.Simulation.Numerics;

/// <summary>
/// Arithmetic that either happens now (<see cref="Real"/>) or is recorded for a kernel (<see cref="Term"/>).
/// A formula written once against it gives the same bits both ways.
/// </summary>
internal interface IReal<T>
    where T : struct, IReal<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ~(T a);

    static abstract T operator <<(T a, int distance);

    static abstract T operator >>(T a, int distance);

    static abstract T Fma(T a, T b, T c);

    static abstract T AddBits(T a, T b);

    static abstract T MirrorBytes(T a);

    static abstract T Abs(T a);

    static abstract T Floor(T a);

    static abstract T Less(T a, T b);

    static abstract T Equal(T a, T b);

    static abstract T Select(T mask, T then, T otherwise);
}
