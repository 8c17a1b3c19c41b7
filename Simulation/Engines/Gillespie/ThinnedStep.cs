using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// The direct method for rates that change with time, by thinning (Lewis and Shedler 1979). Interval
/// arithmetic bounds the total rate over a window, so no pulse in it can be missed. A candidate is drawn at
/// that bound, and is an event with the share of the bound that the rates then have. An empty window doubles
/// and a rejection halves it; since that looks only at the past, the process stays exact. A window also
/// shrinks until no condition can turn inside it, which locates the turn.
/// </summary>
internal sealed partial class ThinnedStep : VaryingStep
{
    /// <summary>Covers the last-place errors of the elementary functions.</summary>
    private const double Slack = 1 + 1e-9;

    private readonly Graph graph = new();
    private readonly List<(LiveEvent Live, Term Product, Term Sum)> rates;

    public ThinnedStep(Point point)
        : base(point)
    {
        var before = NewInputs(graph);
        var time = before[TimeSlot];
        var barrier = before[BarrierSlot];
        var bits = before[^1];
        var wait = BranchlessDraws.OtherExponential(bits);
        var nextInstant = Term.Fma(time, 1.2e-16, time + 1e-300);
        var reach = time + before[WindowSlot];
        var end = point.Setup.ReadsTime
            ? Term.Lesser(Term.Select(Term.Less(reach, nextInstant), nextInstant, reach), barrier)
            : barrier;
        var (bound, mayTurn) = Survey(before, end);

        // A window with no finite bound, or a turn inside it, is given up for a shorter one, down to a single
        // instant.
        var isBounded = Term.Less(bound, double.PositiveInfinity);
        var retries = point.Setup.ReadsTime ? (~isBounded | mayTurn) & Term.Less(nextInstant, end) : 0;
        var (candidate, isEmpty) = Candidate(time, wait, bound, end);
        var next = Term.Select(retries, time, Term.Select(isEmpty, end, candidate));
        var pick = Term.Select(
            retries | isEmpty,
            double.PositiveInfinity,
            BranchlessDraws.Below(bits, bound)
        );

        rates = RateTable.Record(
            point,
            before,
            point.Bind(before[..BarrierSlot], next, loopsSums: true),
            Strikes(Point)
        );
        var total = rates.Count > 0 ? rates[^1].Sum : 0;
        var isEvent = Term.Less(pick, total);
        var after = LanePicker.Stepped(
            before,
            pick,
            [
                .. rates.Select(rate => (rate.Sum, ChangesOf(rate.Live.Event))),
                (default, [new Amount(IdleSlot, 1)]),
            ]
        );

        var fails = ~Term.Less(total, double.PositiveInfinity);
        foreach (var (_, product, _) in rates.Where(rate => rate.Live.MayBeNegative))
            fails |= Term.Less(product, 0);
        var mayOutgrow =
            point.Setup.Model.Interventions.Count > 0
            || GillespieKernel.MayOutgrow(point, rates.Select(rate => rate.Live));
        foreach (var size in mayOutgrow ? after[..point.Start.Length] : [])
            fails |= Term.LessOrEqual(Limits.Individuals, size);
        after[SignalSlot] = Term.Select(fails, LaneLayout.Failed, after[SignalSlot]);
        after[WindowSlot] = point.Setup.ReadsTime
            ? (end - time) * Term.Select(isEvent, 1, Term.Select(retries, 0.25, Term.Select(isEmpty, 2, 0.5)))
            : 0;
        after[TimeSlot] = next;
        Tape = Finish(
            graph,
            before,
            after,
            [pick, .. rates.SelectMany(rate => new[] { rate.Product, rate.Sum })]
        );
    }

    public override Tape Tape { get; }

    public override int RandomWords => 1;

    /// <summary>A random intervention is an event whose only change is to the signal.</summary>
    public static IEnumerable<ModelEvent> Strikes(Point point)
    {
        var signal = LaneLayout.For(point, hasBarrier: true).SignalSlot;
        return point
            .Setup.Model.Interventions.Index()
            .Where(each => each.Item.Kind == TriggerKind.Rate)
            .Select(each => new ModelEvent(
                each.Item.Name,
                [],
                [new(signal, each.Index + 1)],
                each.Item.Trigger[0]
            ));
    }

    public override string? NameOf(double[] registers)
    {
        for (var i = 0; i < rates.Count; i++)
        {
            if (Explanation(registers, 0) < Explanation(registers, 2 + (2 * i)))
                return rates[i].Live.Event.Changes is [var only] && only.Species == SignalSlot
                    ? null
                    : rates[i].Live.Event.Name;
        }

        return null;
    }

    public override Failure Explain(double[] registers, FailureReasons reasons)
    {
        foreach (var (i, (live, _, _)) in rates.Index())
        {
            if (
                Explanation(registers, 1 + (2 * i)) is var product
                && (product < 0 || !double.IsFinite(Explanation(registers, 2 + (2 * i))))
            )
                return reasons.BadRate(live.Event.Name, live.Coefficient * product);
        }

        return reasons.Outgrown(
            NameOf(registers)!,
            Enumerable
                .Range(0, Point.Start.Length)
                .First(species => registers[Tape.Outputs[species]] >= Limits.Individuals)
        );
    }

    /// <summary>When the next candidate comes, and a mask of whether the window ends without it.</summary>
    private static (Term Time, Term IsEmpty) Candidate(
        Term time,
        BranchlessDraws.Quotient<Term> wait,
        Term bound,
        Term end
    )
    {
        var candidate = time + wait.Over(bound);
        return (candidate, ~(Term.LessOrEqual(candidate, end) & Term.Less(bound, double.PositiveInfinity)));
    }

    /// <summary>
    /// A rate that has turned negative is found where the window ends, and until then must not make time run
    /// backwards.
    /// </summary>
    private static Term NotNegative(Term bound) => Term.Select(Term.LessOrEqual(bound, 0), 0, bound);

    /// <summary>The rules count a random intervention, when they carry it out.</summary>
    private IReadOnlyList<Amount> ChangesOf(ModelEvent each) =>
        each.Changes is [var only] && only.Species == SignalSlot
            ? each.Changes
            : Tracked.ChangesWithCounts(each);

    /// <summary>
    /// A bound on the total rate from now to <paramref name="end"/>, and a mask of whether a condition may
    /// turn by then.
    /// </summary>
    private (Term Bound, Term MayTurn) Survey(Term[] before, Term end)
    {
        var anyTime = graph.Input(before.Length);
        var bindings = Point.Bind(before[..BarrierSlot], anyTime, loopsSums: true);
        var total = RateTable
            .Record(Point, before, bindings, Strikes(Point))
            .Select(rate => rate.Sum)
            .LastOrDefault();
        List<Term> conditions =
        [
            .. Conditions(bindings),
            .. Point.Setup.SafeWhen is { } safe ? new[] { bindings.Evaluate(safe).IsTrue() } : [],
        ];
        var roughly = new Intervals(graph, anyTime, before[TimeSlot], end, isTight: false);
        var over = new Intervals(graph, anyTime, before[TimeSlot], end);
        var mayTurn = conditions
            .Where(over.Varies)
            .Aggregate((Term)0, (any, condition) => any | (over[condition].High & ~over[condition].Low));
        return (NotNegative(over.Varies(total) ? roughly[total].High * Slack : total), mayTurn);
    }
}
