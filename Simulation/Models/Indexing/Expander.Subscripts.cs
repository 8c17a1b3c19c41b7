using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>Finds the element that subscripts name.</summary>
internal sealed partial class Expander
{
    private const int DeepestInlining = 16;

    private readonly Dictionary<string, double?> fixedValues = [];

    /// <summary>The parameters whose values have decided a subscript or a condition.</summary>
    public IEnumerable<string> Assumed =>
        fixedValues.Where(each => each.Value is not null).Select(each => each.Key);

    /// <summary>Each name that an inlined array of parameters reads, with one such array.</summary>
    public Dictionary<string, string> ReadByInlined { get; } = [];

    /// <summary>The subscripts that were refused for being neither labels nor declared names.</summary>
    public HashSet<string> Unknown { get; } = [];

    /// <summary>
    /// The element that the subscripts name, which must not depend on the point or the run.
    /// </summary>
    public int FixedElement(SubscriptExpr written, ArrayShape shape, Expansion at)
    {
        Span<int> positions = stackalloc int[shape.Dimensions.Count];
        if (
            Locate(written, shape, at with { IsInBranch = false }, positions)?.OfType<Expr>().First()
            is not { } open
        )
            return shape.Join(positions);
        throw new FaultException(
            open.Place,
            $"this subscript of {shape.Name} must be the same throughout the study",
            "it may read indices, labels, and parameters that nothing varies"
        );
    }

    /// <summary>The name of the species on one side of an event.</summary>
    public string SpeciesOf(Expr written, Expansion at) =>
        written is SubscriptExpr element && Declared(element.Name, element.Place).Shape is var shape
            ? shape.NameOf(FixedElement(element, shape, at))
            : ((NameExpr)ExpandName((NameExpr)written, new(null))).Name;

    /// <summary>Whether some line gives the element a value.</summary>
    public bool Exists(DeclaredName array, int element, Expansion at)
    {
        if (array.Role is ArrayRole.Species or ArrayRole.Variable || array.Layers[0].CoversAll)
            return true;
        if (array.Covered.TryGetValue(element, out var exists))
            return exists;

        // A condition that reads its own array must not go round for ever.
        if (!array.IsInlined)
            array.Covered[element] = true;
        exists = array.Layers[0].Choose(element, Deeper(array, at), this).Count > 0;
        return array.IsInlined ? exists : array.Covered[element] = exists;
    }

    /// <summary>The name before a pair of brackets.</summary>
    public DeclaredName Declared(string name, SourceLocation place) =>
        Find(name)
        ?? throw new FaultException(
            place,
            $"{Prose.Quote(name)} is not declared as an array",
            Prose.Nearest(name, names.Keys) is { } near
                ? $"did you mean '{near}'?"
                : $"declare it with brackets, as in {name}[DIMENSION]"
        );

    private Expr ExpandSubscripts(SubscriptExpr written, Expansion at)
    {
        var array = Declared(written.Name, written.Place);
        Span<int> positions = stackalloc int[array.Shape.Dimensions.Count];
        if (Locate(written, array.Shape, at, positions) is not { } open)
            return Reference(array, array.Shape.Join(positions), written.Place, at);
        return ExpandOpen(written, array, open, positions.ToArray(), at);
    }

    private Expr ExpandOpen(
        SubscriptExpr written,
        DeclaredName array,
        Expr?[] open,
        int[] positions,
        Expansion at
    )
    {
        var isMoving = open.OfType<Expr>()
            .Any(each => HasDraw(each) || each.Names().Any(use => !IsParameter(use.Name)));
        if (isMoving && array.Role == ArrayRole.Species)
            throw new FaultException(
                open.OfType<Expr>().First().Place,
                $"{written.Name} is a species, so its subscript cannot depend on the run",
                $"write sum(if(k == ..., {written.Name}[k], 0) for k in DIMENSION)"
            );
        if (open.OfType<Expr>().Skip(1).FirstOrDefault(HasDraw) is { } drawn)
            throw new FaultException(
                drawn.Place,
                "only the first open subscript may hold a draw",
                "give the draw a name of its own under 'step'"
            );
        return LookUp(array, written.Place, open, positions, 0, at);
    }

