using System.Collections.Concurrent;
using Orleans.Sim.Grains.Interfaces;

namespace Orleans.Sim.Grains.Replicates;

/// <summary>The ranges that run on their point's own silo, with no replicate grain.</summary>
internal sealed class LocalRanges(RangeSimulator simulator, TimeProvider clock) : IDisposable
{
    private readonly ConcurrentDictionary<Guid, CancellationTokenSource> running = new();

    /// <summary>Runs a range to its end, or gives null once it is no longer wanted.</summary>
    public async Task<RangeReply?> Run(Guid attempt, RangeOrder order, Func<bool> isWanted)
    {
        // It has no timer and so needs no disposing, which would race with cancelling.
        var cancellation = running[attempt] = new();
        try
        {
            var work = simulator.Simulate(order, cancellation.Token);
            while (isWanted())
            {
                await work.WaitAtMost(GrainTiming.LongestPoll, clock);
                if (work.IsCompleted)
                    return await work;
            }

            await cancellation.CancelAsync();
            work.Ignore();
            return null;
        }
        finally
        {
            running.TryRemove(attempt, out _);
        }
    }

    /// <summary>False if no such range is running here.</summary>
    public bool TryCancel(Guid attempt)
    {
        if (!running.TryGetValue(attempt, out var cancellation))
            return false;
        cancellation.Cancel();
        return true;
    }

    public void Dispose()
    {
        foreach (var cancellation in running.Values)
            cancellation.Cancel();
    }
}
