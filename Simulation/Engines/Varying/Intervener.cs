namespace Orleans.Sim.Simulation.Engines.Varying;

/// <summary>
/// Carries out a point's interventions, for any engine. The state is the species, then the parameters that are set.
/// It remembers nothing of a replicate: what is due follows from the time, and what has turned true from two states.
/// </summary>
internal sealed class Intervener
{
    private const int MostInARow = 1000;

    private readonly Setup setup;
    private readonly IReadOnlyList<Intervention> all;
    private readonly Schedule?[] schedules;
    private readonly Evaluator conditions;
    private readonly Assignment[] assignments;
    private readonly bool[] held;
    private readonly bool[] isPending;
    private readonly double[] before;
    private readonly double[]?[] triggerStates;

    public Intervener(Point point)
    {
        (setup, all) = (point.Setup, point.Setup.Model.Interventions);
        schedules = Schedules(point);
        conditions = new(point, 0, bindings =>
            all.Select(each => each.Kind == TriggerKind.When ? Term.Indicator(bindings.Evaluate(each.Trigger[0]).IsTrue()) : 0));
        triggerStates = [.. all.Select(each => each.ReadsAtTrigger ? new double[setup.StateCount] : null)];
        assignments = [.. all.Select(each => new Assignment(point, each))];
        (held, isPending, before) = (new bool[all.Count], new bool[all.Count], new double[setup.StateCount]);
    }

    /// <summary>Called with the state from before and after each intervention, which it may change. True ends the replicate.</summary>
    public delegate bool Witness(string name, double time, LaneView before, LaneView after);

    public static Schedule?[] Schedules(Point point)
    {
        var constants = point.Bind([.. point.Start.Select(size => (Term)size)]);
        return [.. point.Setup.Model.Interventions.Select(each => each.IsScheduled ? new Schedule(each, constants) : null)];
    }

    /// <summary>The first scheduled time after this one, or infinity.</summary>
    public double NextAfter(double time)
    {
        var next = double.PositiveInfinity;
        foreach (var schedule in schedules)
            next = Math.Min(next, schedule?.NextAfter(time) ?? next);
        return next;
    }

    /// <summary>Notes which conditions hold before a step. At time 0, those that fire from the start are taken not to.</summary>
    public void Note(LaneView state, double time, bool isStart = false)
    {
        conditions.Run(state, time);
        for (var i = 0; i < held.Length; i++)
            held[i] = conditions[i] != 0 && !(isStart && all[i].FiresAtStart);
    }

    /// <summary>
    /// Applies, in the order written, what is scheduled now (if <paramref name="isNewTime"/>), the <paramref name="struck"/> one, and
    /// each whose condition has turned true since <see cref="Note"/>, also through another's effect.
    /// </summary>
    public (bool HasEnded, Failure? Failure) Apply(
        long replicate, LaneView state, double time, bool isNewTime, int? struck, ref RandomStream random, Witness witness)
    {
        for (var i = 0; i < all.Count; i++)
            isPending[i] = i == struck || (isNewTime && schedules[i] is { } schedule && schedule.IsDue(time));
        for (var count = 0; ; count++)
        {
            conditions.Run(state, time);
            for (var i = 0; i < all.Count; i++)
            {
                var holds = conditions[i] != 0;
                for (var slot = 0; holds && !held[i] && slot < triggerStates[i]?.Length; slot++)
                    triggerStates[i]![slot] = state[slot];
                (isPending[i], held[i]) = (holds ? isPending[i] || !held[i] : isPending[i] && !all[i].Lapses, holds);
            }

            if (Array.IndexOf(isPending, true) is not (var next and >= 0))
                return (false, null);

            isPending[next] = false;
            for (var slot = 0; slot < before.Length; slot++)
                before[slot] = state[slot];
            var fault = count > MostInARow + all.Count
                ? ("sets off others that set it off again", "Break the loop between their conditions")
                : assignments[next].Apply(state, time, ref random, triggerStates[next]);
            if (fault is var (what, wayOut))
                return (true,
                    new FailureReasons(setup, replicate, time, before).Because($"intervention '{all[next].Name}' {what}", wayOut));
            if (witness(all[next].Name, time, before, state))
                return (true, null);
        }
    }
}
