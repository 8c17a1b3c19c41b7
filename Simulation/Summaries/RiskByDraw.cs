using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// How often replicates had an extinction, by the tenth of its range in which one drawn value fell.
/// </summary>
/// <param name="Name">The uncertain name.</param>
/// <param name="Edges">
/// The least and the greatest value of some first draws, with their deciles between. They are the same in
/// every range of replicates.
/// </param>
/// <param name="Replicates">
/// How many fell between each two edges. The outermost bins take what is beyond them too.
/// </param>
/// <param name="Extinctions">How many of those had an extinction.</param>
internal sealed record RiskByDraw(string Name, double[] Edges, long[] Replicates, long[] Extinctions)
{
    public static RiskByDraw Read(BinaryReader reader) =>
        new(
            reader.ReadString(),
            reader.ReadList(reader.ReadDouble),
            reader.ReadList(reader.ReadCount),
            reader.ReadList(reader.ReadCount)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value, bool hadExtinction)
    {
        // The bin cannot be predicted, so it is found with arithmetic rather than branches.
        var bin = 0;
        foreach (var edge in Edges.AsSpan(1, Replicates.Length - 1))
            bin += Unsafe.BitCast<bool, byte>(value >= edge);
        Replicates[bin]++;
        Extinctions[bin] += Unsafe.BitCast<bool, byte>(hadExtinction);
    }

    public void Merge(RiskByDraw other)
    {
        for (var bin = 0; bin < Replicates.Length; bin++)
        {
            Replicates[bin] += other.Replicates[bin];
            Extinctions[bin] += other.Extinctions[bin];
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Name);
        writer.WriteList(Edges, writer.Write);
        writer.WriteList(Replicates, writer.WriteCount);
        writer.WriteList(Extinctions, writer.WriteCount);
    }
}
