using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Summaries;

// The stored form of a histogram.
internal sealed partial class LogHistogram
{
    /// <summary>The exponent, and the two halves of each of three sums.</summary>
    private const int CountsBeforeBins = 7;

    private const int MostBytesPerOctave =
        sizeof(ulong) + (Varint.MostBytes * (CountsBeforeBins + BinsPerOctave));

    public static LogHistogram[] ReadMany(BinaryReader reader) => reader.ReadList(() => Read(reader));

    public static void WriteMany(BinaryWriter writer, LogHistogram[] all) =>
        writer.WriteList(all, each => each.Write(writer));

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(Count);
        if (Count == 0)
            return;
        writer.WriteCount(zeros);

        // The extremes' sign bits say which detail there is. Format 1 sets neither.
        writer.Write(leastBits | (detail == Detail.Linear ? long.MinValue : 0));
        writer.Write(greatestBits | (detail == Detail.OnEdges ? long.MinValue : 0));
        if (detail == Detail.Linear)
            linear!.Write(writer);
        var used = 0;
        foreach (var octave in octaves)
            used += octave is { IsUsed: true } ? 1 : 0;
        writer.WriteCount(used);
        Span<byte> bytes = stackalloc byte[MostBytesPerOctave];
        for (var slot = 0; slot < octaves.Length; slot++)
        {
            if (octaves[slot] is not { IsUsed: true } octave)
                continue;
            writer.Write(bytes[..Encode(firstExponent + slot, octave, bytes)]);
        }
    }

    /// <summary>
    /// It keeps hold of the reader's bytes, since its linear bins are decoded only if they are needed.
    /// </summary>
    public static LogHistogram Read(BinaryReader reader)
    {
        var read = new LogHistogram();
        read.MergeStored(reader, defersLinearBins: true);
        return read;
    }

    /// <summary>Passes over a stored distribution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Skip(BinaryReader reader)
    {
        if (reader.ReadCount() == 0)
            return;
        reader.ReadCount();
        var hasLinearBins = reader.ReadInt64() < 0;
        reader.ReadInt64();
        if (hasLinearBins)
            LinearBins.Skip(reader);
        for (var left = reader.ReadCount(); left > 0; left--)
        {
            for (var i = 0; i < CountsBeforeBins; i++)
                reader.ReadCount();
            for (var bins = BitOperations.PopCount(reader.ReadUInt64()); bins > 0; bins--)
                reader.ReadCount();
        }
    }

    /// <summary>Reads a stored distribution, and adds it to this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MergeStored(BinaryReader reader, bool defersLinearBins = false)
    {
        var count = reader.ReadCount();
        if (count == 0)
            return;
        zeros += reader.ReadCount();
        var least = reader.ReadInt64();
        var greatest = reader.ReadInt64();
        var theirs =
            least < 0 ? Detail.Linear
            : greatest < 0 ? Detail.OnEdges
            : Detail.Unknown;
        RaiseDetail(theirs);
        if (theirs == Detail.Linear && detail == Detail.Linear)
            linear!.MergeStored(reader, defersLinearBins);
        else if (theirs == Detail.Linear)
            LinearBins.Skip(reader);
        Count += count;
        leastBits = Math.Min(leastBits, least & long.MaxValue);
        greatestBits = Math.Max(greatestBits, greatest & long.MaxValue);
        for (var left = reader.ReadCount(); left > 0; left--)
        {
            var exponent = (int)reader.ReadCount() & 0x7FF;
            var octave = OctaveOf(exponent);
            octave.Sum += reader.ReadWide();
            octave.SquaresHigh += reader.ReadWide();
            octave.SquaresLow += reader.ReadWide();
            for (var occupied = reader.ReadUInt64(); occupied != 0; occupied &= occupied - 1)
            {
                var bin = BitOperations.TrailingZeroCount(occupied);
                var inBin = reader.ReadCount();
                octave.Bins[bin] += inBin;
                if (detail == Detail.Linear && theirs == Detail.OnEdges)
                    linear!.Add(Edge(exponent, bin), inBin);
            }
        }
    }

    /// <summary>Gives the number of bytes that it wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Encode(int exponent, Octave octave, Span<byte> bytes)
    {
        var length = 0;
        Varint.Put(bytes, ref length, (ulong)exponent);
        Varint.PutWide(bytes, ref length, octave.Sum);
        Varint.PutWide(bytes, ref length, octave.SquaresHigh);
        Varint.PutWide(bytes, ref length, octave.SquaresLow);
        ulong occupied = 0;
        for (var bin = 0; bin < BinsPerOctave; bin++)
            occupied |= ((ulong)-octave.Bins[bin] >> 63) << bin;
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[length..], occupied);
        length += sizeof(ulong);
        for (; occupied != 0; occupied &= occupied - 1)
            Varint.Put(bytes, ref length, (ulong)octave.Bins[BitOperations.TrailingZeroCount(occupied)]);
        return length;
    }
}
