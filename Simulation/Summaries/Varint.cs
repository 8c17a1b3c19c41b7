using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// The 7-bit counts of <see cref="Binary"/>, in a span. A stream would take a virtual call for each byte.
/// </summary>
internal static class Varint
{
    public const int MostBytes = 10;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Put(Span<byte> bytes, ref int at, ulong value)
    {
        for (; value >= 128; value >>= 7)
            bytes[at++] = (byte)(value | 128);
        bytes[at++] = (byte)value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PutWide(Span<byte> bytes, ref int at, UInt128 value)
    {
        Put(bytes, ref at, (ulong)value);
        Put(bytes, ref at, (ulong)(value >> 64));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Take(ReadOnlySpan<byte> bytes, ref int at)
    {
        ulong value = 0;
        for (var shift = 0; at < bytes.Length; shift += 7)
        {
            var part = bytes[at++];
            value |= (ulong)(part & 127) << shift;
            if (part < 128)
                return value;
        }

        throw new EndOfStreamException();
    }
}
