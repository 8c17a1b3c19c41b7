using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Engines.Stepping;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Steps several replicates that each have a <see cref="RateTree"/>. Within a step, each part waits for the
/// one before it. So all lanes take one part before any takes the next, and the processor overlaps their
/// waits.
/// </summary>
internal sealed class TreeLanes(ScalarGillespie[] steps, RateTree[] trees) : ScalarLanes([.. steps])
{
    /// <summary>With more, their trees crowd each other out of the cache.</summary>
    public const int Lanes = 2;

    private readonly RateTree.Search[] searches = new RateTree.Search[steps.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ulong Take(int lanes)
    {
        foreach (var step in steps.AsSpan(0, lanes))
            step.CatchUp();
        var withoutEvent = Wait(lanes);
        for (var level = trees[0].Depth; level > 0; level--)
        {
            for (var lane = 0; lane < lanes; lane++)
                trees[lane].Descend(ref searches[lane]);
        }

        return Apply(lanes, withoutEvent);
    }

    public override void Swap(int from, int to)
    {
        base.Swap(from, to);
        (steps[from], steps[to]) = (steps[to], steps[from]);
        (trees[from], trees[to]) = (trees[to], trees[from]);
    }

    /// <summary>
    /// Gives a bit for each lane that has no event. Its search is made all the same, and ignored.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private ulong Wait(int lanes)
    {
        ulong withoutEvent = 0;
        for (var lane = 0; lane < lanes; lane++)
        {
            var pick = steps[lane].Wait();
            searches[lane].Begin(pick ?? 0);
            withoutEvent |= pick is null ? 1UL << lane : 0;
        }

        return withoutEvent;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private ulong Apply(int lanes, ulong withoutEvent)
    {
        var flagged = withoutEvent;
        for (var lane = 0; lane < lanes; lane++)
        {
            if ((withoutEvent & (1UL << lane)) == 0 && steps[lane].Apply(trees[lane].EventAt(searches[lane])))
                flagged |= 1UL << lane;
        }

        return flagged;
    }
}
