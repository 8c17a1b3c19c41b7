using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>
/// The left side of a line, matched to its array: which elements it covers, and with which indices.
/// </summary>
internal sealed class ArrayLine
{
    /// <summary>For each position, its index, or null where the line has one label.</summary>
    private readonly LineIndex?[] indices;
    private readonly int[] labels;

    /// <summary>A plain name stands for the whole array.</summary>
    /// <exception cref="FaultException">The brackets do not fit the array.</exception>
    public ArrayLine(LineHead head, ArrayShape shape, Dimensions dimensions)
    {
        Head = head;
        Shape = shape;
        if (head.Positions.Count > 0 && head.Positions.Count != shape.Dimensions.Count)
            throw WrongCount(head.Place, shape, head.Positions.Count);
        indices = new LineIndex?[shape.Dimensions.Count];
        labels = new int[indices.Length];
        foreach (var (i, dimension) in shape.Dimensions.Index())
        {
            var written = head.Positions.ElementAtOrDefault(i);
            indices[i] = written is null ? new(dimension.Name, dimension) : dimensions.IndexOf(written);
            if (indices[i] is not { } index)
                labels[i] = dimension.FindWritten(written!) ?? throw Outside(head, i, dimension);
            else if (!dimension.Includes(index.Dimension))
                throw new FaultException(
                    written!.Place,
                    $"{shape.Name} runs over {dimension.Name} here, not over {index.Dimension.Name}",
                    $"it is declared as {shape}"
                );
        }

        var repeated = indices
            .OfType<LineIndex>()
            .GroupBy(index => index.Name)
            .Where(same => same.Count() > 1)
            .Select(same => same.Key)
            .ToList();
        indices = Array.ConvertAll(indices, index =>
            index is null
                ? null
                : new LineIndex(index.Name, index.Dimension) { IsRepeated = repeated.Contains(index.Name) }
        );
        Indices = [.. indices.OfType<LineIndex>()];
    }

    public LineHead Head { get; }

    public ArrayShape Shape { get; }

    public IReadOnlyList<LineIndex> Indices { get; }

    /// <summary>The line with more labels wins, and then the one with a condition.</summary>
    public int Rank => (2 * (indices.Length - Indices.Count)) + (Head.Condition is null ? 0 : 1);

    /// <summary>How many combinations its indices have.</summary>
    public int Count => Indices.Aggregate(1, (count, index) => count * index.Dimension.Count);

    public static FaultException WrongCount(SourceLocation place, ArrayShape shape, int given) =>
        shape.Dimensions.Count == 0
            ? new(
                place,
                $"'{shape.Name}' has no dimensions, and takes no brackets",
                $"remove them, or declare it with brackets, as in {shape.Name}[DIMENSION]"
            )
            : new(
                place,
                $"{shape.Name} takes {Prose.Count(shape.Dimensions.Count, "subscript")}, not {given}",
                $"it is declared as {shape}"
            );

    /// <summary>
    /// The indices at this element, and the number of their combination. Null if the line's labels leave it
    /// out.
    /// </summary>
    public (IndexValues? Indices, int Combination)? Bind(int element)
    {
        Span<int> positions = stackalloc int[indices.Length];
        Shape.Split(element, positions);
        IndexValues? values = null;
        var combination = 0;
        for (var i = 0; i < indices.Length; i++)
        {
            if (indices[i] is not { } index)
            {
                if (positions[i] != labels[i])
                    return null;
                continue;
            }

            var own = Shape.Dimensions[i];
            if (
                (index.Dimension == own ? positions[i] : index.Dimension.FindLabel(own.Labels[positions[i]]))
                is not { } position
            )
                return null;
            values = new(index, position, values);
            combination = (combination * index.Dimension.Count) + position;
        }

        return (values, combination);
    }

    /// <summary>The inverse of <see cref="Bind"/>.</summary>
    public int ElementAt(int combination)
    {
        Span<int> positions = stackalloc int[indices.Length];
        for (var i = indices.Length - 1; i >= 0; i--)
        {
            positions[i] = labels[i];
            if (indices[i]?.Dimension is not { } dimension)
                continue;
            var position = combination % dimension.Count;
            combination /= dimension.Count;
            positions[i] =
                dimension == Shape.Dimensions[i]
                    ? position
                    : Shape.Dimensions[i].FindLabel(dimension.Labels[position])!.Value;
        }

        return Shape.Join(positions);
    }

    private static FaultException Outside(LineHead head, int position, ArrayDimension dimension) =>
        new(
            head.Positions[position].Place,
            $"{head.Name}[{string.Join(',', head.Positions.Select(each => each.Index?.Name ?? each.Text))}] "
                + $"is outside the dimension {dimension.Name}",
            dimension.Correction(head.Positions[position].Text)
        );
}
