using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Randomness;

/// <summary>128 bits of a point's hash, from which each replicate's stream starts.</summary>
internal readonly record struct StreamKey(ulong Low, ulong High)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    public static StreamKey Of(ReadOnlySpan<byte> hash) =>
        new(
            BinaryPrimitives.ReadUInt64LittleEndian(hash),
            BinaryPrimitives.ReadUInt64LittleEndian(hash[8..])
        );

    /// <summary>Two SplitMix64 outputs. The mix is one to one, so no two replicates start alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RandomStream For(long replicate) =>
        new(Mix(Low + ((ulong)replicate * Golden)), Mix(High + ((ulong)replicate * Golden)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}

/// <summary>
/// One replicate's generator: xoroshiro128++ (Blackman and Vigna 2021), whose state takes two slots of a
/// lane.
/// </summary>
internal struct RandomStream(ulong first, ulong second)
{
    /// <summary>
    /// The same step as <see cref="Next()"/>, recorded for a kernel. It replaces the state.
    /// </summary>
    public static Term Next(ref Term first, ref Term second)
    {
        var bits = Term.AddBits(Term.Apply(Op.RotateLeft, Term.AddBits(first, second), 17), first);
        var mixed = second ^ first;
        first = Term.Apply(Op.RotateLeft, first, 49) ^ mixed ^ (mixed << 21);
        second = Term.Apply(Op.RotateLeft, mixed, 28);
        return bits;
    }

    /// <summary>
    /// A stream for the further tries of one draw. The mixing hides what is known of the seed.
    /// </summary>
    public static RandomStream From(double seed) =>
        new StreamKey(new Real(seed).Bits, ~new Real(seed).Bits).For(1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RandomStream Load(LaneView lane, int slot) =>
        new(new Real(lane[slot]).Bits, new Real(lane[slot + 1]).Bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(LaneView lane, int slot)
    {
        lane[slot] = Real.FromBits(first);
        lane[slot + 1] = Real.FromBits(second);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        var bits = BitOperations.RotateLeft(first + second, 17) + first;
        var mixed = second ^ first;
        first = BitOperations.RotateLeft(first, 49) ^ mixed ^ (mixed << 21);
        second = BitOperations.RotateLeft(mixed, 28);
        return bits;
    }
}
