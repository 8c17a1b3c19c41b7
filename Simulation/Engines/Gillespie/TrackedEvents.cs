using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// How events move the <see cref="TrackedSlots"/>. A reading that is a sum of whole multiples of species, as
/// a total is, changes by a fixed whole number in each event. So it is kept exactly as one more slot that
/// events change, at a cost that does not grow with the number of species.
/// </summary>
internal sealed class TrackedEvents
{
    /// <summary>Keeps each change far below 2^53.</summary>
    private const double LargestWeight = 1024;

    /// <summary>Shared terms could make the walk through an expression take exponential time.</summary>
    private const int MostTermsWalked = 100 * Limits.Species;

    private readonly List<LiveEvent> events;
    private FlatLists<Amount>? speciesChanges;
    private FlatLists<Amount>? trackedChanges;

    public TrackedEvents(Point point, List<LiveEvent> events)
    {
        this.events = events;
        Layout = LaneLayout.For(point, hasBarrier: false);
        var tracked = new TrackedSlots(point, Layout);
        Levels = new double[Layout.TimeSlot];
        Array.Fill(Levels, double.NegativeInfinity);
        foreach (var (w, slot) in tracked.Watched.Index())
            Levels[slot] = point.LevelOf(w);
        if (!IsTracking)
        {
            Changes = [.. events.Select(live => live.Event.Changes.ToArray())];
            return;
        }

        var sums = WholeSums(tracked, point.Start.Length);
        var weights = sums.SelectMany(sum => sum.Value, (sum, term) => (Slot: sum.Key, term))
            .ToLookup(each => each.term.Species, each => new Amount(each.Slot, each.term.Count));
        Changes = [.. events.Select(live => ChangesOf(live.Event))];
        Rest = SlotUpdate.IfNeeded(Layout, (before, after) =>
        {
            tracked.Read(after, sums.ContainsKey);
            tracked.AddStep(before, after);
        });

        Amount[] ChangesOf(ModelEvent each) =>
            [
                .. tracked.ChangesWithCounts(each),
                .. ModelEvent.Sum(
                    each.Changes.SelectMany(
                        change => weights[change.Species],
                        (change, weight) => weight with { Count = weight.Count * change.Count }
                    )
                ),
            ];
    }

    public LaneLayout Layout { get; }

    public bool IsTracking => Layout.TrackedCount > 0;

    /// <summary>For each slot, the level at which it is extinct. Nothing falls to that of one that is not watched.</summary>
    public double[] Levels { get; }

    /// <summary>For each event, its changes to the species and then to tracked slots.</summary>
    public Amount[][] Changes { get; }

    /// <summary>For each event, its changes to the species alone.</summary>
    public FlatLists<Amount> SpeciesChanges =>
        speciesChanges ??= new(events.Select(live => live.Event.Changes));

    /// <summary>For each event, its changes to the tracked slots alone.</summary>
    public FlatLists<Amount> TrackedChanges =>
        trackedChanges ??= new(events.Zip(Changes, (live, all) => all[live.Event.Changes.Count..]));

    /// <summary>What is still to be worked out after those changes, if anything is.</summary>
    public SlotUpdate? Rest { get; }

    /// <summary>The multiple of each species in a term, or null if it is not such a sum.</summary>
    private static List<Amount>? AsWholeSum(Term value, int speciesCount)
    {
        List<Amount> found = [];
        Stack<(Term Term, double Weight)> pending = new([(value, 1)]);
        for (var walked = 0; pending.TryPop(out var next); walked++)
        {
            var (term, weight) = next;
            var (a, b, _) = term.Operands;
            if (walked > MostTermsWalked || !double.IsInteger(weight) || Math.Abs(weight) > LargestWeight)
                return null;
            switch (term.Op)
            {
                case Op.Constant
                    when double.IsInteger(term.Value) && Math.Abs(term.Value) <= Limits.Coefficient:
                    break;
                case Op.Input when term.Graph!.NodeOf(term).A is var slot && slot < speciesCount:
                    found.Add(new(slot, (long)weight));
                    break;
                case Op.Add or Op.Subtract:
                    pending.Push((a, weight));
                    pending.Push((b, term.Op == Op.Add ? weight : -weight));
                    break;
                case Op.Multiply when a.IsConstant || b.IsConstant:
                    pending.Push(a.IsConstant ? (b, weight * a.Value) : (a, weight * b.Value));
                    break;
                default:
                    return null;
            }
        }

        return found;
    }

    /// <summary>The readings that are such sums, by slot.</summary>
    private Dictionary<int, List<Amount>> WholeSums(TrackedSlots tracked, int speciesCount)
    {
        var graph = new Graph();
        Term[] slots = [.. Enumerable.Range(0, Layout.TimeSlot + 1).Select(slot => graph.Input(slot))];
        Dictionary<int, List<Amount>> sums = [];
        foreach (var (slot, value) in tracked.Readings(slots))
        {
            if (AsWholeSum(value, speciesCount) is { } sum)
                sums[slot] = sum;
        }

        return sums;
    }
}
