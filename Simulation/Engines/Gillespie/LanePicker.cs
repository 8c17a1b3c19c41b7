using System.Numerics;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Picks an event in each lane and applies it, with no branch: it walks back from the last event, and selects that event's changes
/// wherever the pick falls before its running sum. Where it takes fewer operations, many slots' changes travel as fields of one word.
/// </summary>
internal static class LanePicker
{
    private const int FractionBits = 52;

    public static Term[] Stepped(Term[] before, Term pick, IReadOnlyList<(Term Sum, IReadOnlyList<Amount> Changes)> events)
    {
        var changes = events.Select(each => each.Changes).ToList();
        var (plain, fields) = (changes.ConvertAll(own => own.ToDictionary(each => each.Species, each => (double)each.Count)), Fields(changes));
        var packed = changes.ConvertAll(own => own.GroupBy(each => fields[each.Species].Word).ToDictionary(word => word.Key, word => Pack(word, fields)));

        // A select that shares its comparison costs a little more than one that does not, and a field two operations to unpack.
        if (fields.Values.Any(field => field.Bits > FractionBits) || 1.15 * Selects(plain).Count() <= Selects(packed).Count() + (2 * fields.Count))
            return [.. before.Zip(Walk(plain, _ => 0), (size, change) => size + change)];

        var unchanged = fields.GroupBy(each => each.Value.Word).ToDictionary(word => word.Key, word => Pack([new(word.First().Key, 0)], fields));
        var words = Walk(packed, word => unchanged.GetValueOrDefault(word));
        return [.. before.Select((size, slot) => fields.TryGetValue(slot, out var field) ? size + field.Read(words[field.Word]) : size)];

        Term[] Walk(List<Dictionary<int, double>> values, Func<int, double> usual)
        {
            Term[] chosen = [.. before.Select((_, key) => values is [.., var last] && last.TryGetValue(key, out var value) ? value : usual(key))];
            foreach (var (index, key) in Selects(values))
                chosen[key] = Term.Select(Term.Less(pick, events[index].Sum), values[index].GetValueOrDefault(key, usual(key)), chosen[key]);
            return chosen;
        }
    }

    /// <summary>From the last event back, each value that differs from the following event's.</summary>
    private static IEnumerable<(int Event, int Key)> Selects(List<Dictionary<int, double>> values) =>
        from index in Enumerable.Range(0, Math.Max(0, values.Count - 1)).Reverse()
        from key in values[index].Except(values[index + 1]).Concat(values[index + 1].Except(values[index])).Select(each => each.Key).Distinct()
        select (index, key);

    private static Dictionary<int, Field> Fields(List<IReadOnlyList<Amount>> changes)
    {
        Dictionary<int, Field> fields = [];
        var (word, used) = (0, 0);
        foreach (var counts in changes.SelectMany(own => own).GroupBy(each => each.Species, each => each.Count).OrderBy(counts => counts.Key))
        {
            var least = Math.Min(0, counts.Min());
            var bits = BitOperations.Log2((ulong)(Math.Max(0, counts.Max()) - least)) + 1;
            (word, used) = used + bits > FractionBits ? (word + 1, bits) : (word, used + bits);
            fields[counts.Key] = new(word, used - bits, bits, least);
        }

        return fields;
    }

    /// <summary>The word that holds these changes, and no change in its other fields.</summary>
    private static double Pack(IEnumerable<Amount> changes, Dictionary<int, Field> fields)
    {
        var word = fields[changes.First().Species].Word;
        return Real.FromBits((ulong)(fields.Values.Where(field => field.Word == word).Sum(field => -field.Least << field.Shift)
            + changes.Sum(change => change.Count << fields[change.Species].Shift)));
    }

    /// <summary>Where in a word's fraction one slot's change lies, counted up from its least.</summary>
    private readonly record struct Field(int Word, int Shift, int Bits, long Least)
    {
        /// <summary>Under the exponent that makes its lowest bit worth 1, the field is a whole number plus a power of two.</summary>
        public Term Read(Term word)
        {
            var power = Math.ScaleB(1, FractionBits - Shift);
            return ((word & Real.FromBits(((1UL << Bits) - 1) << Shift)) | power) - (power - Least);
        }
    }
}
