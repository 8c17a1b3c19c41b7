using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Discrete;
using Orleans.Sim.Simulation.Engines.Drivers;
using Orleans.Sim.Simulation.Engines.Gillespie;
using Orleans.Sim.Simulation.Engines.Leslie;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Tests;

public class MeasureTests
{
    private const string Events = """
        model:
          species: {X: 9, Y: 6}
          define: {both: X + Y, product: X * Y}
          events:
            birth: X -> 2 X @ 0.9 * X
            change: X -> Y @ X
            death: Y -> 0 @ Y

        """;

    private const string Generations = """
        model:
          species: {X: 9, Y: 6}
          define: {both: X + Y, product: X * Y}
          generations: {X: {growth: 0.8, birth: 0.5}, Y: {growth: 0.7, birth: 0.5}}

        """;

    private const string Steps = """
        model:
          species: {X: 9, Y: 6}
          define: {both: X + Y, product: X * Y}
          step: {X: poisson(0.9 * X), Y: 'binomial(X + Y, 0.4)'}

        """;

    private const string Cull = "interventions: {cull: {every: 2, set: {X: 'binomial(X, 0.8)'}}}\n";
    private const string Storm = "interventions: {cull: {rate: 0.5, set: {X: X - 1}}}\n";

    private const string Rules = """
        until: 7.5
        extinction: {watch: [X, both, product], at: {X: 2, both: 3}, stop: never}

        """;

    private const string Measures = """
        measures:
          least: minimum(both)
          most: maximum(product)
          mean: average(X - 2 * Y)
          change: final(both) - initial(both)
          time: duration()

        """;

    public static TheoryData<string> Models =>
        [Events, Events + Cull, Events + Storm, Generations, Generations + Cull, Steps, Steps + Cull];

