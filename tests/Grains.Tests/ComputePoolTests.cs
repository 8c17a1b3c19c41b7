using Orleans.Sim.Grains.Replicates;

namespace Orleans.Sim.Grains.Tests;

public sealed class ComputePoolTests
{
    [Fact]
    public async Task Studies_take_turns_and_low_ranks_go_first()
    {
        using var pool = new ComputePool(1);
        using var gate = new ManualResetEventSlim();
        List<string> order = [];
        var held = pool.Run("gate", 0, () => gate.Wait(Rig.Hang), default);
        var jobs = new[] { ("huge", 3), ("huge", 1), ("huge", 2), ("small", 9) }
            .Select(job => pool.Run(job.Item1, job.Item2, () => Note($"{job.Item1} {job.Item2}"), default))
            .ToList();

        gate.Set();
        await Task.WhenAll([held, .. jobs]);

        Assert.Equal(["huge 1", "small 9", "huge 2", "huge 3"], order);

        bool Note(string name)
        {
            order.Add(name);
            return true;
        }
    }
}
