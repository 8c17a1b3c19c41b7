using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Engines.Recorders;

/// <summary>
/// Adds to a summary how the risk depends on each uncertain value. The values are drawn again, which is
/// quicker than keeping them.
/// </summary>
internal sealed class DrawRecorder(Point point, SampleSummary summary)
{
    /// <summary>More would cost time, and show nothing that these do not.</summary>
    private const int MostReplicates = 100_000,
        MostNames = 8;

    private const int Bins = 10,
        DrawsForEdges = 256;

    /// <summary>For each replicate of the range, from its first on.</summary>
    private bool[] hadExtinctions = [];
    private long firstReplicate;
    private int endedCount;

    public static DrawRecorder? For(Point point, SampleSummary summary) =>
        point.Setup.Uncertainty is null ? null : new(point, summary);

    public void BeginRange(long from, long to)
    {
        firstReplicate = from;
        hadExtinctions = new bool[Math.Max(0, Math.Min(to, MostReplicates) - from)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End(long replicate, bool hadExtinction)
    {
        if (replicate >= MostReplicates)
            return;
        hadExtinctions[replicate - firstReplicate] = hadExtinction;
        endedCount++;
    }

    /// <summary>A range that is cut short has still ended its first replicates, with no gap.</summary>
    public void EndRange(DrawnStarts starts)
    {
        if (endedCount == 0)
            return;
        var setup = point.Setup;
        var given = setup.Uncertainty!.Given.Where(setup.StateSlots.ContainsKey).Take(MostNames).ToList();
        int[] slots = [.. given.Select(name => setup.StateSlots[name])];
        var state = point.StartState();
        var first = Array.ConvertAll(slots, _ => new double[DrawsForEdges]);
        for (var replicate = 0; replicate < DrawsForEdges; replicate++)
        {
            starts.Fill(replicate, state);
            for (var i = 0; i < slots.Length; i++)
                first[i][replicate] = double.IsNaN(state[slots[i]]) ? 0 : state[slots[i]];
        }

        summary.Risks = [.. given.Zip(first, NewRisk)];
        AddRisks(starts, slots, state);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRisks(DrawnStarts starts, int[] slots, double[] state)
    {
        for (var offset = 0; offset < endedCount; offset++)
        {
            starts.Fill(firstReplicate + offset, state);
            for (var i = 0; i < slots.Length; i++)
                summary.Risks[i].Add(state[slots[i]], hadExtinctions[offset]);
        }
    }

    private static RiskByDraw NewRisk(string name, double[] draws)
    {
        Array.Sort(draws);
        return new(
            name,
            [.. Enumerable.Range(0, Bins + 1).Select(edge => draws[edge * (draws.Length - 1) / Bins])],
            new long[Bins],
            new long[Bins]
        );
    }
}
