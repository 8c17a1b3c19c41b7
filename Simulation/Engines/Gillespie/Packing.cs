using System.Numerics;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Lays the changes of many slots side by side in the fractions of a few doubles, so that one select moves
/// them all.
/// </summary>
internal sealed class Packing
{
    private const int FractionBits = 52;

    /// <summary>The bits of 1. Every word has its exponent.</summary>
    private const long One = 0x3FFL << FractionBits;

    private readonly Dictionary<int, Field> fields = [];
    private readonly List<long> unchanged = [One];

    /// <summary>Makes room for every one of these changes.</summary>
    public Packing(IEnumerable<Amount> changes)
    {
        var used = 0;
        foreach (
            var counts in changes
                .GroupBy(change => change.Species, change => change.Count)
                .OrderBy(counts => counts.Key)
        )
        {
            var least = Math.Min(0, counts.Min());
            var bits = BitOperations.Log2((ulong)(Math.Max(0, counts.Max()) - least)) + 1;
            if (used + bits > FractionBits)
            {
                unchanged.Add(One);
                used = 0;
            }

            fields[counts.Key] = new(unchanged.Count - 1, used, bits, least);
            unchanged[^1] += -least << used;
            used += bits;
        }
    }

    /// <summary>How many ever change.</summary>
    public int Slots => fields.Count;

    public bool Fits => fields.Values.All(each => each.Bits <= FractionBits);

    /// <summary>A word whose every field holds no change.</summary>
    public double Unchanged(int word) => Real.FromBits((ulong)unchanged.ElementAtOrDefault(word));

    /// <summary>The words that hold these changes.</summary>
    public Dictionary<int, double> Pack(IEnumerable<Amount> changes) =>
        changes
            .GroupBy(
                change => fields[change.Species].Word,
                change => change.Count << fields[change.Species].Shift
            )
            .ToDictionary(word => word.Key, word => Real.FromBits((ulong)(unchanged[word.Key] + word.Sum())));

    /// <summary>
    /// With the other fields cleared, a word is 1 plus the field over a power of two.
    /// </summary>
    public Term Unpack(Term[] words, int slot)
    {
        if (!fields.TryGetValue(slot, out var place))
            return 0;
        var power = Math.ScaleB(1, FractionBits - place.Shift);
        var mask = Real.FromBits(One | (((1UL << place.Bits) - 1) << place.Shift));
        return Term.Fma(words[place.Word] & mask, power, place.Least - power);
    }

    /// <summary>Where one slot's change lies, counted up from its least.</summary>
    private readonly record struct Field(int Word, int Shift, int Bits, long Least);
}
