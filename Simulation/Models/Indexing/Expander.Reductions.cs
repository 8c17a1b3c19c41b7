using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>Spells out sums, products, minima and maxima over dimensions.</summary>
internal sealed partial class Expander
{
    /// <summary>A reduction with more terms keeps them as <see cref="LazyArguments"/>.</summary>
    private const int MostTermsKept = 64;

    /// <summary>From this many terms, a reduction that every element of a line repeats gets a name.</summary>
    private const int FewestTermsShared = 32;

    private readonly Dictionary<string, NameExpr> sharedNames = [];
    private readonly Dictionary<(SourceLocation, ArrayRole?, LineIndex?), NameExpr> sharedReductions = [];
    private readonly List<(ArrayRole Role, Formula Formula)> helpers = [];

    /// <summary>How many terms and combinations of indices have been tried.</summary>
    public long Spent { get; private set; }

    /// <summary>The parts that were given names of their own. Each name starts with '#'.</summary>
    public IEnumerable<Formula> Helpers(ArrayRole role) =>
        helpers.Where(each => each.Role == role).Select(each => each.Formula);

    public NameExpr AddHelper(ArrayRole role, string name, Expr value)
    {
        helpers.Add((role, new($"#{name}", value.Place, value)));
        return new(value.Place, $"#{name}");
    }

    public static FaultException TooManyTerms(SourceLocation place) =>
        new(
            place,
            $"the model's lines and reductions run over more than {Limits.Terms:N0} combinations of indices",
            "use smaller dimensions, name a repeated reduction under 'define', "
                + "or compute a neighbour's subscript in place of testing every pair"
        );

    public void Spend(double count, SourceLocation place)
    {
        if (Spent + count > Limits.Terms)
            throw TooManyTerms(place);
        Spent += (long)count;
    }

    /// <summary>Null unless the call is such as <c>sum(N)</c>.</summary>
    private Expr? ExpandWholeArray(CallExpr call, Expansion at)
    {
        var function = call.Function;
        if (
            call.Arguments is [NameExpr name]
            && IndexOf(name, at) is null
            && Find(name.Name) is { Shape.Dimensions.Count: > 0 } array
        )
            return Shared(call, array.Shape.Count, at, () =>
                Reduce(call.Place, function, array.Shape.Count, at, (element, here) =>
                    Exists(array, element, here) ? Reference(array, element, name.Place, here) : null
                )
            );
        if (call.Arguments.Count >= 2 || (call.Arguments is [NameExpr] && function.Arity == 1))
            return null;
        throw function.Arity == 1 || call.Arguments is [SubscriptExpr]
            ? new FaultException(
                call.Place,
                $"'{function.Name}' has nothing to run over",
                $"write {function.Name}(N) for a whole array, or {function.Name}(w[i] * N[i] for i in DIMENSION)"
            )
            : new FaultException(
                call.Place,
                $"'{function.Name}' takes at least 2 arguments, not {call.Arguments.Count}",
                "commas separate arguments; decimals use a point"
            );
    }

    private Expr ExpandReduction(ReductionExpr written, Expansion at)
    {
        LineIndex[] loops =
        [
            .. written.Loops.Select(loop =>
                dimensions.IndexOf(loop) ?? throw dimensions.NoSuch(loop, "is not a dimension")
            ),
        ];
        foreach (var (i, loop) in loops.Index())
        {
            if (
                at.Indices?.Find(loop.Name) is not null
                || loops.Take(i).Any(other => other.Name == loop.Name)
            )
                throw new FaultException(
                    written.Loops[i].Index?.Place ?? written.Loops[i].Place,
                    $"the index '{loop.Name}' is in use already",
                    "give this one another name"
                );
        }

        var count = loops.Aggregate(1.0, (product, loop) => product * loop.Dimension.Count);
        return Shared(written, count, at, () => Reduce(written.Place, written.Function, count, at, TermAt));

        Expr? TermAt(int combination, Expansion here)
        {
            var stride = (int)count;
            foreach (var loop in loops)
            {
                stride /= loop.Dimension.Count;
                here = here with
                {
                    Indices = new(loop, combination / stride % loop.Dimension.Count, here.Indices),
                };
            }

            var (holds, condition) = Narrow(written.Condition, here, readsState: true);
            if (!holds)
                return null;
            if (condition is null)
                return Expand(written.Body, here);
            var nothing = new NumberExpr(written.Place, ArrayFunctions.Identity(written.Function));
            return new CallExpr(
                written.Place,
                If,
                [condition, Expand(written.Body, here with { IsInBranch = true }), nothing]
            );
        }
    }

