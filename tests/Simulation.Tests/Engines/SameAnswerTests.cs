using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Gillespie;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Tests;

public class SameAnswerTests
{
    private static readonly GillespieEngine[] Engines =
    [
        .. Enum.GetValues<VectorWidth>().Select(width => new GillespieEngine(width)),
        new(Machine.WidestVector) { FewestEventsInTable = 1 },
    ];

    private static readonly string[] Rules =
    [
        "",
        "extinction: {stop: all}",
        "extinction: {at: 2, stop: never}",
        "extinction: {at: 0.5, stop: all}",
        "extinction: {at: 3}",
        "record: {every: 0.7, trajectories: 70}",
        "record: {every: 1}\nextinction: {at: 1}",
    ];

    [Fact]
    public void Every_width_agrees_on_the_built_in_models()
    {
        foreach (var model in Bundled.Models.Names)
            Assert.All(Rules, rule =>
                Assert.Null(
                    Agreed(TestStudies.Read($"model: {model}\nuntil: 3\n{rule}").At(0).Point, 90).Failure
                )
            );
    }

    [Theory]
    [InlineData("")]
    [InlineData("interventions: {a: {every: 0.7, set: {A: A + 1}}, b: {rate: 0.5, set: {B: 'poisson(2)'}}}")]
    public void Every_width_agrees_on_random_models(string interventions)
    {
        var side = Gen.OneOf("0", "A", "B", "2 A", "A + B", "3 B");
        var term = Seeded.Expressions(2, "A", "B", "A", "B", "0.5", "3", "0");
        var rate = Gen.Select(Gen.OneOf("{0}", "abs({0})", "min(abs({0}), 9) * A"), term, (form, x) =>
            string.Format(form, x)
        );
        var events = Gen.Select(side, side, rate, (left, right, r) => $"{left} -> {right} @ {r}").Array[1, 4];
        var rule = Gen.OneOf(
            Gen.OneOf(Rules),
            Gen.OneOf(Rules),
            term.Select(x => $"extinction:\n  safe_when: A > 6 and {x}")
        );
        var points = Gen.Select(
            Gen.Int[0, 6],
            events,
            rule,
            Gen.OneOf("", "negative_rates: zero"),
            (a, all, rules, negatives) =>
                Runs.Inline(
                    $"A: {a}, B: 4",
                    string.Join(';', all) + "; B -> A @ B",
                    $"until: 3\nmax_events: 300\n{rules}\n{interventions}",
                    negatives
                ).Point
        );
        Assert.InRange(points.Cases(200).Count(point => Agreed(point, 100).Failure is not null), 20, 150);
    }

    [Theory]
    [InlineData("")]
    [InlineData("extinction: {watch: ['N[1]', 'N[2]'], stop: all}\nrecord: {every: 0.5}")]
    [InlineData("uncertain: {m: 'uniform(0, 1)'}")]
    [InlineData("extinction: {at: 1, stop: never}\nmeasures: {moves: count(move), last: 'final(N[3])'}")]
    [InlineData("extinction: {watch: [N, 'N[2]'], at: {N: 60, 'N[2]': 1}, stop: all}")]
    [InlineData(
        "extinction: {stop: never}\nmeasures: {mean: 'average(N[1]^2)', least: 'minimum(N[2] * N[3])'}"
    )]
    [InlineData("extinction: {stop: never}\nmax_events: 1e15\ninitial: {'N[4]': 0}")]
    [InlineData(
        "interventions: {storm: {rate: 2, set: {'N[patch]': 'binomial(N[patch], 0.9)'}}}\nrecord: {every: 1}"
    )]
    [InlineData(
        "interventions: {stock: {every: 0.25, set: {'N[1]': 9, m: m / 2}}}\nextinction: {watch: ['N[2]', 'N[3]'], stop: all}"
    )]
    [InlineData(
        "interventions: {cull: {when: 'N[5] > 3', set: {'N[5]': 1}}}\nmeasures: {culls: count(cull), births: count(birth), mean: average(sum(N))}"
    )]
    [InlineData("interventions: {late: {at: 1, set: {m: 1}}}\nextinction: {safe_when: sum(N) > 105}")]
    public void A_table_of_many_events_agrees_with_the_scalar_step(string rest)
    {
        var study = TestStudies.Read(
            $$"""
            model:
              dimensions: {patch: 45}
              parameters: {m: 0.3}
              species: {"N[patch]": 2}
              events:
                birth[i in patch]: N[i] -> 2 N[i] @ N[i] * (1 + i / 50)
                death[i in patch]: N[i] -> 0 @ N[i] * (1.5 + 0.1 * N[i])
                meet[i in patch]: N[i] -> 0 @ 0.1 * N[i] * N[mod(i, 45) + 1]
                move[i in patch]: N[i] -> N[mod(i, 45) + 1] @ m * N[i]
                arrive[i in patch]: 0 -> N[i] @ 0.01
            until: 2
            {{rest}}
            """
        );
        Assert.InRange(Agreed(study.At(0).Point, 70).Summary.Events, 10_000, long.MaxValue);
    }

