using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Gillespie;
using Orleans.Sim.Simulation.Engines.Leslie;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Tests.Engines;

public sealed class VaryingTests
{
    private const int Replicates = 100_000;

    /// <summary>Every engine that draws events, and says that it follows the time.</summary>
    private static readonly string[] Engines =
    [
        .. EngineCatalog
            .All.Where(engine =>
                engine.Runs(ModelKind.Events) && engine is { IsDeterministic: false, FollowsTime: true }
            )
            .Select(engine => engine.Name),
    ];

    /// <summary>One individual outlives a hazard with probability e^-(its integral).</summary>
    [Theory]
    [InlineData("2 * t", 1, 1)]
    [InlineData("1 + sin(2 * pi * t)", 1.25, 1.4091549431)]
    [InlineData("if(t > 5 and t < 5 + 1e-7, 1e7, 0)", 1000, 1)]
    [InlineData("1e4 * exp(-(1e4 * (t - 3))^2)", 9, 1.7724538509)]
    [InlineData("if(mod(t, 1) < 0.001, 100, 0)", 9.5, 1)]
    [InlineData("sqrt(1 - t)", 1, 0.6666666667)]
    [InlineData("max(0, cos(t * N))^3", 6.283185307, 1.3333333333)]
    [InlineData("1 / (1 + t)^2", double.PositiveInfinity, 1)]
    [InlineData("0.5^t * abs(floor(t) - 1)", 2, 0.7213475204)]
    public void A_rate_that_reads_the_time_is_followed_exactly(string hazard, double until, double integral)
    {
        foreach (var engine in Engines)
        {
            var point = Runs.Inline(
                "N: 1",
                $"N -> 0 @ ({hazard}) * N",
                $"engine: {engine}\nuntil: {Numbers.Exact(until)}"
            );
            var none = point.Find(Replicates, OutcomeKind.None).Probability;
            Assert.True(Fits(none, Math.Exp(-integral)), engine);
            Assert.False(Fits(none, Math.Exp(-1.06 * integral)), engine);
        }
    }

    [Theory]
    [InlineData("0", "{rate: 0.5, set: {N: 'binomial(N, 0.5)'}}", 0.6065306597)]
    [InlineData("0", "{rate: t, set: {N: N - 7}}", 0.1353352832)]
    [InlineData("0", "{every: 0.5, set: {N: 'binomial(N, 0.8)'}}", 0.4096)]
    [InlineData("0", "{at: 0, set: {N: poisson(1)}}", 0.6321205588)]
    [InlineData("d", "{at: [1.5, 0.5], set: {d: 1 - d}}", 0.3678794412)]
    [InlineData("d", "{when: t >= 1.5, set: {d: 2}}", 0.3678794412)]
    [InlineData("d", "{every: 1, set: {d: 'uniform(0, 2)'}}", 0.4323323584)]
    [InlineData("d^2", "{at: 1, set: {d: 'normal(0, 1)'}}", 0.5773502692)]
    public void Interventions_match_closed_forms(string hazard, string intervention, double survival)
    {
        foreach (var engine in Engines)
        {
            var rest = $"engine: {engine}\nuntil: 2\ninterventions: {{x: {intervention}}}";
            var point = Runs.Inline("N: 1", $"N -> 0 @ {hazard} * N", rest, "parameters: {d: 0}");
            var none = point.Find(Replicates, OutcomeKind.None).Probability;
            Assert.True(Fits(none, survival), $"{engine}: {none}");
            Assert.False(Fits(none, survival + 0.015), engine);
        }
    }

    [Theory]
    [InlineData("a: {every: 0.1, set: {A: A + 1}}", "1 2 3 4 5")]
    [InlineData("a: {at: 0.2, set: {A: B, B: A}}", "1 1 7 7 7")]
    [InlineData("a: {when: t >= 0.3, set: {B: 0}}, b: {when: B < 1, set: {A: 2.5}}", "1 1 1 3 3")]
    [InlineData("a: {when: B > 1, set: {A: 9}}", "1 1 1 1 1")]
    public void A_state_recorded_at_an_intervention_is_the_one_after_it(string interventions, string expected)
    {
        foreach (var engine in Engines)
        {
            var rest =
                $"engine: {engine}\nuntil: 0.4\nrecord: {{every: 0.1}}\ninterventions: {{{interventions}}}";
            var point = Runs.Inline("A: 1, B: 7", "A -> 0 @ 0", rest).Point;
            var sizes = point.Run(0, 9).Summary.Series(point).Where(value => value.Species == 0);
            Assert.Equal(expected, string.Join(' ', sizes.Select(value => value.Size.Mean)));
        }
    }

