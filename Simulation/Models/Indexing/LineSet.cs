using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>
/// A line that may give an element its value, if <paramref name="Condition"/> holds or is null.
/// </summary>
internal readonly record struct LineChoice<T>(
    ArrayLine Line,
    T Value,
    Expansion At,
    int Combination,
    Expr? Condition
);

/// <summary>The lines that one mapping has for one name, and which of them wins at each element.</summary>
internal sealed class LineSet<T>
{
    private readonly List<(ArrayLine Line, T Value)> general = [];
    private readonly Dictionary<int, (ArrayLine Line, T Value)> single = [];

    public LineSet(ArrayShape shape, IReadOnlyList<(ArrayLine Line, T Value)> lines)
    {
        Shape = shape;
        Lines = lines;
        CoversAll = lines.Any(each => each.Line.Head.Condition is null && each.Line.Count == shape.Count);
        Only = CoversAll && lines.Count == 1 ? lines[0] : null;
        foreach (var each in lines.OrderByDescending(each => each.Line.Rank))
        {
            if (each.Line.Indices.Count > 0 || each.Line.Head.Condition is not null)
                general.Add(each);
            else if (!single.TryAdd(each.Line.ElementAt(0), each))
                throw Overlap(single[each.Line.ElementAt(0)].Line, each.Line, each.Line.ElementAt(0));
        }
    }

    public ArrayShape Shape { get; }

    public IReadOnlyList<(ArrayLine Line, T Value)> Lines { get; }

    /// <summary>The line, if there is just one and it covers every element.</summary>
    public (ArrayLine Line, T Value)? Only { get; }

    /// <summary>Whether one line plainly covers every element.</summary>
    public bool CoversAll { get; }

    /// <summary>In order, the elements that some line may cover.</summary>
    public IEnumerable<int> Candidates =>
        general.Count > 0 ? Enumerable.Range(0, Shape.Count) : single.Keys.Order();

    /// <summary>
    /// The lines to try in turn. There is at most one, unless a condition reads a parameter that the study
    /// varies.
    /// </summary>
    public List<LineChoice<T>> Choose(int element, Expansion at, Expander expander)
    {
        if (single.TryGetValue(element, out var own))
            return [new(own.Line, own.Value, at with { Indices = null }, 0, null)];

        List<LineChoice<T>> choices = new(1);
        ArrayLine? winner = null;
        foreach (var (line, value) in general)
        {
            if (line.Rank < winner?.Rank)
                break;
            if (line.Bind(element) is not var (indices, combination))
                continue;
            var here = at with { Indices = indices };
            var (holds, condition) = expander.Narrow(line.Head.Condition, here, readsState: false);
            if (!holds)
                continue;
            if (winner is not null)
                throw Overlap(winner, line, element);
            choices.Add(
                new(
                    line,
                    value,
                    here with
                    {
                        IsInBranch = at.IsInBranch || condition is not null,
                    },
                    combination,
                    condition
                )
            );
            winner = condition is null ? line : null;
        }

        return choices;
    }

    private FaultException Overlap(ArrayLine first, ArrayLine second, int element) =>
        new(
            second.Head.Place,
            $"{Shape.NameOf(element)} is given twice",
            $"line {first.Head.Place.Line} gives it too: narrow one of them with 'if', "
                + "or give the element a line of its own"
        );
}