    [Fact]
    public void A_draw_that_fails_after_many_short_replicates_is_the_first_that_a_replay_fails()
    {
        var point = Runs.Inline("N: 3", "N -> 0 @ N", "until: 50\nuncertain: {N: 'normal(3, 1)'}").Point;
        var failure = Agreed(point, 100_000).Failure;

        Assert.InRange(failure.Replicate, 100, 100_000);
        Assert.Null(Agreed(point, (int)failure.Replicate).Failure);
        Assert.Equal(failure, Engines[0].Replay(point, failure.Replicate, (_, _, _) => { }));
    }

    /// <summary>A replay takes every step through all the rules.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("extinction: {at: 2}")]
    [InlineData(
        "interventions: {a: {every: 2, set: {N: N + 3}}, b: {rate: 0.4, set: {N: 'binomial(N, 0.5)'}}}"
    )]
    [InlineData("interventions: {a: {every: 2, set: {N: N + 3}}, b: {at: [0, 3, 4], set: {N: N / 2}}}")]
    public void Recorded_sizes_are_those_that_a_replay_passes(string rest)
    {
        const int Replicates = 300;
        var point = Runs.Inline(
            "N: 6",
            "N -> 2 N @ N; N -> 0 @ 1.1 * N",
            $"until: 6\nrecord: {{every: 0.5}}\n{rest}"
        ).Point;
        var times = point.RecordedTimes();
        var sums = new double[times.Length];
        for (var replicate = 0; replicate < Replicates; replicate++)
        {
            List<(double Time, double Size)> path = [];
            Engines[0].Replay(point, replicate, (time, _, sizes) => path.Add((time, sizes[0])));
            foreach (var (i, time) in times.Index())
                sums[i] += path.Last(step => step.Time <= time).Size;
        }

        var means = Agreed(point, Replicates).Summary.Series(point).Select(each => each.Size.Mean);
        Assert.Equal(sums.Select(sum => sum / Replicates), means);
    }

    [Fact]
    public void Small_sizes_that_are_counted_in_bulk_give_the_same_bytes()
    {
        // Time 0 has one size in more replicates than a count holds, and later times have large and small
        // ones.
        var point = Runs.Inline("N: 126", "0 -> N @ 2; N -> 0 @ 2", "until: 1\nrecord: {every: 0.5}").Point;
        var parts = Enumerable.Range(0, 350).Select(i => point.Run(200 * i, 200 * (i + 1)).Summary.ToBytes());
        Assert.Equal(Summary.Merge([.. parts]), point.Run(0, 70_000).Summary.ToBytes());
    }

    [Theory]
    [InlineData("N: 3", "N -> 2 N @ 4.5 - N", "until: inf", "'e0' is negative (-0.5)", "N = 5")]
    [InlineData("N: 3", "N -> 2 N @ sqrt(4.5 - N)", "until: inf", "'e0' is not finite (NaN)", "N = 5")]
    [InlineData("N: 3", "N -> 2 N @ 1 / (5 - N)", "until: inf", "'e0' is not finite (inf)", "N = 5")]
    [InlineData("N: 2^53 - 3", "N -> 2 N @ 1", "until: inf", "'e0' makes N outgrow 2^53", "safe_when")]
    [InlineData(
        "N: 2^53 - 1",
        "N -> 3 N @ 1",
        "until: inf",
        "'e0' makes N outgrow 2^53",
        "N = 9007200000000000"
    )]
    [InlineData(
        "N: 3",
        "N -> 2 N @ 1",
        "until: 9\ninterventions: {a: {at: 1, set: {N: 2^53 - 2}}}",
        "'e0' makes N outgrow 2^53",
        "safe_when"
    )]
    [InlineData(
        "N: 3",
        "N -> 2 N @ 9.5 - N",
        "until: 9\ninterventions: {a: {at: 0.1, set: {N: 12}}}",
        "'e0' is negative (-2.5)",
        "N = 12"
    )]
    [InlineData(
        "N: 5000",
        "N -> 0 @ 1",
        "until: inf\nmax_events: 4999",
        "'e0' passes max_events (4,999)",
        "N = 1."
    )]
    [InlineData("N: 1", "N -> 2 N @ 1", "until: 1\nmax_events: 4", "passes max_events", "N = 5")]
    public void A_failure_names_the_lowest_replicate(
        string species,
        string events,
        string rest,
        string cause,
        string detail
    )
    {
        var point = Runs.Inline(species, events, rest).Point;
        var failure = Agreed(point, 3000).Failure;
        Assert.Contains(cause, failure.Reason);
        Assert.Contains(detail, failure.Reason);
        Assert.Equal(
            failure,
            Enumerable
                .Range(0, 3000)
                .Select(i => Engines[0].Replay(point, i, (_, _, _) => { }))
                .First(f => f is not null)
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2047)]
    [InlineData(2048)]
    public void Exactly_max_events_is_allowed(int most) =>
        Assert.Equal(
            70 * most,
            Agreed(
                Runs.Inline(
                    $"N: {most}",
                    "N -> 0 @ N",
                    $"until: inf\nmax_events: {most}\nextinction: {{stop: never}}"
                ).Point,
                70
            ).Summary.Events
        );