    /// <summary>
    /// A replay of the study without its measures shows every state, so they can be worked out by hand.
    /// </summary>
    [Theory]
    [MemberData(nameof(Models))]
    public void Measures_are_those_of_the_replayed_path(string model)
    {
        const string Unemptied = "until: 7.5\nextinction: {watch: [both], at: 3, stop: never}\n";
        var plain = PointOf($"{model}until: 7.5\nextinction: {{stop: never}}");
        var counted =
            model.Contains("cull") ? "cull"
            : model == Events ? "birth"
            : null;
        var point = PointOf(
            model + Unemptied + Measures + (counted is null ? "" : $"  counted: count({counted})")
        );
        var end = point.Setup.Model.HasDiscreteTime ? 7 : 7.5;
        for (var replicate = 0; replicate < 20; replicate++)
        {
            List<(double Time, string Name, double X, double Y)> path = [];
            plain.Engine.Replay(plain, replicate, (time, name, state) =>
                path.Add((time, name, state[0], state[1]))
            );
            var ends = path.Skip(1).Select(each => each.Time).Append(end);
            double[] expected =
            [
                path.Min(each => each.X + each.Y),
                path.Max(each => each.X * each.Y),
                path.Zip(ends, (each, until) => (each.X - (2 * each.Y)) * (until - each.Time)).Sum() / end,
                path[^1].X + path[^1].Y - 15,
                end,
                path.Count(each => each.Name == counted),
            ];
            var summary = point.Run(replicate, replicate + 1).Summary;
            Assert.All(point.Setup.Observed.Measures, (_, m) =>
                Assert.Equal(expected[m], summary.MeasureAt(point, m).Mean, 1e-9)
            );
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Every_width_and_split_gives_the_same_bits(string model)
    {
        var point = PointOf(model + Rules + Measures);
        var whole = point.Run(0, 300).Text();
        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            Engine engine = point.Engine switch
            {
                GillespieEngine => new GillespieEngine(width),
                LeslieEngine => new LeslieEngine(width),
                _ => new DiscreteEngine(width),
            };
            var late = engine.Run(point, 130, 300, Budget.Unlimited).Summary.ToBytes();
            var early = engine.Run(point, 0, 130, Budget.Unlimited).Summary.ToBytes();
            Assert.Equal(whole, Convert.ToBase64String(Summary.Merge([late, early])));
        }
    }

    [Fact]
    public void The_tree_of_rates_keeps_the_same_totals()
    {
        var point = PointOf(Events + Rules + Measures);
        var kernel = point.Run(0, 300).Summary;
        var tree = new GillespieEngine(VectorWidth.None) { FewestEventsInTree = 0 }
            .Run(point, 0, 300, Budget.Unlimited)
            .Summary;
        Assert.Equal(kernel.Events, tree.Events);
        Assert.All(point.Setup.Observed.Measures, (_, m) =>
            Assert.Equal(kernel.MeasureAt(point, m).Mean, tree.MeasureAt(point, m).Mean, 1e-9)
        );
    }

    /// <summary>
    /// Only steps that stop at a barrier can be paused without taking other random numbers.
    /// </summary>
    [Theory]
    [InlineData(Events, 0)]
    [InlineData(Generations, 0)]
    [InlineData(Steps + Cull, 3)]
    public void A_batch_has_the_measures_of_a_plain_run(string model, double pause)
    {
        var point = PointOf(model + Rules + Measures);
        using var batch = new ReplicateBatch((StochasticEngine)point.Engine, point, 0, 100);
        batch.AdvanceTo(pause, Budget.Unlimited);
        batch.AdvanceTo(7.5, Budget.Unlimited);
        var summary = point.Run(0, 100).Summary;
        Assert.All(point.Setup.Observed.Measures, (_, m) =>
            Assert.Equal(
                summary.MeasureAt(point, m).Mean,
                Enumerable.Range(0, 100).Average(member => batch.MeasuresOf(member).Values[m]),
                1e-9
            )
        );
    }

    /// <summary>Each death ends a life, whose mean length is 1/2.</summary>
    [Theory]
    [InlineData("gillespie", 50)]
    [InlineData("tau-leap", 100_000)]
    public void Counts_and_averages_meet_theory(string engine, int start)
    {
        var point = PointOf(
            $"model: {{species: {{N: {start}}}, events: {{death: N -> 0 @ 2 * N}}}}\nengine: {engine}\nuntil: 1\n"
                + "measures: {lost: count(death) + final(N), lived: average(N)}"
        );
        var summary = point.Run(0, 1000).Summary;
        Assert.Equal((start, 0), (summary.MeasureAt(point, 0).Mean, summary.MeasureAt(point, 0).Sd));
        var lived = summary.MeasureAt(point, 1);
        Assert.Equal(start * (1 - Math.Exp(-2)) / 2, lived.Mean, (4 * lived.Error) + (2e-4 * start));
    }

    /// <summary>Y is t exp(-t), which peaks at time 1, and X is above 1/2 until log(2).</summary>
    [Fact]
    public void The_ode_finds_peaks_and_integrals_within_its_steps()
    {
        const string Model =
            "model: {species: {X: 1, Y: 0}, events: {a: X -> Y @ X, b: Y -> 0 @ Y}}\nengine: ode\nuntil: 4\n";
        var point = PointOf(
            Model
                + "measures: {peak: maximum(Y), mean: average(Y), high: average(X > 0.5), least: minimum(X)}"
        );
        var summary = (PathSummary)point.Run(0, 1).Summary;
        double[] expected = [1 / Math.E, (1 - (5 * Math.Exp(-4))) / 4, Math.Log(2) / 4, Math.Exp(-4)];
        Assert.All(expected, (value, m) => Assert.Equal(value, summary.MeasureAt(point, m).Mean, 1e-8));
        Assert.Equal(((PathSummary)PointOf(Model).Run(0, 1).Summary).Final, summary.Final);
    }

    [Theory]
    [InlineData("discrete")]
    [InlineData("map")]
    public void An_average_reads_the_start_of_each_step_and_its_values(string engine)
    {
        var point = PointOf(
            $"model: {{species: {{N: 1}}, step: {{gain: t + 2, N: N * gain}}}}\nengine: {engine}\nuntil: 3.5\n"
                + "interventions: {add: {at: 1, set: {N: N + 1}}}\n"
                + "measures: {gain: average(gain * N), late: average(N * (t > 0)), adds: count(add), top: maximum(N) / until}"
        );
        var summary = point.Run(0, 1).Summary;
        double[] expected = [(2 + 9 + 36) / 3.0, (3 + 9) / 3.0, 1, 36 / 3.5];
        Assert.All(expected, (value, m) => Assert.Equal(value, summary.MeasureAt(point, m).Mean, 1e-12));
    }

    [Fact]
    public void Given_leaves_replicates_out_and_a_value_that_is_not_finite_fails()
    {
        const string Model = "model: {species: {N: 1}, events: {death: N -> 0 @ N}}\nuntil: 1\n";
        var point = PointOf(
            Model + "measures: {m: {value: log(final(N)), given: not extinct(N)}, lost: extinct(N)}"
        );
        var summary = point.Run(0, 500).Summary;
        Assert.Equal(500 * (1 - summary.MeasureAt(point, 1).Mean), summary.MeasureAt(point, 0).Count, 1e-9);
        Assert.Contains(
            "'given'",
            PointOf(Model + "measures: {m: log(final(N))}").Run(0, 500).Failure.Reason
        );
    }

    [Theory]
    [InlineData(1e300)]
    [InlineData(1)]
    [InlineData(1e-300)]
    public void A_sample_of_either_sign_is_right_at_any_scale(double unit)
    {
        var sample = new MeasureSample();
        for (var i = -60; i <= 40; i++)
            sample.Add(i * unit);
        var found = sample.Estimate(isCondition: false);
        Assert.Equal(-10, found.Mean / unit, 1e-12);
        Assert.Equal(Math.Sqrt(101 * 102 / 12.0), found.Sd / unit, 1e-12);
        Assert.Equal(1.983972, (found.High - found.Mean) / found.Error, 1e-5);
        Assert.Equal(-55, found.Spread.Q05 / unit, 0.5);
        Assert.Equal(35, found.Spread.Q95 / unit, 0.5);
    }

    [Fact]
    public void A_threshold_reads_the_mean_of_a_measure()
    {
        var study = TestStudies.Read(
            "model: {species: {N: 1}, parameters: {r: 1}, step: {N: r * N}}\nuntil: 2\nsweep: {r: [2, 4]}\n"
                + "measures: {top: maximum(N)}\nthreshold: {along: r, where: mean(top) > 9}"
        );
        Assert.Equal(
            [-5, 7],
            study.SettleAll().Select(answer => study.Threshold.MarginAt(answer).Value.Value)
        );
    }

    [Theory]
    [InlineData("measures: {m: X}", "final(X)")]
    [InlineData("measures: {m: count(brith)}", "did you mean 'birth'")]
    [InlineData("measures: {m: extinct(both)}", "'both' is not watched")]
    [InlineData("measures: {m: minimum(final(X))}", "cannot stand inside")]
    [InlineData("measures: {m: average(X * t)}", "reads the time")]
    [InlineData("measures: {m: count(birth)}\nengine: ode", "no single events")]
    [InlineData("measures: {m: final(X)}\nengine: master-equation", "follows no paths")]
    [InlineData("sweep: {X: [1, 2]}\nthreshold: {along: X, where: mean(m) > 1}", "not a measure")]
    public void A_slip_is_named(string rest, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => TestStudies.Read($"{Events}until: 1\n{rest}")).Message
        );

    private static Point PointOf(string yaml) => TestStudies.Read(yaml).At(0).Point;
}
