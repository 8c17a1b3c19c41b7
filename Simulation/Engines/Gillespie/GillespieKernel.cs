namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// One event in every lane, with no branch. A lane is flagged when it passes its horizon or a watched species falls, and its
/// time becomes NaN when the replicate fails. Values that differ between points are uniforms, so a model compiles once.
/// </summary>
internal sealed class GillespieKernel
{
    /// <summary>Held slots: the horizon, then for each watched species the size at which its fall needs attention.</summary>
    public const int HorizonSlot = 0, FirstFloorSlot = 1;

    private readonly RateTable rates;
    private readonly Tape? safeWhen;
    private readonly int[] watch;
    private readonly int speciesCount;
    private readonly bool mayOutgrow;
    private readonly bool mayRestBelowFloor;
    private readonly LaneSlots slots;

    public GillespieKernel(Point point, RateTable rates, Referee referee, VectorWidth width)
    {
        var setup = point.Setup;
        (this.rates, safeWhen, watch, speciesCount) = (rates, referee.SafeWhen, setup.Watch, setup.SpeciesCount);
        var largestChange = rates.Events.SelectMany(live => live.Event.Changes).Select(change => change.Count).Append(0).Max();
        mayOutgrow = point.Start.Max() + ((setup.MaxEvents + 1.0) * largestChange) >= Limits.Individuals / 2;
        mayRestBelowFloor = watch.Any(species => point.Start[species] <= referee.ExtinctAt)
            || (referee.ExtinctAt >= 1 && setup.Stop != StopRule.First);
        Uniforms = [.. rates.Tape.Constants, .. safeWhen is null ? [] : safeWhen.Constants];
        slots = new(speciesCount + 3, FirstFloorSlot + watch.Length, Uniforms.Length);
        Compiled = LaneKernel.For(nameof(GillespieKernel), Shape(), width, slots, Build);
    }

    public LaneKernel Compiled { get; }

    public double[] Uniforms { get; }

    /// <summary>Moving slots: the species, the time, then the two of the random stream.</summary>
    public int TimeSlot => speciesCount;

    public int RandomSlot => speciesCount + 1;

    private List<int> Shape()
    {
        List<int> shape = [mayOutgrow ? 1 : 0, mayRestBelowFloor ? 1 : 0, rates.MayOverflow ? 1 : 0, watch.Length, .. watch];
        rates.Tape.DescribeShape(shape);
        foreach (var live in rates.Events)
        {
            shape.AddRange([live.MayBeNegative ? 1 : 0, live.Event.Changes.Count]);
            foreach (var (species, count) in live.Event.Changes)
                shape.AddRange([species, (int)count, (int)(count >> 32)]);
        }

        safeWhen?.DescribeShape(shape);
        return shape;
    }

    private Tape Build()
    {
        var graph = new Graph();
        Term[] inputs = [.. Enumerable.Range(0, slots.Count).Select(slot => graph.Input(slot))];
        var (before, held, uniforms) = (inputs[..speciesCount], inputs[slots.Moving..], inputs[(slots.Moving + slots.Held)..]);
        var (first, second) = (inputs[RandomSlot], inputs[RandomSlot + 1]);
        var bits = RandomStream.Next(ref first, ref second);

        var outputs = rates.Tape.Expand(graph, register => register < speciesCount ? before[register] : uniforms[register - speciesCount]);
        var total = outputs[^1];
        var after = Stepped(before, Draws.Below(bits, total), outputs);
        var time = inputs[TimeSlot] + Draws.Exponential(Term.Apply(Op.MirrorBytes, bits), total);
        time = Term.Select(Fails(outputs, after), double.NaN, time);

        var needsAttention = ~Term.LessOrEqual(time, held[HorizonSlot]);
        foreach (var (w, species) in watch.Index())
        {
            var floor = held[FirstFloorSlot + w];
            var isLow = Term.LessOrEqual(after[species], floor);
            needsAttention |= mayRestBelowFloor ? isLow & Term.Less(floor, before[species]) : isLow;
        }

        var safeUniforms = uniforms[rates.Tape.Constants.Length..];
        needsAttention |= safeWhen?.Expand(
            graph, register => register < speciesCount ? after[register] : safeUniforms[register - speciesCount])[0] ?? 0;
        return graph.Finish(slots.Count, [.. after, time, first, second, needsAttention]);
    }

    /// <summary>Walks back from the last event, replacing each species' change wherever the pick falls before a running sum.</summary>
    private Term[] Stepped(Term[] before, Term pick, Term[] outputs)
    {
        var change = new Term[speciesCount];
        double[]? following = null;
        for (var index = rates.Events.Count - 1; index >= 0; index--)
        {
            var own = new double[speciesCount];
            foreach (var (species, count) in rates.Events[index].Event.Changes)
                own[species] = count;
            var isReached = Term.Less(pick, outputs[RateTable.SumOutput(index)]);
            for (var species = 0; species < speciesCount; species++)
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