    [Fact]
    public void Any_split_in_any_order_gives_the_same_bytes()
    {
        var point = Predators("until: 20\nrecord: {every: 2, trajectories: 90}");
        var random = new Random(1);
        foreach (var cuts in Gen.Int[1, 299].Array[1, 8].Cases(20))
        {
            int[] ends = [0, .. cuts.Distinct().Order(), 300];
            var parts = ends.Zip(ends.Skip(1), (from, to) => point.Run(from, to).Summary.ToBytes()).ToArray();
            random.Shuffle(parts);
            Assert.Equal(point.Run(0, 300).Summary.ToBytes(), Summary.Merge(parts));
        }
    }

    [Fact]
    public void A_spent_budget_gives_a_right_prefix_and_a_cancelled_one_nothing() =>
        Assert.All(Engines, engine =>
        {
            var point = Predators("until: 50");
            var prefix = engine.Run(point, 10, 1_000_000, new(0, CancellationToken.None));
            Assert.InRange(prefix.Summary.Replicates, 1, 100_000);
            Assert.Equal(point.Run(10, 10 + prefix.Summary.Replicates).Text(), prefix.Text());
            Assert.Throws<OperationCanceledException>(() =>
                engine.Run(point, 0, 1_000_000, new(long.MaxValue, new(canceled: true)))
            );
        });

    [Fact]
    public void Recording_and_a_longer_run_follow_the_same_path()
    {
        var path = Steps(Predators("until: 3"), 4);
        var recorded = Predators("until: 9\nrecord: {every: 0.5, trajectories: 5}");
        var longer = Steps(recorded, 4);
        Assert.InRange(path.Count, 5, longer.Count - 1);
        Assert.Equal(path.Select(step => step.Time), longer.Take(path.Count).Select(step => step.Time));
        Assert.Equal(
            recorded.RecordedTimes().SelectMany(time => longer.Last(step => step.Time <= time).State),
            recorded.Run(0, 100).Summary.Trajectories().Last().Value
        );
    }

    [Fact]
    public void Allocation_does_not_grow_with_events_or_replicates() => Assert.All(Engines, engine =>
        {
            Allocated(1, 100);

            // The small run goes first, since setting up allocates less as the JIT optimises it.
            var few = Allocated(1, 100);
            Assert.InRange(Allocated(50, 5000), 0, few + 1024);

            long Allocated(int until, int replicates)
            {
                var point = Runs.Inline("N: 5", "0 -> N @ 1; 2 N -> N @ 1", $"until: {until}").Point;
                var before = GC.GetAllocatedBytesForCurrentThread();
                engine.Run(point, 0, replicates, Budget.Unlimited);
                return GC.GetAllocatedBytesForCurrentThread() - before;
            }
        });

    private static Point Predators(string rest) =>
        TestStudies.Read("model: two-predators\n" + rest).At(0).Point;

    private static List<(double Time, double[] State)> Steps(Point point, long replicate)
    {
        List<(double, double[])> steps = [];
        Assert.Null(
            point.Engine.Replay(point, replicate, (time, _, state) => steps.Add((time, state.ToArray())))
        );
        return steps;
    }

    private static RangeResult Agreed(Point point, int replicates)
    {
        var results = Array.ConvertAll(Engines, engine => engine.Run(point, 0, replicates, Budget.Unlimited));
        Assert.All(results, result => Assert.Equal(results[0].Text(), result.Text()));
        return results[0];
    }
}
