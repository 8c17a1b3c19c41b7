using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>One event in every lane, picked by comparing with every running sum.</summary>
internal class GillespieKernel(Point point, RateTable rates, TrackedEvents tracked, SafeCondition safe)
    : StepKernel(point, tracked.Layout, rates.Tape, safe, tracked.Rest)
{
    private readonly int speciesCount = point.Start.Length;
    private readonly bool mayOutgrow = MayOutgrow(point, rates.Events);

    public static bool MayOutgrow(Point point, IEnumerable<LiveEvent> events)
    {
        long largestGain = 0;
        foreach (var live in events)
        {
            for (var i = 0; i < live.Event.Changes.Count; i++)
                largestGain = Math.Max(largestGain, live.Event.Changes[i].Count);
        }

        return point.Setup.HasDrawnSizes
            || point.Start.Max() + ((point.Setup.MaxEvents + 1.0) * largestGain) >= Limits.Individuals / 2;
    }

    protected override void DescribeShape(List<int> shape)
    {
        shape.AddRange(mayOutgrow ? 1 : 0, rates.MayOverflow ? 1 : 0);
        foreach (var (live, changes) in rates.Events.Zip(tracked.Changes))
        {
            shape.AddRange(live.MayBeNegative ? 1 : 0, changes.Length);
            foreach (var (species, count) in changes)
                shape.AddRange(species, (int)count, (int)(count >> 32));
        }
    }

    protected override (Term[] After, Term Time, Term Attention) Step(
        Term[] before,
        Term time,
        Term[] prepared,
        Func<Term[], Term[]> model,
        Func<Term> nextRandom
    )
    {
        // In this order few values are needed at once, so they stay in registers.
        var bits = nextRandom();
        var wait = BranchlessDraws.OtherExponential(bits);
        var outputs = model(before[..rates.Tape.InputCount]);
        var total = outputs[^1];
        var next = time + wait.Over(total);
        var anyNegative = rates.AnyNegative(outputs);
        var after = LanePicker.Stepped(
            before,
            BranchlessDraws.Below(bits, total),
            [.. tracked.Changes.Select((changes, i) => (outputs[RateTable.SumOutput(i)], changes))]
        );
        return (after, NaNIfFailed(next, total, anyNegative, mayOutgrow ? after[..speciesCount] : []), 0);
    }

    /// <summary>
    /// Marks the time of a step that fails. A NaN rate needs no test, since it reaches the time through the
    /// total.
    /// </summary>
    protected Term NaNIfFailed(Term time, Term total, Term anyNegative, Term[] sizes)
    {
        var fails = anyNegative | (rates.MayOverflow ? Term.Equal(total, double.PositiveInfinity) : 0);
        foreach (var size in sizes)
            fails |= Term.LessOrEqual(Limits.Individuals, size);

        // A mask that is set is a NaN.
        return time | fails;
    }
}