    [Theory]
    [InlineData("1 - t", "", "is negative")]
    [InlineData("0", "x: {at: 1, set: {N: 'binomial(N, 2)'}}", "not a number")]
    [InlineData(
        "0",
        "x: {at: 1, set: {N: 2}}, y: {when: N == 2, set: {N: 3}}, z: {when: N == 3, set: {N: 2}}",
        "set it off again"
    )]
    public void A_fault_fails_the_point_by_name(string rate, string interventions, string reason) =>
        Assert.All(Engines, engine =>
            Assert.Contains(
                reason,
                Runs.Inline(
                        "N: 1",
                        $"N -> N @ {rate}",
                        $"engine: {engine}\nuntil: 1.5\ninterventions: {{{interventions}}}"
                    )
                    .Point.Run(0, 99)
                    .Failure.Reason
            )
        );

    [Theory]
    [InlineData(
        "lotka-volterra",
        "until: 9, record: {every: 0.7, trajectories: 9}",
        "a: {rate: 1 + cos(t), set: {N: 'binomial(N, 0.5)'}}, b: {when: P < 1, set: {P: 3}}"
    )]
    [InlineData(
        "lotka-volterra",
        "until: 20, extinction: {at: 1, stop: all, safe_when: t > r * P}",
        "a: {every: 0.3, set: {r: 'uniform(0, 2)'}}"
    )]
    [InlineData("lotka-volterra", "until: 50, max_events: 400", "a: {at: 0, set: {P: poisson(1)}}")]
    [InlineData(
        "two-prey",
        "until: 30.5, record: {every: 2}",
        "a: {every: 2, set: {lambda1: 'normal(1.2, 0.02) + sin(t) / 50'}}, b: {when: N2 > 40, set: {N2: 5}}"
    )]
    public void Every_width_agrees_with_the_scalar_engine_bit_for_bit(
        string model,
        string rules,
        string interventions
    )
    {
        var point = TestStudies
            .Read($"{{model: {model}, {rules}, interventions: {{{interventions}}}}}")
            .At(0)
            .Point;
        Assert.Single(
            Enum.GetValues<VectorWidth>()
                .Select(width =>
                    model == "two-prey" ? (Engine)new LeslieEngine(width) : new GillespieEngine(width)
                )
                .Select(engine => engine.Run(point, 2, 300, Budget.Unlimited).Text())
                .Distinct()
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Intervals_hold_every_value_in_their_window(bool isTight)
    {
        var random = new Random(6);
        foreach (var text in Seeded.Expressions(3, "t", "t", "x", "2", "0.3", "(-1.5)").Cases(1500))
        {
            var graph = new Graph();
            Term[] inputs = [.. Enumerable.Range(0, 4).Select(slot => graph.Input(slot))];
            var value = ExprParser
                .Parse(YamlText.Standalone("", text), new())
                .ToTerm(name => inputs[name == "t" ? 3 : 2]);
            var (low, high) = new Intervals(graph, inputs[3], inputs[0], inputs[1], isTight)[value];
            var tape = graph.Finish(4, [low, value, high]);
            for (var i = 0; i < 20; i++)
            {
                var from = random.NextDouble() * 4;
                var width = Math.Pow(10, 1 - (8 * random.NextDouble()));
                var found = tape.Evaluate([from, from + width, 3, from + (width * random.NextDouble())]);
                var slack = 1e-12 * (1 + Math.Abs(found[1]));
                Assert.False(
                    found[0] > found[1] + slack || found[2] < found[1] - slack,
                    $"{text} from {from} by {width}: {string.Join(", ", found)}"
                );
            }
        }
    }

    [Theory]
    [InlineData("x: {at: 1, every: 2, set: {N: 1}}", "has 2 triggers")]
    [InlineData("x: {every: 0, set: {N: 1}}", "period above 0")]
    [InlineData("x: {at: N, set: {N: 1}}", "this value is fixed")]
    [InlineData("x: {at: 1, set: {n: 1}}", "did you mean 'N'?")]
    [InlineData("x: {when: poisson(1) > 0, set: {N: 1}}", "is a random draw")]
    public void A_slip_is_named(string interventions, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    Runs.Inline("N: 1", "N -> 0 @ N", $"until: 1\ninterventions: {{{interventions}}}")
                )
                .Message
        );

    private static bool Fits(double share, double truth) =>
        Math.Abs(share - truth) < 4.5 * Math.Sqrt(truth * (1 - truth) / Replicates);
}
