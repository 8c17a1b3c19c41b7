using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Points.Rounding;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// An event that can happen at this point. Its rate is a positive coefficient times a product that depends on
/// the state.
/// </summary>
internal sealed record LiveEvent(ModelEvent Event, double Coefficient, bool MayBeNegative);

/// <summary>
/// A point's rates and their running sums, as one tape over the species and any uncertain parameters. The
/// scalar engine interprets it and the vector engine compiles it, so both round alike.
/// </summary>
internal sealed class RateTable
{
    /// <summary>
    /// Shared factors can make a short expression a very long product; past this many they stay as written.
    /// </summary>
    private const int MostFactors = 16;

    private const int NodesPerEvent = 6;

    public RateTable(Point point)
        : this(point, new Graph(expectedNodes: NodesPerEvent * point.Setup.Model.Events.Count)) { }

    /// <summary>Takes rates that are recorded already, and read only the first inputs of their graph.</summary>
    public RateTable(Graph graph, int inputCount, List<(LiveEvent Live, Term Product, Term Sum)> rates)
    {
        var total = rates.Count > 0 ? rates[^1].Sum : 0;
        Events = rates.ConvertAll(rate => rate.Live);
        MayOverflow = !total.Bounds.IsFinite;
        var outputs = new Term[ProductOutput(rates.Count) + 1];
        for (var index = 0; index < rates.Count; index++)
        {
            outputs[ProductOutput(index)] = rates[index].Product;
            outputs[SumOutput(index)] = rates[index].Sum;
        }

        outputs[^1] = total;
        Tape = graph.Finish(inputCount, outputs);
    }

    private RateTable(Point point, Graph graph)
        : this(graph, point.Setup.StateCount, Record(point, graph)) { }

    public List<LiveEvent> Events { get; }

    /// <summary>Its outputs are each event's product and running sum in turn, then the total.</summary>
    public Tape Tape { get; }

    public bool MayOverflow { get; }

    public static int ProductOutput(int index) => 2 * index;

    public static int SumOutput(int index) => (2 * index) + 1;

    /// <summary>The two registers that are multiplied to give this one, or else itself alone.</summary>
    public int[] FactorsOf(int product) =>
        product >= Tape.FirstStepRegister
        && Tape.Steps[product - Tape.FirstStepRegister] is (Op.Multiply, var a, var b, _)
            ? [a, b]
            : [product];

    /// <summary>A mask of where some rate is below 0, given the outputs of the tape.</summary>
    public Term AnyNegative(Term[] outputs) =>
        Events
            .Index()
            .Where(each => each.Item.MayBeNegative)
            .Aggregate((Term)0, (any, each) => any | Term.Less(outputs[ProductOutput(each.Index)], 0));

    /// <summary>
    /// Records the product and running sum of each event that can happen: the model's, then
    /// <paramref name="more"/>.
    /// </summary>
    public static List<(LiveEvent Live, Term Product, Term Sum)> Record(
        Point point,
        Term[] species,
        Bindings bindings,
        IEnumerable<ModelEvent> more
    )
    {
        var clampsNegatives = point.Setup.Model.ReadsNegativeRatesAsZero;
        List<(LiveEvent, Term, Term)> rates = [];
        Term sum = 0;
        var rounded = Residues.BindingsFor(point, bindings);
        foreach (var each in EventOrder.Of(point.Setup.Model).Concat(more))
        {
            var (coefficient, product) = Guarded(
                bindings.Evaluate(each.Rate),
                each,
                species,
                clampsNegatives
            );
            if (product.Is(0))
                continue;
            product = rounded?.Zeroed(product, rounded.Evaluate(each.Rate)) ?? product;
            if (product.Is(0))
                continue;

            // Starting from +0 keeps the total from ever being -0, which would make time run backwards.
            sum = coefficient == 1 && rates.Count > 0 ? product + sum : Term.Fma(coefficient, product, sum);
            rates.Add(
                (new(each, coefficient, !product.Bounds.IsNeverNegative && !clampsNegatives), product, sum)
            );
        }

        return rates;
    }

    private static List<(LiveEvent Live, Term Product, Term Sum)> Record(Point point, Graph graph)
    {
        Term[] state =
        [
            .. Enumerable
                .Range(0, point.Setup.StateCount)
                .Select(slot => graph.Input(slot, slot < point.Start.Length ? Bounds.Sizes : Bounds.Unknown)),
        ];
        return Record(point, state, point.Bind(state, loopsSums: true), []);
    }

    private static (double Coefficient, Term Product) Guarded(
        Term rate,
        ModelEvent each,
        Term[] species,
        bool clampsNegatives
    )
    {
        List<Term> factors = [];
        var coefficient = Factorise(rate, factors, MostFactors);
        factors.Sort((a, b) => a.Id.CompareTo(b.Id));
        Term product = 1;
        foreach (var factor in factors)
            product *= factor;
        if (coefficient == 0 || !double.IsFinite(coefficient))
        {
            coefficient = 1;
            product = rate;
        }
        else if (coefficient < 0)
        {
            coefficient = -coefficient;
            product = -product;
        }

        // A rate that is a finite multiple of a species is already 0 when that species is.
        var isFinite = product.Bounds.IsFinite;
        if (clampsNegatives && !product.Bounds.IsNeverNegative)
            product = Term.Select(Term.Less(product, 0), 0, product);
        foreach (var (needed, count) in each.Needs)
        {
            if (!(count == 1 && isFinite && factors.Exists(species[needed].IsSameAs)))
                product = Term.Select(Term.Less(species[needed], count), 0, product);
        }

        return (coefficient, product);
    }

    /// <summary>
    /// Gathers the constants of a product. Sums are left alone: turning 1 - N / K into 1 - N * (1 / K) would
    /// leave a tiny rate of either sign at N = K, where there must be none.
    /// </summary>
    private static double Factorise(Term term, List<Term> factors, int room)
    {
        var (a, b, _) = term.Operands;
        switch (term.Op)
        {
            case Op.Constant:
                return term.Value;
            case Op.Multiply when room > factors.Count:
                return Factorise(a, factors, room - 1) * Factorise(b, factors, room - 1);
            case Op.Divide when room > factors.Count && b.IsConstant:
                return Factorise(a, factors, room - 1) / b.Value;
            default:
                factors.Add(term);
                return 1;
        }
    }
}
