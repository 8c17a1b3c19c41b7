using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Interventions;

/// <summary>
/// Says what is due at a time, and when something next is. Every replicate asks about the same times, so the
/// answers are kept.
/// </summary>
internal sealed class ScheduleCache(Schedule?[] schedules)
{
    private const int IndexBits = 8;

    /// <summary>Lanes are at different times, so each has its own.</summary>
    private readonly ScheduleQueue?[] queues = new ScheduleQueue?[LaneBlock.Lanes];
    private readonly Entry?[] entries = new Entry?[1 << IndexBits];

    /// <summary>The first scheduled time after this one, or infinity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextAfter(int lane, double time) => At(lane, time).Next;

    /// <summary>
    /// The number of each schedule that is due at exactly this time, in no order. It holds until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> DueAt(int lane, double time) => CollectionsMarshal.AsSpan(At(lane, time).Due);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Entry At(int lane, double time)
    {
        var entry = entries[NumberHash.IndexOf(time, IndexBits)] ??= new();
        if (entry.Time != time)
            Fill(entry, lane, time);
        return entry;
    }

    private void Fill(Entry entry, int lane, double time)
    {
        var queue = queues[lane] ??= new(schedules);
        entry.Time = time;
        entry.Due.Clear();
        queue.FindDue(time, entry.Due);
        entry.Next = queue.NextAfter(time);
    }

    private sealed class Entry
    {
        public double Time { get; set; } = double.NaN;

        public List<int> Due { get; } = [];

        public double Next { get; set; }
    }
}
