using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Numerics;

internal static class NumberHash
{
    /// <summary>2^64 over the golden ratio, which spreads round numbers over the whole range.</summary>
    private const ulong Factor = 0x9E3779B97F4A7C15;

    /// <summary>A number's place in a table of 2^<paramref name="bits"/> entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(double number, int bits) =>
        (int)((BitConverter.DoubleToUInt64Bits(number) * Factor) >> (64 - bits));
}
