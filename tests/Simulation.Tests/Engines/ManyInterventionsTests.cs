using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Interventions;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Tests;

public sealed class ManyInterventionsTests
{
    [Fact]
    public void An_agenda_agrees_with_asking_every_schedule_at_any_time()
    {
        var random = new Random(1);
        var schedules = Intervener.Schedules(
            Listing(40, i =>
                i % 2 == 0 ? $"every: 0.{i + 1}" : $"at: [0, {random.Next(9)}, {random.Next(9)}.3]"
            )
        );
        var scheduleQueue = new ScheduleQueue(schedules);
        var time = 0.0;
        for (var i = 0; i < 2000; i++)
        {
            List<int> due = [];
            scheduleQueue.FindDue(time, due);
            var next = schedules.Min(each => each.NextAfter(time));

            Assert.Equal(
                Enumerable.Range(0, 40).Where(n => schedules[n].NextAfter(Math.BitDecrement(time)) == time),
                due.Order()
            );
            Assert.Equal(next, scheduleQueue.NextAfter(time));
            time = random.Next(20) == 0 ? random.Next(100) / 10.0 : next;
        }
    }

    [Fact]
    public void Lanes_at_more_times_than_are_kept_get_the_answers_of_their_own_queues()
    {
        var random = new Random(2);
        var schedules = Intervener.Schedules(Listing(5, i => $"every: 0.{i + 2}"));
        var cache = new ScheduleCache(schedules);
        var times = new double[8];
        for (var i = 0; i < 20_000; i++)
        {
            var lane = random.Next(times.Length);
            var queue = new ScheduleQueue(schedules);
            List<int> due = [];
            queue.FindDue(times[lane], due);
            var next = queue.NextAfter(times[lane]);

            Assert.Equal(due.Order(), cache.DueAt(lane, times[lane]).ToArray().Order());
            Assert.Equal(next, cache.NextAfter(lane, times[lane]));
            times[lane] = random.Next(1000) == 0 ? 0 : next;
        }
    }

    /// <summary>A binomial with a chance of 1 gives its n.</summary>
    [Theory]
    [InlineData("binomial(7, 1)", "binomial(9, 1)", 7, 9)]
    [InlineData("binomial(7, 1)", "binomial(2 * binomial(4, 1), 1)", 7, 8)]
    public void Each_draw_of_a_set_is_used_and_an_inner_one_comes_first(
        string a,
        string b,
        int wantedA,
        int wantedB
    )
    {
        var point = Runs.Inline(
            "A: 1, B: 1",
            "A -> B @ 0",
            $"until: 2\ninterventions: {{x: {{at: 1, set: {{A: '{a}', B: '{b}'}}}}}}"
        ).Point;
        double[] last = [];
        point.Engine.Replay(point, 0, (_, _, sizes) => last = sizes.ToArray());

        Assert.Equal([wantedA, wantedB], last);
    }

    [Fact]
    public void A_firing_looks_only_at_its_own_schedule()
    {
        var scheduleQueue = new ScheduleQueue(Intervener.Schedules(Listing(1000, i => $"every: {1000 + i}")));
        List<int> due = [];
        for (var time = scheduleQueue.NextAfter(0); time < 2000; time = scheduleQueue.NextAfter(time))
            scheduleQueue.FindDue(time, due);

        Assert.Equal(Enumerable.Range(0, 1000), due);
        Assert.Equal(2000, scheduleQueue.Lookups);
    }

    [Theory]
    [InlineData("gillespie")]
    [InlineData("ode")]
    public void Preparing_interventions_with_parameters_of_their_own_is_linear(string engine)
    {
        Assert.InRange(Allocated(1000), 0, 15 * Allocated(100));

        long Allocated(int count)
        {
            var point = Listing(count, i => $"at: {i + 1}", $"engine: {engine}");
            point.Run(0, 1);
            var before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Null(point.Run(0, 1).Failure);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    private static Point Listing(int count, Func<int, string> trigger, string rest = "")
    {
        var numbers = Enumerable.Range(0, count).ToList();
        var listed = numbers.Select(i => $"  i{i}: {{{trigger(i)}, set: {{N: N + p{i}}}}}\n");
        return Runs.Inline(
            "N: 100",
            "N -> 0 @ 0.01 * N",
            $"interventions:\n{string.Concat(listed)}until: {count}\n{rest}",
            $"parameters: {{{string.Join(", ", numbers.Select(i => $"p{i}: 1"))}}}"
        ).Point;
    }
}
