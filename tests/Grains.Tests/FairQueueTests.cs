using Orleans.Sim.Grains.Replicates;

namespace Orleans.Sim.Grains.Tests;

public sealed class FairQueueTests
{
    [Fact]
    public void Studies_get_equal_time_and_low_ranks_go_first()
    {
        var (queue, order) = (new FairQueue(), new List<string>());
        foreach (var (study, rank) in new[] { ("huge", 3), ("huge", 1), ("huge", 2), ("small", 9), ("small", 8), ("small", 7),
            ("small", 6) })
            queue.Add(study, rank, () => order.Add($"{study} {rank}"));

        while (queue.Count > 0)
        {
            var (study, job) = queue.Take();
            job();
            queue.Finish(study, Pacing.Range * (study == "huge" ? 1 : 0.4));
        }

        Assert.Equal(["small 6", "small 7", "small 8", "huge 1", "small 9", "huge 2", "huge 3"], order);
    }
}