    /// <summary>Nests one call for each subscript that is still open, from this position on.</summary>
    private Expr LookUp(
        DeclaredName array,
        SourceLocation place,
        Expr?[] open,
        int[] positions,
        int from,
        Expansion at
    )
    {
        var shape = array.Shape;
        var next = Array.FindIndex(open, from, subscript => subscript is not null);
        if (next < 0)
            return Reference(array, shape.Join(positions), place, at);

        var dimension = shape.Dimensions[next];
        Spend(dimension.Count, place);
        var others = shape
            .Dimensions.Select(
                (each, i) => i > next && open[i] is not null ? each.Name : each.Spelling(positions[i])
            )
            .ToList();
        var lookup = new Lookup(shape.Name, dimension.Name, dimension.RisingValues)
        {
            Neighbours = (
                string.Concat(others[..next].Select(label => $"{label},")),
                string.Concat(others[(next + 1)..].Select(label => $",{label}"))
            ),
        };
        List<Expr> arguments = [open[next]!];
        foreach (var position in dimension.ByRisingValue)
        {
            positions[next] = position;
            arguments.Add(LookUp(array, place, open, positions, next + 1, at));
        }

        return new CallExpr(place, lookup.ToFunction(), arguments);
    }

    /// <summary>
    /// Fills in the positions. If some stay open, it gives their subscripts, with null for the others.
    /// </summary>
    private Expr?[]? Locate(SubscriptExpr written, ArrayShape shape, Expansion at, Span<int> positions)
    {
        if (written.Subscripts.Count != shape.Dimensions.Count)
            throw ArrayLine.WrongCount(written.Place, shape, written.Subscripts.Count);
        Expr?[]? open = null;
        for (var i = 0; i < positions.Length; i++)
        {
            var dimension = shape.Dimensions[i];
            if (Labelled(written, i, dimension, at) is { } labelled)
            {
                positions[i] = labelled;
                continue;
            }

            var subscript = Expand(written.Subscripts[i], at);
            var value = FixedValue(subscript);
            if (value is not null && dimension.FindValue(value.Value + 0.0) is { } position)
                positions[i] = position;
            else if (value is null || (at.IsInBranch && subscript.Names().Any()))
                (open ??= new Expr?[positions.Length])[i] = subscript;
            else
                throw Outside(written, i, Numbers.Exact(value.Value), dimension, at);
        }

        return open;
    }

    /// <summary>
    /// The position, if the subscript is a label, or an index that is matched by its label.
    /// </summary>
    private int? Labelled(SubscriptExpr written, int i, ArrayDimension dimension, Expansion at)
    {
        switch (written.Subscripts[i])
        {
            case NameExpr name when IndexOf(name, at) is { } index:
                return index.Index.Dimension == dimension ? index.Position
                    : dimension.FindLabel(name.Name) is not null ? throw Ambiguous(name, dimension)
                    : PositionByLabel(index, dimension);
            case NameExpr name when dimension.FindLabel(name.Name) is { } position:
                return position;
            case NameExpr name when !names.ContainsKey(name.Name) && dimensions.Find(name.Name) is not null:
                throw new FaultException(
                    name.Place,
                    $"'{name.Name}' is a dimension, and no index of this line",
                    $"add [{name.Name}] to the line's name, or reduce over it, "
                        + $"as in sum({written.Name}[i] for i in {name.Name})"
                );
            case NameExpr name
                when !names.ContainsKey(name.Name)
                    && name.Name != NameRules.Time
                    && !varied.Contains(name.Name):
                // It is a misspelt label, unless the study turns out to vary it.
                Unknown.Add(name.Name);
                throw Outside(written, i, name.Name, dimension, at);
            case LabelExpr label:
                return dimension.FindLabel(label.Label)
                    ?? throw Outside(written, i, Lexer.Quote(label.Label), dimension, at);
            case NumberExpr number when !dimension.IsNumbered:
                return dimension.FindLabel(Numbers.Exact(number.Value));
            default:
                return null;
        }
    }

    private int? PositionByLabel(IndexValues index, ArrayDimension dimension) =>
        dimensions.Includes(dimension, index.Index.Dimension)
            ? dimension.FindLabel(index.Index.Dimension.Labels[index.Position])
            : null;

    private FaultException Outside(
        SubscriptExpr written,
        int position,
        string value,
        ArrayDimension dimension,
        Expansion at
    )
    {
        var shown = written.Subscripts.Select(
            (subscript, i) =>
                i == position ? value
                : IndexOf(subscript, at) is { } index ? index.Index.Dimension.Spelling(index.Position)
                : subscript is LabelExpr label ? Lexer.Quote(label.Label)
                : subscript is NameExpr name ? name.Name
                : FixedValue(Expand(subscript, at)) is { } number ? Numbers.Exact(number)
                : "..."
        );
        var isComputed = written.Subscripts[position] is CallExpr && at.Indices is not null;
        return new(
            written.Place,
            $"{written.Name}[{string.Join(',', shown)}] is outside the dimension {dimension.Name}",
            isComputed
                ? $"this is where {at.Indices}, and {dimension.Extent}: rule the case out with an 'if' on the indices"
                : dimension.Correction(value.Trim('\''))
        );
    }

