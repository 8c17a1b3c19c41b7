using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>
/// One step of a stochastic engine in every lane, with no branch. A lane is flagged when it passes its
/// horizon, a watched quantity falls or it becomes safe, and its time becomes NaN when the replicate fails.
/// Values that differ between points are uniforms, so a model compiles once. Moving slots are those of the
/// <see cref="LaneLayout"/>.
/// </summary>
/// <param name="point">The point.</param>
/// <param name="layout">Its slots.</param>
/// <param name="model">What <see cref="Step"/> is built around.</param>
/// <param name="safeCondition">The point's <c>safe_when</c>.</param>
/// <param name="tracking">Brings the tracked slots up to date, if the step does not.</param>
internal abstract class StepKernel(
    Point point,
    LaneLayout layout,
    Tape model,
    SafeCondition safeCondition,
    SlotUpdate? tracking = null
)
{
    /// <summary>
    /// Held slots: the horizon, then for each watched quantity the size at which its fall needs attention.
    /// </summary>
    public const int HorizonSlot = 0,
        FirstFloorSlot = 1;

    /// <summary>Past this many operations, compiling would take minutes.</summary>
    private const int LargestKernel = 100_000;

    private readonly TrackedSlots trackedSlots = new(point, layout);

    /// <summary>Then being low is no news, and only a fall from above is.</summary>
    private readonly bool mayRestBelowFloor =
        point.Setup.HasDrawnSizes
        || point
            .Setup.Watch.Index()
            .Any(each =>
                !point.Setup.IsSize(each.Item)
                || (point.Setup.DerivedAt(each.Item)?.Species ?? [each.Item]).Sum(species =>
                    point.Start[species]
                ) <= point.LevelOf(each.Index)
                || (point.Setup.Stop != StopRule.First && Extinctions.MattersAgain(point, each.Index))
            );

    private int[] Watch => trackedSlots.Watched;

    /// <summary>Then only the least of the watched need be compared with it.</summary>
    private bool HasOneFloor =>
        !mayRestBelowFloor
        && point.Setup.ExtinctionsToStop <= 1
        && point.Levels.All(level => level == point.Levels[0]);

    /// <summary>The slots before the time.</summary>
    protected int StateCount => layout.TimeSlot;

    /// <summary>
    /// The held slots after the floors are for values that are worked out outside the compiled step.
    /// </summary>
    private int FirstPreparedSlot => FirstFloorSlot + Watch.Length;

    protected virtual IStepPreparation? Preparation => null;

    private int WrittenCount => Preparation?.WrittenCount ?? 0;

    /// <summary>
    /// The lanes to run this kernel in, or null if scalar steps are all that there is, or all that it takes.
    /// </summary>
    public LaneBlock? NewBlock(VectorWidth width)
    {
        var isInterpreted = point.Setup.Model.Kind == ModelKind.Step && LaneKernel.IsBetterInterpreted(model);
        if (
            width == VectorWidth.None
            || safeCondition.HoldsAtStart
            || point.Setup.LargeRates is not null
            || (!isInterpreted && model.Steps.Length + StateCount > LargestKernel)
        )
            return null;

        double[] uniforms =
        [
            .. model.Constants,
            .. tracking is null ? [] : tracking.Tape.Constants,
            .. safeCondition.Tape is { } safe ? safe.Constants : [],
        ];
        var slots = new LaneSlots(
            StateCount + 3,
            FirstPreparedSlot + (Preparation?.PreparedCount ?? 0),
            uniforms.Length
        )
        {
            Written = WrittenCount,
            Lanes = Preparation?.Lanes ?? LaneBlock.Lanes,
        };
        if (isInterpreted)
            return new(LaneKernel.Interpreted(model, width, slots, () => Build(slots)), uniforms);
        List<int> shape =
        [
            StateCount,
            point.Start.Length,
            trackedSlots.LowestScore ?? -1,
            mayRestBelowFloor ? 1 : 0,
            HasOneFloor ? 1 : 0,
        ];
        shape.AddRange([Watch.Length, .. Watch]);
        shape.AddRange(tracking is null ? [0] : [tracking.Targets.Length, .. tracking.Targets]);
        tracking?.Tape.DescribeShape(shape);
        model.DescribeShape(shape);
        shape.Add(model.ZeroRegister);
        DescribeShape(shape);
        safeCondition.Tape?.DescribeShape(shape);
        var kernel = LaneKernel.For(GetType().Name, shape, width, slots, () => Build(slots));
        return new(Preparation?.Before(kernel, FirstPreparedSlot) ?? kernel, uniforms);
    }

    /// <summary>Adds whatever <see cref="Step"/> depends on besides the model's tape.</summary>
    protected virtual void DescribeShape(List<int> shape) { }

    /// <summary>
    /// The state and time after one step, and a mask of lanes that need attention for a reason of the
    /// engine's own.
    /// </summary>
    protected abstract (Term[] After, Term Time, Term Attention) Step(
        Term[] before,
        Term time,
        Term[] prepared,
        Func<Term[], Term[]> model,
        Func<Term> nextRandom
    );

    private Term AnyFell(Term[] before, Term[] after, Term[] floors)
    {
        var watched = Watch.Zip(floors).Where(each => each.First >= WrittenCount).ToList();
        if (HasOneFloor && watched.Count > 0)
            return Term.LessOrEqual(Least([.. watched.Select(each => each.First)]), floors[0]);
        Term anyFell = 0;
        foreach (var (slot, floor) in watched)
        {
            var isLow = Term.LessOrEqual(after[slot], floor);
            anyFell |= mayRestBelowFloor ? isLow & Term.Less(floor, before[slot]) : isLow;
        }

        return anyFell;

        Term Least(ReadOnlySpan<int> slots) =>
            slots is [var only]
                ? after[only]
                : Term.Lesser(Least(slots[..(slots.Length / 2)]), Least(slots[(slots.Length / 2)..]));
    }

    private Tape Build(LaneSlots slots)
    {
        var graph = new Graph();
        Term[] inputs = [.. Enumerable.Range(0, slots.Count).Select(slot => graph.Input(slot))];
        var before = inputs[..StateCount];
        var held = inputs[slots.Moving..];
        var uniforms = inputs[(slots.Moving + slots.Held)..];
        var first = inputs[StateCount + 1];
        var second = inputs[StateCount + 2];

        // The model's 0 stays a constant, since a select of 0 costs less.
        var (after, time, needsAttention) = Step(
            before,
            inputs[StateCount],
            held[FirstPreparedSlot..slots.Held],
            state =>
                model.Expand(graph, register =>
                    register == model.ZeroRegister ? 0 : Leaf(register, state, uniforms)
                ),
            () => RandomStream.Next(ref first, ref second)
        );

        uniforms = uniforms[model.Constants.Length..];
        if (tracking is not null)
        {
            var updated = Expand(tracking.Tape, [.. before, inputs[StateCount], .. after, time], uniforms);
            foreach (var (slot, value) in tracking.Targets.Zip(updated))
                after[slot] = value;
            uniforms = uniforms[tracking.Tape.Constants.Length..];
        }

        needsAttention |= ~Term.LessOrEqual(time, held[HorizonSlot]);
        needsAttention |= AnyFell(before, after, held[FirstFloorSlot..FirstPreparedSlot]);
        if (trackedSlots.LowestScore is { } lowest)
            needsAttention |= Term.Less(after[lowest], before[lowest]);
        if (safeCondition.Tape is { } safe)
            needsAttention |= Expand(safe, [.. after[..(safe.InputCount - 1)], time], uniforms)[0];
        return graph.Finish(slots.Count, [.. after, time, first, second, needsAttention]);

        Term[] Expand(Tape tape, Term[] state, Term[] constants) =>
            tape.Expand(graph, register => Leaf(register, state, constants));

        static Term Leaf(int register, Term[] state, Term[] constants) =>
            register < state.Length ? state[register] : constants[register - state.Length];
    }
}
