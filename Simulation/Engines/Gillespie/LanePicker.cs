using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Row = System.Collections.Generic.Dictionary<int, double>;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Picks an event in each lane and applies it, with no branch: it walks back from the last event, and selects
/// that event's row of changes wherever the pick falls before its running sum. A row has a value for each
/// slot, or for each word if it is packed.
/// </summary>
internal static class LanePicker
{
    /// <summary>
    /// In packed selects. A plain one often shares its comparison, which then has to leave its mask register.
    /// </summary>
    private const double CostOfPlainSelect = 1.15,
        CostOfUnpacking = 1.5;

    public static Term[] Stepped(
        Term[] before,
        Term pick,
        IReadOnlyList<(Term Sum, IReadOnlyList<Amount> Changes)> events
    )
    {
        var packing = new Packing(events.SelectMany(each => each.Changes));
        List<Row> plain =
        [
            .. events.Select(each =>
                each.Changes.ToDictionary(change => change.Species, change => (double)change.Count)
            ),
        ];
        List<Row> packed = [.. events.Select(each => packing.Pack(each.Changes))];
        if (
            !packing.Fits
            || CostOfPlainSelect * Selects(plain).Count()
                <= Selects(packed).Count() + (CostOfUnpacking * packing.Slots)
        )
            return [.. before.Zip(Walk(plain, _ => 0), (size, change) => size + change)];

        var words = Walk(packed, packing.Unchanged);
        return [.. before.Select((size, slot) => size + packing.Unpack(words, slot))];

        Term[] Walk(List<Row> rows, Func<int, double> unchanged)
        {
            Term[] chosen = [.. before.Select((_, key) => rows is [] ? 0 : ValueOf(rows[^1], key))];
            foreach (var (index, key) in Selects(rows))
                chosen[key] = Term.Select(
                    Term.Less(pick, events[index].Sum),
                    ValueOf(rows[index], key),
                    chosen[key]
                );
            return chosen;

            double ValueOf(Row row, int key) => row.GetValueOrDefault(key, unchanged(key));
        }
    }

    /// <summary>From the last event back, each value that differs from the following event's.</summary>
    private static IEnumerable<(int Event, int Key)> Selects(List<Row> rows)
    {
        for (var index = rows.Count - 2; index >= 0; index--)
        {
            var own = rows[index];
            var following = rows[index + 1];
            foreach (var key in own.Keys.Union(following.Keys))
            {
                if (own.ContainsKey(key) != following.ContainsKey(key) || own[key] != following[key])
                    yield return (index, key);
            }
        }
    }
}