    private Expr Reference(DeclaredName array, int element, SourceLocation place, Expansion at)
    {
        var isInlined = array.IsInlined && !array.Varied.Contains(element);
        if (isInlined && array is { Role: ArrayRole.Parameter, Layers: [{ Only: var (line, value) }] })
        {
            // This is done a million times for a large matrix, so it skips the choice among lines.
            if (array.Table is { } table)
                return new NumberExpr(place, table[element]);
            var (indices, combination) = line.Bind(element)!.Value;
            return value(new(line, value, Deeper(array, at) with { Indices = indices }, combination, null));
        }

        if ((!isInlined || array.Layers.Count > 1) && !Exists(array, element, at))
            throw NoLine(array, element, place);
        if (isInlined && (array.Role == ArrayRole.Parameter || at.InlinedParameter is null))
            return ValueOf(array, element, Deeper(array, at), array.Layers.Count)
                ?? throw NoLine(array, element, place);

        var name = new NameExpr(place, array.Shape.NameOf(element));
        if (at.InlinedParameter is not null)
            CheckFixed(name, at);
        return name;
    }

    /// <summary>
    /// The study's checks never see an inlined parameter, so what it reads is checked here.
    /// </summary>
    private void CheckFixed(NameExpr use, Expansion at)
    {
        if (!ReadByInlined.TryAdd(use.Name, at.InlinedParameter!) || IsParameter(use.Name))
            return;
        throw new FaultException(
            use.Place,
            $"'{use.Name}' may change during a run, and the parameter {at.InlinedParameter} is fixed",
            $"move {at.InlinedParameter} under 'define'"
        );
    }

    private static Expansion Deeper(DeclaredName array, Expansion at) =>
        at.Inlined < DeepestInlining
            ? at with
            {
                Inlined = at.Inlined + 1,
                InlinedParameter = array is { IsInlined: true, Role: ArrayRole.Parameter }
                    ? array.Shape.Name
                    : at.InlinedParameter,
            }
            : throw new FaultException(
                array.Layers[0].Lines[0].Line.Head.Place,
                $"{array.Shape.Name} depends on itself",
                $"above {Limits.NamedElements:N0} elements, an array cannot read its own elements: "
                    + "use a formula of the indices, or a table"
            );

    public static FaultException NoLine(DeclaredName array, int element, SourceLocation place) =>
        new(
            place,
            $"{array.Shape.NameOf(element)} has no value, since no line for {array.Shape.Name} covers it",
            $"add a general line such as {array.Shape}: 0, or leave the element out here with an 'if' on the indices"
        );

    /// <summary>The value of an expanded expression, if it is the same at every point and time.</summary>
    private double? FixedValue(Expr expression) => Evaluate(expression, FixedValueOf);

    private double? FixedValueOf(string name)
    {
        if (fixedValues.TryGetValue(name, out var value))
            return value;

        // Until it is worked out it has none, which ends a cycle. The study's checks report that.
        fixedValues[name] = null;
        var array = Find(ArrayScope.ArrayOf(name));
        if (
            array?.Role != ArrayRole.Parameter
            || varied.Contains(name)
            || !RuntimeHelpers.TryEnsureSufficientExecutionStack()
        )
            return null;
        return fixedValues[name] = ValueOf(
            array,
            array.Shape.Find(name)!.Value,
            new(null),
            array.Layers.Count
        )
            is { } formula
            ? FixedValue(formula)
            : null;
    }

    private static double? Evaluate(Expr expression, Func<string, double?> valueOf)
    {
        if (expression is not CallExpr call)
            return expression is NameExpr name ? valueOf(name.Name) : ((NumberExpr)expression).Value;
        if (
            RandomDraws.IsDraw(call.Function)
            || call.Function.TakesNames
            || !RuntimeHelpers.TryEnsureSufficientExecutionStack()
        )
            return null;
        var arguments = new Term[call.Arguments.Count];
        for (var i = 0; i < arguments.Length; i++)
        {
            if (Evaluate(call.Arguments[i], valueOf) is not { } value)
                return null;
            arguments[i] = value;
        }

        return call.Function.Apply(arguments).Value;
    }

    private static bool HasDraw(Expr expression) => expression.Calls(RandomDraws.IsDraw);
}