    private Expr Reduce(
        SourceLocation place,
        Function function,
        double count,
        Expansion at,
        Func<int, Expansion, Expr?> termAt
    )
    {
        Spend(count, place);
        List<Expr> terms = [];
        for (var i = 0; i < count; i++)
        {
            if (termAt(i, at) is { } term && !(ReferenceEquals(function, ArrayFunctions.Sum) && IsZero(term)))
                terms.Add(term);
        }

        if (terms.Count <= 1)
            return terms.FirstOrDefault() ?? new NumberExpr(place, ArrayFunctions.Identity(function));

        // An engine may tell one draw from another by its object, so those are kept.
        var lazy = terms.Count > MostTermsKept ? new LazyArguments(terms, Share) : null;
        return new CallExpr(
            place,
            function,
            lazy is null || lazy.Functions.Any(RandomDraws.IsDraw) ? terms : lazy
        );
    }

    private NameExpr Share(NameExpr use) =>
        sharedNames.TryGetValue(use.Name, out var known) && known.Place == use.Place
            ? known
            : sharedNames[use.Name] = use;

    /// <summary>Whether it is 0, or 0 times sizes and numbers, which are finite.</summary>
    private bool IsZero(Expr term) => HasZeroFactor(term) && IsFinite(term);

    private static bool HasZeroFactor(Expr term) =>
        term is NumberExpr { Value: 0 }
        || (
            term is CallExpr { Function.Name: "*", Arguments: [var a, var b] }
            && (HasZeroFactor(a) || HasZeroFactor(b))
        );

    private bool IsFinite(Expr factor) =>
        factor switch
        {
            NumberExpr number => double.IsFinite(number.Value),
            NameExpr name => Find(ArrayScope.ArrayOf(name.Name))?.Role == ArrayRole.Species,
            _ => factor is CallExpr { Function.Name: "*", Arguments: [var a, var b] }
                && IsFinite(a)
                && IsFinite(b),
        };

    /// <summary>
    /// Names a long reduction that reads none of the line's indices, so that it is worked out once.
    /// </summary>
    private Expr Shared(Expr written, double count, Expansion at, Func<Expr> reduce)
    {
        var key = (written.Place, at.Helpers, at.Indices?.Outermost);
        if (at.Inlined == 0 && sharedReductions.TryGetValue(key, out var known))
            return known;
        var value = reduce();
        if (
            count < FewestTermsShared
            || at is not { Helpers: { } role, Indices: { } indices, Inlined: 0 }
            || Reads(written, indices)
        )
            return value;

        // A draw is each element's own, and a lookup may fail only where it is reached.
        var staysInPlace =
            value.Calls(function => RandomDraws.IsDraw(function) || function.Lookup is not null)
            || (role == ArrayRole.Parameter && !value.Names().All(use => IsParameter(use.Name)));
        return staysInPlace
            ? value
            : sharedReductions[key] = AddHelper(role, $"reduction {sharedReductions.Count + 1}", value);
    }

    /// <summary>Whether the written expression reads any of these indices.</summary>
    public static bool Reads(Expr? written, IndexValues indices) =>
        written switch
        {
            NameExpr name => indices.Find(name.Name) is not null,
            CallExpr call => call.Arguments.Any(each => Reads(each, indices)),
            SubscriptExpr element => element.Subscripts.Any(each => Reads(each, indices)),
            ReductionExpr reduction => Reads(reduction.Body, indices) || Reads(reduction.Condition, indices),
            _ => false,
        };
}
