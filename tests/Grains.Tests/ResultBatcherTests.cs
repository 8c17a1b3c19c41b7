using Microsoft.Extensions.Time.Testing;
using Orleans.Sim.Grains.Replicates;

namespace Orleans.Sim.Grains.Tests;

public class ResultBatcherTests
{
    [Theory]
    [InlineData(0, 2)]
    [InlineData(5, 100)]
    public void All_results_go_at_once_when_the_queue_runs_short_or_a_range_was_long(
        int milliseconds,
        int waiting
    )
    {
        var clock = new FakeTimeProvider();
        using var batcher = new ResultBatcher(clock);
        List<int> delivered = [];
        batcher.Add(() => delivered.Add(1), TimeSpan.Zero, waiting: 100);
        Assert.Empty(delivered);
        batcher.Add(() => delivered.Add(2), TimeSpan.FromMilliseconds(milliseconds), waiting);
        Assert.Equal([1, 2], delivered);
    }

    [Fact]
    public void A_held_result_does_not_wait_for_a_next_range_that_never_ends()
    {
        var clock = new FakeTimeProvider();
        using var batcher = new ResultBatcher(clock);
        var deliveries = 0;
        batcher.Add(() => deliveries++, TimeSpan.Zero, waiting: 100);
        Assert.Equal(0, deliveries);
        clock.Advance(TimeSpan.FromMilliseconds(25));
        Assert.Equal(1, deliveries);
    }

    [Fact]
    public void Nothing_is_held_once_the_pool_has_closed()
    {
        var batcher = new ResultBatcher(new FakeTimeProvider());
        var deliveries = 0;
        batcher.Add(() => deliveries++, TimeSpan.Zero, waiting: 100);
        batcher.Dispose();
        batcher.Add(() => deliveries++, TimeSpan.Zero, waiting: 100);
        Assert.Equal(2, deliveries);
    }
}
