namespace Orleans.Sim.Simulation;

/// <summary>
/// The building blocks of every stored format: little-endian numbers, 7-bit counts and length-prefixed
/// blocks.
/// </summary>
internal static class Binary
{
    private const int LargestReusedBuffer = 64 << 10;

    /// <summary>Null while it is in use, since writing one record may write another.</summary>
    [ThreadStatic]
    private static MemoryStream? idleBuffer;

    public static byte[] Write(Action<BinaryWriter> write)
    {
        var stream = idleBuffer ?? new();
        idleBuffer = null;
        stream.SetLength(0);
        write(new(stream));
        idleBuffer = stream.Capacity <= LargestReusedBuffer ? stream : null;
        return stream.ToArray();
    }

    /// <summary>
    /// Writes twice, the first time only to measure, so that a large record is never copied.
    /// </summary>
    public static byte[] WriteLarge(Action<BinaryWriter> write)
    {
        using var counter = new BinaryWriter(new CountingStream());
        write(counter);
        var bytes = LargeArrays.Allocate(checked((int)counter.BaseStream.Length));
        using var writer = new BinaryWriter(new MemoryStream(bytes));
        write(writer);
        return bytes;
    }

    public static T Read<T>(byte[] bytes, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(
            new MemoryStream(bytes, 0, bytes.Length, writable: false, publiclyVisible: true)
        );
        try
        {
            return read(reader);
        }
        catch (Exception error) when (error is IOException or FormatException or ArgumentException)
        {
            throw new InvalidDataException("the data is cut short or garbled", error);
        }
    }

    extension(BinaryWriter writer)
    {
        public void WriteCount(long count) => writer.Write7BitEncodedInt64(count);

        public void WriteWide(UInt128 value)
        {
            writer.WriteCount((long)(ulong)value);
            writer.WriteCount((long)(ulong)(value >> 64));
        }

        public void WriteBlock(ReadOnlySpan<byte> bytes)
        {
            writer.WriteCount(bytes.Length);
            writer.Write(bytes);
        }

        /// <summary>The sign of a NaN differs between processors, so all are written alike.</summary>
        public void WriteNumbers(IReadOnlyCollection<double> numbers) =>
            writer.WriteList(numbers, number => writer.Write(double.IsNaN(number) ? double.NaN : number));

        public void WriteOptional(string? text)
        {
            writer.Write(text is not null);
            if (text is not null)
                writer.Write(text);
        }

        public void WriteList<T>(IReadOnlyCollection<T> items, Action<T> writeItem)
        {
            writer.WriteCount(items.Count);
            foreach (var item in items)
                writeItem(item);
        }
    }

    extension(BinaryReader reader)
    {
        public long ReadCount() => reader.Read7BitEncodedInt64();

        public UInt128 ReadWide() => (ulong)reader.ReadCount() | ((UInt128)(ulong)reader.ReadCount() << 64);

        public byte[] ReadBlock()
        {
            var bytes = LargeArrays.Allocate(reader.ReadLength());
            reader.BaseStream.ReadExactly(bytes);
            return bytes;
        }

        /// <summary>What has been read since this position, without a copy.</summary>
        public ArraySegment<byte> BytesSince(long start) =>
            new(
                ((MemoryStream)reader.BaseStream).GetBuffer(),
                (int)start,
                (int)(reader.BaseStream.Position - start)
            );

        public double[] ReadNumbers() => reader.ReadList(reader.ReadDouble);

        public string? ReadOptional() => reader.ReadBoolean() ? reader.ReadString() : null;

        public T[] ReadList<T>(Func<T> readItem)
        {
            var items = new T[reader.ReadLength()];
            for (var i = 0; i < items.Length; i++)
                items[i] = readItem();
            return items;
        }

        /// <summary>
        /// Every item takes a byte at least, so a garbled length cannot ask for much memory.
        /// </summary>
        public int ReadLength() =>
            reader.ReadCount() is var length and >= 0
            && length <= reader.BaseStream.Length - reader.BaseStream.Position
                ? (int)length
                : throw new EndOfStreamException();
    }
}
