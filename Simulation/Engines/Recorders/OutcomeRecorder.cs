using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Engines.Recorders;

/// <summary>
/// Adds to a summary how each replicate ended: who went extinct and when, and the final sizes.
/// </summary>
internal sealed class OutcomeRecorder(SampleSummary summary, ReplicateRules rules)
{
    private readonly Extinctions extinctions = rules.Extinctions;

    /// <summary>The slot of each watched quantity.</summary>
    private readonly int[] watch = rules.Tracker.Slots.Watched;

    /// <summary>Whether <see cref="EndWithFirst"/> records all that <see cref="End"/> would.</summary>
    public bool NeedsOnlyFirstTimes => summary.FinalSizes.Length == 0;

    /// <summary>For a replicate in which only this one went extinct.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndWithFirst(int loser, double time, long events)
    {
        summary.CountReplicate(events);
        summary.First[loser].Add(time);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End(int lane, long events, LaneView state)
    {
        summary.CountReplicate(events);
        var loser = extinctions.LoserIn(lane);
        if (loser >= 0)
            summary.First[loser].Add(extinctions.TimeOf(lane, loser));
        else
            CreditRarest(state);
        if (extinctions.CountIn(lane) > (loser >= 0 ? 1 : 0))
            AddOthers(lane, loser);
        for (var species = 0; species < summary.FinalSizes.Length; species++)
            summary.FinalSizes[species].Add(state[species]);
    }

    private static double Latest(ReadOnlySpan<double> times)
    {
        var latest = 0.0;
        foreach (var time in times)
            latest = Math.Max(latest, time);
        return latest;
    }

    /// <summary>With no loser, the earliest of these were a tie.</summary>
    private void AddOthers(int lane, int loser)
    {
        var earliest = double.PositiveInfinity;
        for (var w = 0; w < watch.Length; w++)
        {
            if (w == loser || !extinctions.IsExtinct(lane, w))
                continue;
            summary.Later[w].Add(extinctions.TimeOf(lane, w));
            earliest = Math.Min(earliest, extinctions.TimeOf(lane, w));
        }

        if (loser < 0)
            summary.Tie.Add(earliest);
        if (summary.AllLost is { } allLost && extinctions.CountIn(lane) == watch.Length)
            allLost.Add(Latest(extinctions.TimesIn(lane)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CreditRarest(LaneView state)
    {
        var least = double.PositiveInfinity;
        foreach (var slot in watch)
            least = state[slot] < least ? state[slot] : least;
        var equals = 0u;
        foreach (var slot in watch)
            equals += state[slot] == least ? 1u : 0;
        for (var w = 0; w < watch.Length; w++)
        {
            if (state[watch[w]] == least)
                summary.RarestCredit[w] += SampleSummary.WholeCredit / equals;
        }
    }
}
