using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles.Data;

/// <summary>
/// Where a table has the values of one observed name: in a column, and perhaps only in the rows that have
/// some labels.
/// </summary>
internal sealed record ObservedColumn(int Column, IReadOnlyList<(int Column, string Label)> Labels)
{
    /// <summary>
    /// The element <c>count[north]</c> is the column of that name; or the column <c>count</c>, in the rows
    /// whose <c>site</c> is north; or the column <c>north</c>.
    /// </summary>
    public static ObservedColumn Find(TableHeader header, ObservedLine line)
    {
        var (name, place, _) = line.Formula;
        if (line.Heads.Count == 0 || header.ColumnOf(name) is not null)
            return new(header.RequiredColumn(new(place, name)), []);

        var array = ArrayScope.ArrayOf(name);
        var labels = ExprParser
            .ParseHead(YamlText.Standalone(array, name), new())!
            .Positions.Select(position => position.Text)
            .ToList();
        var labelColumns = labels
            .Select(
                (_, i) =>
                    line
                        .Heads.Select(head => header.ColumnOf(head.Positions[i].Text))
                        .FirstOrDefault(column => column is not null)
            )
            .OfType<int>()
            .ToList();
        if (header.ColumnOf(array) is { } values && labelColumns.Count == labels.Count)
            return new(values, [.. labelColumns.Zip(labels)]);
        return labels is [var only] && header.ColumnOf(only) is { } wide
            ? new(wide, [])
            : throw new FaultException(
                place,
                $"{header.Sheet.Text.Name} has no column for {name}",
                $"give it a column called {Prose.Quote(name)}, or a column {Prose.Quote(array)} beside one "
                    + $"named after each dimension; its columns are: {Prose.List(header.Cells)}"
            );
    }

    public bool IsIn(Row row) => Labels.All(each => CensusTableReader.Holds(row[each.Column], each.Label));
}
