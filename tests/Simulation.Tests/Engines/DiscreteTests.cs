using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Discrete;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Tests;

public class DiscreteTests
{
    private const string Mixed = """
        model:
          species: {J: 3, A: 40}
          variables: {climate: 0}
          step:
            climate: 0.7 * climate + normal(0, 0.4, min=-0.5)
            born: negbin(mean=A * exp(climate) / (1 + A / 90), size=4)
            J: binomial(born + 0.5 * (born > 3), beta(mean=0.4, sd=0.1))
            A: binomial(J + A, 0.6) + poisson(0.05 * (t < 9))
          interventions:
            cull: {every: 7, set: {A: "A * beta(a=8, b=2)"}}
        until: 40.5

        """;

    public static TheoryData<string> Studies =>
        [
            Mixed,
            Mixed + "record: {every: 2, trajectories: 5}\nextinction: {at: 1.5}",
            Mixed.Replace("0.6)", "0.6 + A / 200)"),
            Wide(120),
        ];

    [Theory]
    [MemberData(nameof(Studies))]
    public void Every_width_gives_the_same_bits(string yaml)
    {
        var point = TestStudies.Read(yaml).At(0).Point;
        var plain = new DiscreteEngine(VectorWidth.None).Run(point, 3, 150, Budget.Unlimited).Text();
        foreach (var width in Enum.GetValues<VectorWidth>())
            Assert.Equal(plain, new DiscreteEngine(width).Run(point, 3, 150, Budget.Unlimited).Text());
    }

    [Fact]
    public void The_order_of_the_lines_changes_no_bit()
    {
        string[] lines =
        [
            "a: normal(0, 1)",
            "b: uniform(0, 2)",
            "N: poisson(M * exp(a))",
            "M: poisson(N * b)",
        ];
        Assert.Equal(Run(lines, "until: 5").Text(), Run([.. lines.Reverse()], "until: 5").Text());
    }

    [Fact]
    public void A_size_below_zero_is_an_extinction_at_the_end_of_its_step()
    {
        var point = Read(["N: N - 4"], "until: 3\nextinction: {watch: N}");
        var outcome = point.Find(5, OutcomeKind.Any);
        Assert.Equal((1, 3), (outcome.Probability, outcome.Time.Mean));
        Assert.Equal(15, point.Point.Run(0, 5).Summary.Events);
    }

    [Theory]
    [InlineData("discrete")]
    [InlineData("map")]
    public void A_species_at_zero_is_refilled_and_may_grow_vast(string engine)
    {
        var point = Read(
            ["N: if(t == 2, 1e290, 0)", "M: 0"],
            $"until: 3\nrecord: {{every: 3}}\nengine: {engine}"
        ).Point;
        Assert.Equal(
            1,
            point.Run(0, 1).Summary.Series(point).Last(value => value.Species == 0).Size.Mean / 1e290,
            1e-12
        );
    }

    [Theory]
    [InlineData(
        "N: poisson(N - 11) > 0",
        "'N' draws poisson(-1), which needs a finite mean of 0 or more at time 0, with N = 10"
    )]
    [InlineData("N: N * beta(mean=0.9, sd=0.5)", "beta(mean=0.9, sd=0.5), which needs")]
    [InlineData("N: sqrt(-N)", "the next N is not a number")]
    [InlineData("N: N * 1e200", "N outgrows 1e300 at time 1")]
    public void A_step_that_means_nothing_fails_by_name(string line, string says)
    {
        Assert.Contains(says, Run([line], "until: 5").Failure.Reason);
        Assert.Contains(says, Read([line], "until: 5\nengine: map").Point.Run(0, 1).Failure.Reason);
    }

    [Theory]
    [InlineData("step: {N: 'N * beta(0.8, 0.1)'}", "beta(mean=, sd=) or beta(a=, b=)")]
    [InlineData("step: {N: 'poisson(N, max=3)'}", "does not take these arguments")]
    [InlineData("step: {N: a, a: b, b: a}", "depends on itself")]
    [InlineData("step: {r: 2}, parameters: {r: 1}", "move it under 'variables'")]
    [InlineData("step: {N: d, a: 1}, define: {d: a}", "'a' is a value of one step")]
    [InlineData("step: {N: p, v: 1}, variables: {v: 0}, parameters: {p: v}", "'v' is a variable")]
    [InlineData("step: {N: N}, interventions: {fire: {rate: 1, set: {N: 0}}}", "bernoulli")]
    [InlineData("generations: {N: {growth: 'normal(1, 1)', birth: 1}}", "'step'")]
    [InlineData("step: {N: N}, events: {e: N -> 0 @ N}", "cannot have both")]
    public void A_slip_is_named(string model, string says)
    {
        var error = Assert.Throws<InputException>(() =>
            TestStudies.Read($"until: 5\nmodel: {{species: {{N: 1}}, {model}}}")
        );
        Assert.Contains(says, error.Message);
    }

    /// <summary>Too long to compile, so its kernel is interpreted.</summary>
    private static string Wide(int count) =>
        $"until: 6\nmodel:\n  species: {{{string.Join(", ", Enumerable.Range(0, count).Select(i => $"N{i}: {5 + i}"))}}}\n  step:\n"
        + string.Concat(
            Enumerable
                .Range(0, count)
                .Select(i => $"    N{i}: poisson(0.5 * N{i} + 0.4 * N{(i + 1) % count})\n")
        );

    private static StudyPoint Read(string[] lines, string rest) =>
        TestStudies
            .Read(
                $"model:\n  species: {{N: 10, M: 10}}\n  step:\n{string.Concat(lines.Select(line => $"    {line}\n"))}{rest}"
            )
            .At(0);

    private static RangeResult Run(string[] lines, string rest) => Read(lines, rest).Point.Run(0, 100);
}
