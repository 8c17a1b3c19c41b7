using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Gillespie;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Tests;

/// <summary>Packed changes and the tree of rates must follow the paths of the plain running sums.</summary>
public class LargeModelTests
{
    private static readonly GillespieEngine Plain = new(VectorWidth.None)
    {
        FewestEventsInTree = int.MaxValue,
    };
    private static readonly GillespieEngine Tree = new(VectorWidth.None) { FewestEventsInTree = 0 };

    [Theory]
    [InlineData(30, "")]
    [InlineData(30, "extinction: {at: 2, stop: never}")]
    [InlineData(12, "interventions: {flood: {rate: 20, set: {S1: 9}}}")]
    public void Lanes_with_packed_changes_agree_with_the_scalar_engine(int species, string rules)
    {
        var point = Web(species, rules);
        Assert.All(Enum.GetValues<VectorWidth>(), width =>
            Assert.Equal(
                Plain.Run(point, 0, 40, Budget.Unlimited).Text(),
                new GillespieEngine(width).Run(point, 0, 40, Budget.Unlimited).Text()
            )
        );
    }

    [Fact]
    public void Packed_changes_are_those_of_the_picked_event()
    {
        var amounts = Gen.Select(
            Gen.Int[0, 39],
            Gen.OneOf(-1L, -1L, 1L, 1L, 2L, -7L, 1L << 30),
            (slot, count) => new Amount(slot, count)
        );
        foreach (
            var events in amounts
                .Array[0, 5]
                .Select(each => each.DistinctBy(one => one.Species).ToArray())
                .Array[1, 300]
                .Cases(20)
        )
        {
            var graph = new Graph();
            Term[] before = [.. Enumerable.Range(0, 40).Select(slot => graph.Input(slot))];
            var tape = graph.Finish(
                41,
                LanePicker.Stepped(
                    before,
                    graph.Input(40),
                    [.. events.Select((own, i) => ((Term)(i + 1), own))]
                )
            );
            Assert.All(events, (own, i) =>
                Assert.Equal(
                    Enumerable
                        .Range(0, 40)
                        .Select(slot => 100.0 + own.FirstOrDefault(one => one.Species == slot).Count),
                    tape.Evaluate([.. Enumerable.Repeat(100.0, 40), i + 0.5])
                )
            );
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("extinction: {at: 2, stop: never}")]
    [InlineData("extinction: {stop: all, safe_when: S0 + S1 > 25}")]
    public void A_large_model_takes_the_tree_and_has_the_same_events_at_the_same_times(string rules)
    {
        var point = Web(90, rules);
        var rates = new RateTable(point);
        Assert.True(rates.Events.Count >= new GillespieEngine(default).FewestEventsInTree);
        var changed = Dependents.Of(rates).Rates;
        Assert.InRange(
            Enumerable.Range(0, changed.Count - 1).Max(species => changed[species].Length),
            1,
            rates.Events.Count / 10
        );
        Assert.Equal(Tree.Run(point, 0, 9, Budget.Unlimited).Text(), point.Run(0, 9).Text());
        Assert.InRange(
            Enumerable.Range(0, 9).Sum(replicate => SamePath(point, replicate).Steps),
            200,
            int.MaxValue
        );
    }

    [Fact]
    public void The_tree_agrees_on_random_models_and_their_failures()
    {
        var side = Gen.OneOf("0", "A", "B", "2 A", "A + B", "3 B");
        var rate = Gen.Select(
            Gen.OneOf("{0}", "abs({0})", "abs({0}) * A"),
            Seeded.Expressions(2, "A", "B", "0.5", "3", "0"),
            string.Format
        );
        var events = Gen.Select(side, side, rate, (left, right, r) => $"{left} -> {right} @ {r}").Array[1, 4];
        var points = events
            .Select(all =>
                Runs.Inline("A: 3, B: 4", string.Join(';', all), "until: 3\nmax_events: 200").Point
            )
            .Cases(300)
            .ToList();
        Assert.True(points.Count(point => Dependents.Of(new(point)) is not null) > 250);
        Assert.InRange(points.Count(point => SamePath(point, 0).Failed), 30, 250);
    }

    [Fact]
    public void Points_of_one_shape_keep_their_own_coefficients() =>
        Assert.All(["2", "3", "0.5"], rate =>
            Assert.False(
                SamePath(
                    Runs.Inline("A: 9, B: 9", $"A -> B @ {rate} * A; B -> A @ 7 * B", "until: 1").Point,
                    0
                ).Failed
            )
        );

    [Fact]
    public void A_model_in_which_every_rate_reads_every_species_keeps_its_lanes()
    {
        var all = string.Join(" + ", Enumerable.Range(0, 40).Select(i => $"S{i}"));
        var events = Enumerable
            .Range(0, 1200)
            .Select(i => $"S{i % 40} -> S{i / 40} @ S{i % 40} / ({i} + all)");
        Assert.Null(
            Dependents.Of(
                new(
                    Runs.Inline(
                        Sizes(40),
                        string.Join(';', events),
                        "until: 1",
                        $"define: {{all: {all}}}"
                    ).Point
                )
            )
        );
    }

    [Fact]
    public void A_pick_that_rounding_carries_past_the_total_is_never_an_event_of_rate_zero()
    {
        var rates = new RateTable(Runs.Inline("A: 1, B: 1", "A -> 2 A @ A; B -> 0 @ B", "until: 1").Point);
        var tree = new RateTree(rates, Dependents.Of(rates));
        tree.Registers[0] = 3;
        Assert.Equal("e0", rates.Events[tree.Pick(tree.Total())].Event.Name);
    }

    [Theory]
    [InlineData("0.5", "")]
    [InlineData("0.5", "extinction: {at: 2, stop: never}\nrecord: {every: 0.25}")]
    [InlineData("0.5", "extinction: {watch: [N], at: 1100}")]
    [InlineData("0.5", "max_events: 2000")]
    [InlineData("(6.5 - N[i])", "extinction: {stop: never}")]
    public void Trees_in_several_lanes_agree_with_one_tree(string deathRate, string rules)
    {
        var point = TestStudies
            .Read(
                $$"""
                model:
                  dimensions: {patch: 300}
                  species: {"N[patch]": 4}
                  events:
                    birth[i in patch]: N[i] -> 2 N[i] @ 0.3 * N[i]
                    death[i in patch]: N[i] -> 0 @ N[i] * {{deathRate}}
                    crowding[i in patch]: 2 N[i] -> N[i] @ 0.01 * N[i]^2
                    move[i in patch]: N[i] -> N[mod(i, 300) + 1] @ 0.1 * N[i]
                until: 2
                {{rules}}
                """
            )
            .At(0)
            .Point;
        var lanes = new GillespieEngine(VectorWidth.Bits128);
        using var stepper = lanes.NewStepper(point, new(point), allowsKernel: true);
        Assert.Equal(TreeLanes.Lanes, stepper.Lanes);
        Assert.Equal(
            Tree.Run(point, 0, 21, Budget.Unlimited).Text(),
            lanes.Run(point, 0, 21, Budget.Unlimited).Text()
        );
    }

    [Fact]
    public void A_search_finds_the_event_that_a_pick_does_even_at_the_edge_of_a_rate()
    {
        var rates = new RateTable(Web(30, ""));
        var tree = new RateTree(rates, Dependents.Of(rates));
        double[] sizes = [.. Enumerable.Range(0, 30).Select(i => i % 4 == 0 ? 0 : Math.Pow(3, i % 11))];
        sizes.CopyTo(tree.Registers, 0);
        var total = tree.Total();
        var outputs = rates.Tape.Evaluate(sizes);
        var edges = rates.Events.Select((_, i) => outputs[RateTable.SumOutput(i)]);
        var picks = edges
            .SelectMany(edge =>
                new[] { Math.BitDecrement(edge), edge, Math.BitIncrement(edge), edge * 0.9999 }
            )
            .Where(pick => pick >= 0)
            .Concat([0, total]);
        Assert.All(picks, pick =>
        {
            RateTree.Search search = default;
            search.Begin(pick);
            for (var level = 0; level < tree.Depth; level++)
                tree.Descend(ref search);
            Assert.Equal(tree.Pick(pick), tree.EventAt(search));
        });
    }

    private static string Sizes(int species) =>
        string.Join(", ", Enumerable.Range(0, species).Select(i => $"S{i}: 10"));

    /// <summary>
    /// Each species eats six others, with saturation, and has a harvest that needs a guard.
    /// </summary>
    private static Point Web(int species, string rules) =>
        Runs.Inline(
            Sizes(species),
            string.Join(
                ';',
                Enumerable
                    .Range(0, species)
                    .SelectMany(i =>
                        Enumerable
                            .Range(1, 6)
                            .Select(k => (i + (k * k)) % species)
                            .SelectMany(j =>
                                new[]
                                {
                                    $"S{j} -> 0 @ 0.01{j} * S{i} * S{j}",
                                    $"S{j} -> S{i} @ 0.1 * S{i} * S{j} / (3 + S{j})",
                                }
                            )
                            .Concat([$"S{i} -> 2 S{i} @ 0.7 * S{i}", $"2 S{i} -> 0 @ 0.4"])
                    )
            ),
            $"until: 2\n{rules}"
        ).Point;

    private static (int Steps, bool Failed) SamePath(Point point, int replicate)
    {
        var plain = Path(Plain);
        var tree = Path(Tree);
        Assert.Equal(plain.Failure, tree.Failure);
        Assert.Equal(plain.Steps.Select(step => step.What), tree.Steps.Select(step => step.What));
        Assert.All(plain.Steps.Zip(tree.Steps), pair =>
            Assert.Equal(pair.First.Time, pair.Second.Time, 1e-13 * pair.First.Time)
        );
        return (plain.Steps.Count, plain.Failure is not null);

        (Failure Failure, List<(double Time, string What)> Steps) Path(Engine engine)
        {
            List<(double, string)> steps = [];
            var failure = engine.Replay(point, replicate, (time, name, state) =>
                steps.Add((time, $"{name} {string.Join(' ', state.ToArray())}"))
            );
            return (failure, steps);
        }
    }
}
