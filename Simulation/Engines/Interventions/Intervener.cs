using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Interventions;

/// <summary>
/// Carries out a point's interventions, for any engine. The state is the species, then the parameters that
/// are set. It remembers nothing of a replicate: what is due follows from the time, and what has turned true
/// from two states.
/// </summary>
internal sealed class Intervener
{
    private const int MostInARow = 1000;

    private static readonly Assignment.Refusal Endless = new(
        "sets off others that set it off again",
        "Break the loop between their conditions"
    );

    private readonly Point point;
    private readonly Setup setup;
    private readonly IReadOnlyList<Intervention> all;
    private readonly ScheduleCache schedules;

    /// <summary>
    /// The numbers of the interventions that have a condition. The next two follow its order.
    /// </summary>
    private readonly int[] conditional;
    private readonly Evaluator conditions;
    private readonly bool[] held;

    private readonly Assignment?[] assignments;
    private readonly bool[] isPending;

    /// <summary>
    /// Every pending intervention, the first written first, and perhaps some that have lapsed.
    /// </summary>
    private readonly PriorityQueue<int, int> waiting = new();
    private readonly double[] before;
    private readonly double[]?[] triggerStates;

    public Intervener(Point point)
    {
        this.point = point;
        setup = point.Setup;
        all = setup.Model.Interventions;
        schedules = new(Schedules(point));
        conditional = [.. Enumerable.Range(0, all.Count).Where(i => all[i].Kind == TriggerKind.When)];
        conditions = new(point, 0, bindings =>
            conditional.Select(i => Term.Indicator(bindings.Evaluate(all[i].Trigger[0]).IsTrue()))
        );
        held = new bool[conditional.Length];
        triggerStates = [.. all.Select(each => each.ReadsAtTrigger ? new double[setup.StateCount] : null)];
        assignments = new Assignment?[all.Count];
        isPending = new bool[all.Count];
        before = new double[setup.StateCount];
    }

    /// <summary>
    /// Called with the state from before and after each intervention, which it may change. True ends the
    /// replicate.
    /// </summary>
    public delegate bool InterventionObserver(string name, double time, LaneView before, LaneView after);

    /// <summary>
    /// Lets an engine whose sizes are not exact say whether a condition holds, or null to work it out.
    /// </summary>
    public Func<int, bool?>? OverrideCondition { get; init; }

    public bool HasConditions => conditional.Length > 0;

    public static Schedule?[] Schedules(Point point) =>
        point.PaperTimes?.Schedules() ?? Schedule.AllPlain(point);

    /// <summary>The first scheduled time after this one, or infinity.</summary>
    public double NextAfter(int lane, double time) => schedules.NextAfter(lane, time);

    /// <summary>
    /// Notes which conditions hold before a step. At time 0, those that fire from the start are taken not to.
    /// </summary>
    public void Note(LaneView state, double time, bool isStart = false)
    {
        if (!HasConditions)
            return;
        conditions.Run(state, time);
        for (var i = 0; i < held.Length; i++)
            held[i] = conditions[i] != 0 && !(isStart && all[conditional[i]].FiresAtStart);
    }

    /// <summary>
    /// Applies, in the order written, what is scheduled now (if <paramref name="isNewTime"/>), the
    /// <paramref name="struck"/> one (unless that is -1), and each whose condition has turned true since <see cref="Note"/>, also
    /// through another's effect.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (bool HasEnded, Failure? Failure) Apply(
        int lane,
        long replicate,
        LaneView state,
        double time,
        bool isNewTime,
        int struck,
        ref RandomStream random,
        InterventionObserver observer
    )
    {
        var due = isNewTime ? schedules.DueAt(lane, time) : [];

        // The usual firing has no other to take turns with.
        if (!HasConditions && due.Length + (struck >= 0 ? 1 : 0) == 1)
            return Fire(due is [var only] ? only : struck, replicate, state, time, ref random, observer);

        // A replicate that ended may have left some behind.
        while (waiting.TryDequeue(out var left, out _))
            isPending[left] = false;
        foreach (var each in due)
            MakePending(each);
        if (struck >= 0)
            MakePending(struck);

        for (var count = 0; ; count++)
        {
            FollowConditions(state, time);
            if (NextPending() is not { } next)
                return (false, null);

            isPending[next] = false;
            if (count > MostInARow + all.Count)
            {
                KeepAsBefore(state);
                return (true, Explain(next, replicate, time, Endless));
            }

            if (Fire(next, replicate, state, time, ref random, observer) is { HasEnded: true } end)
                return end;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (bool HasEnded, Failure? Failure) Fire(
        int number,
        long replicate,
        LaneView state,
        double time,
        ref RandomStream random,
        InterventionObserver observer
    )
    {
        KeepAsBefore(state);
        var assignment = assignments[number] ??= new(point, all[number]);
        return assignment.Apply(state, time, ref random, triggerStates[number]) is { } refusal
            ? (true, Explain(number, replicate, time, refusal))
            : (observer(assignment.Name, time, before, state), null);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void KeepAsBefore(LaneView state)
    {
        for (var slot = 0; slot < before.Length; slot++)
            before[slot] = state[slot];
    }

    private Failure Explain(int number, long replicate, double time, Assignment.Refusal refusal)
    {
        var name = all[number].Name;
        var reasons = new FailureReasons(point, replicate, time, before);
        return reasons.OutsideSubscript("intervention", name)
            ?? reasons.Because($"intervention '{name}' {refusal.What}", refusal.WayOut);
    }

    private void MakePending(int number)
    {
        if (!isPending[number])
            waiting.Enqueue(number, number);
        isPending[number] = true;
    }

    private int? NextPending()
    {
        while (waiting.TryDequeue(out var number, out _))
        {
            if (isPending[number])
                return number;
        }

        return null;
    }

    private void FollowConditions(LaneView state, double time)
    {
        if (!HasConditions)
            return;
        conditions.Run(state, time);
        for (var i = 0; i < conditional.Length; i++)
        {
            var number = conditional[i];
            var holds = OverrideCondition?.Invoke(i) ?? conditions[i] != 0;
            if (holds && !held[i])
            {
                for (var slot = 0; slot < triggerStates[number]?.Length; slot++)
                    triggerStates[number]![slot] = state[slot];
                MakePending(number);
            }
            else if (!holds && isPending[number] && all[number].Lapses)
            {
                isPending[number] = false;
            }

            held[i] = holds;
        }
    }
}
