using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Interventions;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;
using Orleans.Sim.Simulation.Randomness.Distributions;

namespace Orleans.Sim.Simulation.Engines.Paths;

/// <summary>
/// Carries out interventions on a deterministic path. An <see cref="Intervener"/> orders and checks them;
/// the new sizes are worked out again in <see cref="ExtendedDouble"/> numbers, so that a rare species is not
/// lost.
/// </summary>
internal sealed class PathIntervener
{
    private readonly ExternalInputs externalInputs;
    private readonly PathRules rules;
    private readonly Intervener? intervener;
    private readonly Dictionary<string, (int[] Slots, ExtendedDoubleTape Values, bool ReadsAtTrigger)> sets =
    [];
    private readonly double[] state;
    private readonly long replicate;
    private readonly StepObserver? observer;
    private readonly Intervener.InterventionObserver interventionObserver;
    private ExtendedDouble[] sizes = [];
    private double lastTime = -1;

    public PathIntervener(
        Point point,
        ExternalInputs externalInputs,
        PathRules rules,
        long replicate,
        StepObserver? observer
    )
    {
        this.externalInputs = externalInputs;
        this.rules = rules;
        this.replicate = replicate;
        this.observer = observer;
        state = point.StartState();
        interventionObserver = ObserveIntervention;
        intervener =
            point.Setup.Model.Interventions.Count > 0
                ? new(point) { OverrideCondition = rules.HeldCondition }
                : null;
        intervener?.Note(state, 0, isStart: true);
        var slots = point.Setup.StateSlots;
        foreach (var each in point.Setup.Model.Interventions)
        {
            var values = ExtendedDoubleTape.Record(point, externalInputs, bindings =>
                each.Sets.Select(set =>
                    HasTruncatedDraw(set.Value)
                        ? double.NaN
                        : bindings.Evaluate(RandomDraws.WithMeans(set.Value))
                )
            );
            sets[each.Name] = ([.. each.Sets.Select(set => slots[set.Name])], values, each.ReadsAtTrigger);
        }
    }

    public Failure? Failure { get; private set; }

    /// <summary>The last intervention of the last <see cref="Apply"/>, if it had any.</summary>
    public string? Applied { get; private set; }

    public double NextAfter(double time) => intervener?.NextAfter(0, time) ?? double.PositiveInfinity;

    /// <summary>
    /// Changes the sizes and the variables by what is due now. True if the run stops here, or has failed.
    /// </summary>
    public bool Apply(double time, ExtendedDouble[] current)
    {
        Applied = null;
        if (intervener is null || time >= Limits.Never)
            return false;
        externalInputs.WriteState(sizes = current, state);
        RandomStream unused = default;
        (var hasEnded, Failure) = intervener.Apply(
            0,
            replicate,
            state,
            time,
            time > lastTime,
            struck: -1,
            ref unused,
            interventionObserver
        );
        lastTime = time;
        return hasEnded;
    }

    /// <summary>
    /// The mean of a truncated draw is known only in doubles, so the intervener's value must serve.
    /// </summary>
    private static bool HasTruncatedDraw(Expr expression) =>
        expression is CallExpr call
        && (
            (
                call.Function.Distribution is TruncatableDistribution
                && TruncatableDistribution.IsTruncated(call.Arguments.Count)
            ) || call.Arguments.Any(HasTruncatedDraw)
        );

    private bool ObserveIntervention(string name, double time, LaneView before, LaneView after)
    {
        var (slots, values, readsAtTrigger) = sets[name];

        // Once another has changed the sizes, only the intervener knows those that set this one off.
        var isStale = readsAtTrigger && Applied is not null;
        Applied = name;
        values.Run(sizes);
        foreach (var (i, slot) in slots.Index())
        {
            if (slot >= sizes.Length)
                externalInputs.Variables[slot - sizes.Length] = after[slot];
            else
                sizes[slot] =
                    isStale || !double.IsFinite(values[i].Value) ? after[slot]
                    : values[i].Digits > 0 ? values[i]
                    : 0;
        }

        rules.Measures?.CountIntervention(name);
        var stops = rules.Review(time, sizes);
        externalInputs.WriteState(sizes, state);
        observer?.Invoke(time, name, Array.ConvertAll(sizes, size => size.Value));
        return stops;
    }
}
