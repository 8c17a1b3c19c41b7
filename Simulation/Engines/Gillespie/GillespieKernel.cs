using Orleans.Sim.Simulation.Engines.Lanes;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

internal sealed class GillespieKernel(Point point, RateTable rates, Referee referee) : StepKernel(point, rates.Tape, referee)
{
    private readonly bool mayOutgrow = point.Start.Max()
        + ((point.Setup.MaxEvents + 1.0) * rates.Events.SelectMany(live => live.Event.Changes).Select(change => change.Count).Append(0).Max())
        >= Limits.Individuals / 2;

    protected override void DescribeShape(List<int> shape)
    {
        shape.AddRange([mayOutgrow ? 1 : 0, rates.MayOverflow ? 1 : 0]);
        foreach (var live in rates.Events)
        {
            shape.AddRange([live.MayBeNegative ? 1 : 0, live.Event.Changes.Count]);
            foreach (var (species, count) in live.Event.Changes)
                shape.AddRange([species, (int)count, (int)(count >> 32)]);
        }
    }

    protected override (Term[] After, Term Wait, Term Fails) Step(Term[] before, Term[] outputs, Func<Term> nextRandom)
    {
        var (bits, total) = (nextRandom(), outputs[^1]);
        var after = Stepped(before, Draws.Below(bits, total), outputs);
        return (after, Draws.Exponential(Term.Apply(Op.MirrorBytes, bits), total), Fails(outputs, after));
    }

    /// <summary>Walks back from the last event, replacing each species' change wherever the pick falls before a running sum.</summary>
    private Term[] Stepped(Term[] before, Term pick, Term[] outputs)
    {
        var change = new Term[SpeciesCount];
        double[]? following = null;
        for (var index = rates.Events.Count - 1; index >= 0; index--)
        {
            var own = new double[SpeciesCount];
            foreach (var (species, count) in rates.Events[index].Event.Changes)
                own[species] = count;
            var isReached = Term.Less(pick, outputs[RateTable.SumOutput(index)]);
            for (var species = 0; species < SpeciesCount; species++)
            {
                if (own[species] != following?[species])
                    change[species] = following is null ? own[species] : Term.Select(isReached, own[species], change[species]);
            }

            following = own;
        }

        return [.. before.Zip(change, (size, step) => size + step)];
    }

    /// <summary>A NaN rate needs no test, since it reaches the time through the total.</summary>
    private Term Fails(Term[] outputs, Term[] after)
    {
        var fails = rates.MayOverflow ? Term.Equal(outputs[^1], double.PositiveInfinity) : 0;
        foreach (var (index, _) in rates.Events.Index().Where(each => each.Item.MayBeNegative))
            fails |= Term.Less(outputs[RateTable.ProductOutput(index)], 0);
        foreach (var size in mayOutgrow ? after : [])
            fails |= Term.LessOrEqual(Limits.Individuals, size);
        return fails;
    }
}
