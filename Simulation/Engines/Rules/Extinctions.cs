using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Rules;

/// <summary>
/// The rule of extinction, and what it has found in each of several replicates. Quantities are numbered among
/// the watched.
/// </summary>
internal sealed class Extinctions
{
    private readonly Tracker tracker;

    /// <summary>The slot of each.</summary>
    private readonly int[] watch;
    private readonly double[] levels;
    private readonly Tally[] tallies;

    /// <summary>For each replicate, when each first went extinct, or infinity.</summary>
    private readonly double[] times;

    /// <summary>
    /// The species that each one's fall sets to 0. Null if that is always just itself, and changes no other
    /// slot.
    /// </summary>
    private readonly int[][]? emptied;
    private readonly bool[] hasJustFallen;

    public Extinctions(Point point, Tracker tracker, int replicates)
    {
        this.tracker = tracker;
        watch = tracker.Slots.Watched;
        levels = [.. watch.Select((_, w) => point.LevelOf(w))];
        tallies = new Tally[replicates];
        times = new double[replicates * watch.Length];
        hasJustFallen = new bool[watch.Length];
        var setup = point.Setup;
        if (
            tracker.Slots.Count > 0
            || !setup.Observed.Removes
            || setup.Watch.Any(each => each >= setup.SpeciesCount)
        )
            emptied = Array.ConvertAll(setup.Watch, setup.EmptiedBy);
    }

    public int WatchedCount => watch.Length;

    /// <summary>Whether one that falls can bring down no other.</summary>
    public bool FallSingly => emptied is null;

    /// <summary>
    /// Whether a second fall can change a size. It cannot if nothing is emptied, or if all that is at or
    /// below the threshold is 0 already.
    /// </summary>
    public static bool MattersAgain(Point point, int watched)
    {
        var setup = point.Setup;
        var level = point.LevelOf(watched);
        var quantity = setup.Watch[watched];

        // Release 0.2 took the species of generations for whole here, and its results must stay the same.
        var isWhole =
            setup.Engine.CountsIndividuals
            || (setup.Model.Kind == ModelKind.Generations && quantity < setup.SpeciesCount);
        return setup.EmptiedBy(quantity).Length > 0 && (isWhole ? level >= 1 : level > 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Fell(double before, double after, double level) => before > level & after <= level;

    /// <summary>It is extinct once it falls to this size.</summary>
    public double LevelOf(int watched) => levels[watched];

    public int CountIn(int replicate) => tallies[replicate].Count;

    /// <summary>The one that went extinct first and alone, or -1.</summary>
    public int LoserIn(int replicate) => tallies[replicate].Loser;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TimeOf(int replicate, int watched) => times[(replicate * watch.Length) + watched];

    public ReadOnlySpan<double> TimesIn(int replicate) =>
        times.AsSpan(replicate * watch.Length, watch.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsExtinct(int replicate, int watched) => TimeOf(replicate, watched) < double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear(int replicate)
    {
        tallies[replicate] = new() { Loser = -1 };
        for (var w = 0; w < watch.Length; w++)
            times[(replicate * watch.Length) + w] = double.PositiveInfinity;
    }

    /// <summary>
    /// Notes what fell in a step, and sets it to 0. True if that may have changed slots that the step did
    /// not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Review(int replicate, double time, LaneView before, LaneView after)
    {
        var (fallen, which) = CountFalls(before, after);
        if (fallen == 0)
            return false;
        if (fallen > 1 || emptied is not null)
            return FollowFalls(replicate, time, before, after);
        after[watch[which]] = 0;
        NoteFall(replicate, which, time, isAlone: true);
        return false;
    }

    /// <summary>How many fell in a step and, if that is one, which.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Fallen, int Which) CountFalls(LaneView before, LaneView after)
    {
        // Which species fell cannot be predicted, so it is found with arithmetic rather than branches.
        var fallen = 0;
        var which = 0;
        var slots = watch;
        var floors = levels.AsSpan(0, slots.Length);
        for (var w = 0; w < slots.Length; w++)
        {
            var fell = Unsafe.BitCast<bool, byte>(Fell(before[slots[w]], after[slots[w]], floors[w]));
            fallen += fell;
            which += w * fell;
        }

        return (fallen, which);
    }

    public void CopyTo(int replicate, Extinctions target, int targetReplicate)
    {
        target.tallies[targetReplicate] = tallies[replicate];
        times
            .AsSpan(replicate * watch.Length, watch.Length)
            .CopyTo(target.times.AsSpan(targetReplicate * watch.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteFall(int replicate, int w, double time, bool isAlone)
    {
        ref var first = ref times[(replicate * watch.Length) + w];
        if (first < double.PositiveInfinity)
            return;
        first = time;
        ref var tally = ref tallies[replicate];
        if (tally.Count++ == 0 && isAlone)
            tally.Loser = w;
    }

    /// <summary>Emptying one may bring down others, such as its total. They all fall together.</summary>
    private bool FollowFalls(int replicate, double time, LaneView before, LaneView after)
    {
        Array.Clear(hasJustFallen);
        var hasEmptied = false;
        while (MarkFalls(before, after) && EmptyFallen(after))
        {
            tracker.Read(after);
            hasEmptied = true;
        }

        var isAlone = hasJustFallen.AsSpan().Count(true) == 1;
        for (var w = 0; w < watch.Length; w++)
        {
            if (hasJustFallen[w])
                NoteFall(replicate, w, time, isAlone);
        }

        return hasEmptied;
    }

    /// <summary>True if it found any that were not yet marked.</summary>
    private bool MarkFalls(LaneView before, LaneView after)
    {
        var hasFound = false;
        for (var w = 0; w < watch.Length; w++)
        {
            if (!hasJustFallen[w] && Fell(before[watch[w]], after[watch[w]], levels[w]))
                hasFound = hasJustFallen[w] = true;
        }

        return hasFound;
    }

    /// <summary>True if that changed a size.</summary>
    private bool EmptyFallen(LaneView slots)
    {
        var hasChanged = false;
        for (var w = 0; w < watch.Length; w++)
        {
            if (!hasJustFallen[w])
                continue;
            foreach (var species in emptied is null ? watch.AsSpan(w, 1) : emptied[w])
            {
                hasChanged |= slots[species] != 0;
                slots[species] = 0;
            }
        }

        return hasChanged;
    }

    private struct Tally
    {
        public int Count;
        public int Loser;
    }
}
