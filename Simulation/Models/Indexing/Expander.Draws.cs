using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>Spells out the draws that run over a dimension.</summary>
internal sealed partial class Expander
{
    /// <summary>
    /// The dimension of <c>pick(year)</c> or <c>pick(w)</c>, or null for any other expression.
    /// </summary>
    public ArrayDimension? PickedBy(Expr written) =>
        written is CallExpr { Arguments: [NameExpr name] } call
        && ReferenceEquals(call.Function, ArrayFunctions.Pick)
            ? names.GetValueOrDefault(name.Name)?.Shape.Dimensions is [var only]
                ? only
                : dimensions.All.FirstOrDefault(each => each.Name == name.Name)
            : null;

    /// <summary>
    /// The value of a line whose elements are drawn together, or null if it is no such line. The draws are
    /// step values of their own, since a species' name would read its size at the start of the step.
    /// </summary>
    public LineValue? JointDraw(ArrayLine line, Expr written)
    {
        if (written is not CallExpr call || !IsJoint(call.Function))
            return null;
        if (line.Indices.Count == 0)
            throw new FaultException(
                call.Place,
                $"{call.Function.Name} gives a value to each element of an array",
                $"give the line's name a dimension, as in {line.Shape.Name}[DIMENSION]"
            );
        var value = ReferenceEquals(call.Function, ArrayFunctions.MvNormal)
            ? CorrelatedNormals(line, call)
            : Multinomial(line, call);
        return choice =>
            choice.At.Helpers != ArrayRole.Step ? throw MisplacedDraw(call)
            : choice.Condition is not null
                ? throw new FaultException(
                    choice.Condition.Place,
                    $"the condition of a {call.Function.Name} line cannot read a parameter that the study varies",
                    "put the condition on the right side of a line that reads this one, or in the chances"
                )
            : value(choice);
    }

    private static bool IsJoint(Function function) =>
        ReferenceEquals(function, ArrayFunctions.Multinomial)
        || ReferenceEquals(function, ArrayFunctions.MvNormal);

    private static FaultException MisplacedDraw(CallExpr call) =>
        new(
            call.Place,
            $"{call.Function.Name} must be the whole right side of a line under 'step'",
            "give it a line of its own there, and read that line's elements; elsewhere use binomial or normal"
        );

    private CallExpr ExpandPick(CallExpr call, Expansion at)
    {
        var name = call.Arguments[0] as NameExpr;
        var weights = name is null ? null : Find(name.Name);
        var dimension = PickedBy(call)
            ?? (name is null ? null : dimensions.Find(name.Name))
            ?? throw new FaultException(
                call.Arguments[0].Place,
                "pick takes a dimension, or an array of weights that has one dimension",
                "write pick(year) for even chances, or pick(w) with w[year] as the weights"
            );
        Spend(dimension.Count, call.Place);
        var positions = Enumerable.Range(0, dimension.Count);
        return new(
            call.Place,
            RandomDraws.Pick,
            [
                .. positions.Select(position => new NumberExpr(call.Place, dimension.ValueAt(position))),
                .. positions.Select(position =>
                    weights?.Shape.Dimensions is [_]
                        ? Reference(weights, position, name!.Place, at)
                        : new NumberExpr(call.Place, 1)
                ),
            ]
        );
    }

    /// <summary>Each element takes its share of what the earlier ones of its row have left.</summary>
    private LineValue Multinomial(ArrayLine line, CallExpr call)
    {
        var last = line.Indices[^1];
        if (Reads(call.Arguments[0], new(last, 0, null)))
            throw new FaultException(
                call.Arguments[0].Place,
                $"multinomial shares this number out along '{last.Name}', so it cannot depend on '{last.Name}'",
                "put the index of the destination last in the line's brackets"
            );

        Dictionary<int, (Expr Left, Expr Spent)> rows = [];
        return choice =>
        {
            var element = line.Shape.NameOf(line.ElementAt(choice.Combination));
            var row = choice.Combination / last.Dimension.Count;
            var earlier = rows.TryGetValue(row, out var found)
                ? found
                : (Left: Expand(call.Arguments[0], choice.At), Spent: new NumberExpr(call.Place, 0));
            var left = Named($"left for {element}", earlier.Left);
            var spent = Named($"chances before {element}", earlier.Spent);
            var chance = Named($"chance of {element}", Expand(call.Arguments[1], choice.At));
            var share = Named(
                element,
                new CallExpr(call.Place, RandomDraws.MultinomialShare, [left, chance, spent])
            );
            rows[row] = (
                new CallExpr(call.Place, Function.Infix["-"], [left, share]),
                new CallExpr(call.Place, Function.Infix["+"], [spent, chance])
            );
            return share;
        };

        Expr Named(string name, Expr value) =>
            value is CallExpr ? AddHelper(ArrayRole.Step, name, value) : value;
    }

    private LineValue CorrelatedNormals(ArrayLine line, CallExpr call)
    {
        var dimension = line.Indices[^1].Dimension;
        var size = dimension.Count;
        Dictionary<int, NameExpr[]> rows = [];
        return choice =>
        {
            var row = choice.Combination / size;
            if (!rows.TryGetValue(row, out var draws))
                rows[row] = draws = [.. Enumerable.Range(0, size).Select(i => Draw(row, i, choice.At))];
            return draws[choice.Combination % size];
        };

        NameExpr Draw(int row, int i, Expansion at)
        {
            var matrix = call.Arguments[0] is NameExpr name ? Find(name.Name) : null;
            if (
                matrix is not { Role: ArrayRole.Parameter, Shape.Dimensions: [var first, var second] }
                || !first.Labels.SequenceEqual(dimension.Labels)
                || !second.Labels.SequenceEqual(dimension.Labels)
            )
                throw new FaultException(
                    call.Arguments[0].Place,
                    $"mvnormal takes a matrix of parameters over {dimension.Name} and {dimension.Name}",
                    $"declare the correlations as C[i in {dimension.Name}, j in {dimension.Name}], "
                        + "and write mvnormal(C)"
                );
            Spend(size, call.Place);
            var correlations = Enumerable
                .Range(i * size, size)
                .Select(element => Reference(matrix, element, call.Arguments[0].Place, at));
            return AddHelper(
                ArrayRole.Step,
                line.Shape.NameOf(line.ElementAt((row * size) + i)),
                new CallExpr(call.Place, RandomDraws.CorrelatedNormal, [.. correlations])
            );
        }
    }
}
