using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Models;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// The order in which rates are summed. The kernel pays for each species whose change differs from one event
/// to the next, so events with the same or similar effects are put side by side. The order decides paths, so
/// it depends on the model alone.
/// </summary>
internal static class EventOrder
{
    /// <summary>The search is cubic, and larger models gain little from it.</summary>
    private const int MostEffectsSearched = 48;

    private static readonly ConditionalWeakTable<Model, ModelEvent[]> Known = [];

    public static ModelEvent[] Of(Model model) => Known.GetValue(model, Arrange);

    private static ModelEvent[] Arrange(Model model)
    {
        // A tree adds up fewer nodes when the rates that a species affects are neighbours. Models without
        // indexed species keep the order that stored results depend on.
        if (model.Events.Count >= RateTree.FewestEvents && model.HasIndexedSpecies)
            return
            [
                .. model.Events.OrderBy(each => each.Needs.Concat(each.Changes).FirstOrDefault().Species),
            ];

        var effects = model
            .Events.GroupBy(each => string.Join(' ', each.Changes))
            .Select(group => group.ToArray())
            .ToArray();
        if (effects.Length > MostEffectsSearched)
            return [.. effects.SelectMany(group => group)];

        var cost = Array.ConvertAll(effects, a => Array.ConvertAll(effects, b => Differences(a[0], b[0])));
        var tour = Enumerable
            .Range(0, effects.Length)
            .Select(start => NearestNeighbours(start, cost))
            .MinBy(tour => tour.Zip(tour.Skip(1), (a, b) => cost[a][b]).Sum());
        return [.. (tour ?? []).SelectMany(effect => effects[effect])];
    }

    private static List<int> NearestNeighbours(int start, int[][] cost)
    {
        List<int> tour = [start];
        while (tour.Count < cost.Length)
            tour.Add(Enumerable.Range(0, cost.Length).Except(tour).MinBy(next => cost[tour[^1]][next]));
        return tour;
    }

    private static int Differences(ModelEvent a, ModelEvent b) =>
        a
            .Changes.Except(b.Changes)
            .Concat(b.Changes.Except(a.Changes))
            .DistinctBy(change => change.Species)
            .Count();
}
