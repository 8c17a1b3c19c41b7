using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>Reads the right side of a line: an expression, a list, values by label, or a table.</summary>
internal sealed class LineValueReader(Expander expander, TableFiles tables, Faults faults)
{
    /// <summary>The lines whose tables lack some element.</summary>
    public HashSet<ArrayLine> WithGaps { get; } = [];

    /// <summary>Null after reporting a fault, unless that is thrown.</summary>
    public LineValue? Read(
        ArrayLine line,
        YamlNode node,
        IReadOnlyDictionary<string, Function> functions,
        DeclaredName? declared
    )
    {
        if (line.Indices.Count > 0 && node is YamlMap map && IsTable(map, line.Indices[0].Dimension))
            return ReadTable(
                line,
                declared,
                new(map, $"the table of {line.Shape.Name}", ArrayTableReader.Keys, faults)
            );
        if (
            line.Shape.Dimensions.Count == 0
            && node is YamlMap plain
            && plain.Entries.Any(entry => entry.Key.Value == "table")
        )
            throw new FaultException(
                node.Place,
                $"'{line.Shape.Name}' has no dimensions, so a table cannot give its value",
                $"declare it with brackets, as in {line.Shape.Name}[DIMENSION]"
            );
        if (line.Indices.Count > 0 && node is not YamlText)
        {
            List<Expr?> items = [];
            ReadItems(line, node, 0, line.Shape.Name, item => items.Add(Parse(line, item, functions)));
            return items.Contains(null)
                ? null
                : choice => expander.Expand(items[choice.Combination]!, choice.At);
        }

        if (Parse(line, node, functions) is not { } written)
            return null;
        if (declared is { Role: ArrayRole.Step, Shape.Count: 1 })
            declared.Picks = expander.PickedBy(written);
        return expander.JointDraw(line, written) ?? (choice => expander.Expand(written, choice.At));
    }

    private static bool IsTable(YamlMap map, ArrayDimension first) =>
        !map.Entries.Any(entry => first.FindLabel(entry.Key.Value) is not null);

    private static void ReadItems(
        ArrayLine line,
        YamlNode node,
        int depth,
        string what,
        Action<YamlNode> read
    )
    {
        if (depth == line.Indices.Count)
        {
            read(node);
            return;
        }

        var dimension = line.Indices[depth].Dimension;
        var items = node is YamlMap map ? ByLabel(map, dimension, what) : node.AsItems();
        if (items.Count != dimension.Count)
            throw new FaultException(
                node.Place,
                $"{what} has {Prose.Count(items.Count, "value")}, "
                    + $"but {dimension.Name} has {Prose.Count(dimension.Count, "label")}",
                depth < line.Indices.Count - 1
                    ? "write a list of rows, as in [[1, 2], [3, 4]]"
                    : $"give one for each: {dimension.Extent}"
            );
        foreach (var (position, item) in items.Index())
            ReadItems(
                line,
                item,
                depth + 1,
                depth < line.Indices.Count - 1 ? $"row {dimension.Spelling(position)} of {what}" : what,
                read
            );
    }

    private static YamlNode[] ByLabel(YamlMap map, ArrayDimension dimension, string what)
    {
        var items = new YamlNode[dimension.Count];
        foreach (var (label, value) in map.Entries)
        {
            var position = dimension.FindLabel(label.Value)
                ?? throw new FaultException(
                    label.Place,
                    $"{Prose.Quote(label.Value)} is not a label of {dimension.Name}",
                    dimension.Correction(label.Value)
                );
            items[position] = value;
        }

        return Array.IndexOf(items, null) is >= 0 and var missing
            ? throw new FaultException(
                map.Place,
                $"{what} has no value for {Prose.Quote(dimension.Labels[missing])}",
                "give one for each label"
            )
            : items;
    }

    private Expr? Parse(ArrayLine line, YamlNode node, IReadOnlyDictionary<string, Function> functions) =>
        node.AsText(Prose.Quote(line.Shape.Name), faults) is { } text
            ? ExprParser.ParseWithArrays(text, .., functions, faults)
            : null;

    private LineValue? ReadTable(ArrayLine line, DeclaredName? declared, Section section)
    {
        var errors = faults.ErrorCount;
        var column = section["column"].AsText("'column'", faults);
        var fallback = section["default"].AsNumber("'default'", faults);
        var reader = new ArrayTableReader(
            line.Indices,
            combination => line.Shape.NameOf(line.ElementAt(combination)),
            fallback,
            faults
        );
        if (
            faults.ErrorCount > errors
            || tables.Read(section, sheets => reader.Read(sheets, column)) is not { } values
        )
            return null;
        if (values.HasGaps)
            WithGaps.Add(line);
        if (
            declared is not null
            && line.Indices.Select(index => index.Dimension).SequenceEqual(line.Shape.Dimensions)
        )
            declared.Table = values;
        var place = section.Place;
        return choice => new NumberExpr(place, values[choice.Combination]);
    }
}
