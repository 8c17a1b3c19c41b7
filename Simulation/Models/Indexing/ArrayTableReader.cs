using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>Finds each element of a line in a table that is long, wide, or a bare matrix.</summary>
/// <param name="indices">The line's indices, of which there is at least one.</param>
/// <param name="nameOf">Names an element, counted over those indices.</param>
/// <param name="fallback">The value of an element that the table leaves out.</param>
/// <param name="faults">Takes warnings. Faults are thrown.</param>
internal sealed class ArrayTableReader(
    IReadOnlyList<LineIndex> indices,
    Func<int, string> nameOf,
    double? fallback,
    Faults faults
)
{
    private readonly int count = indices.Aggregate(1, (product, index) => product * index.Dimension.Count);

    public static IReadOnlyList<string> Keys { get; } = ["table", "column", "default", "sheet"];

    private ArrayDimension Across => indices[^1].Dimension;

    public TableValues Read(List<Sheet> sheets, YamlText? column)
    {
        if (column is not null)
        {
            var named = TableHeader.Find(sheets, cells =>
                cells.Any(cell => TableHeader.Matches(cell, column.Value)) ? 1 + NamedIndices(cells) : 0
            );
            return ReadLong(named, named.RequiredColumn(column));
        }

        if (BareMatrix.Find(sheets, count, Across, indices.Count == 1) is var (sheet, rows))
        {
            var values = NewValues(sheet);
            var width = count / rows.Count;
            for (var element = 0; element < count; element++)
                values.Read(element, rows[element / width], element % width);
            return values.Finish();
        }

        var header = TableHeader.Find(sheets, cells =>
            cells.Select(Across.FindCell).OfType<int>().Distinct().Count() + NamedIndices(cells)
        );
        if (header.Cells.Any(cell => Across.FindCell(cell) is not null))
            return ReadWide(header);
        List<int> others =
        [
            .. Enumerable
                .Range(0, header.Cells.Length)
                .Where(i => !TableFile.IsUnnamed(header.Cells[i]) && NamedIndices([header.Cells[i]]) == 0),
        ];
        return others is [var only] && indices.All(index => NamedColumn(header, index) is not null)
            ? ReadLong(header, only)
            : throw header.Fault(
                0,
                $"the header has no label of {Across.Name}, and the table is no bare matrix of "
                    + $"{count / Across.Count} by {Across.Count} numbers",
                $"if a row is one element, name the values' column with 'column'; {Across.Extent}"
            );
    }

    private TableValues ReadLong(TableHeader header, int column)
    {
        // A lone column is a list, in the dimension's order.
        if (indices.Count == 1 && header.Cells.Length == 1)
            return ReadRows(header, null, [(0, column)]);
        var keys = indices.Select(index =>
            NamedColumn(header, index)
            ?? (
                indices.Count == 1 && TableFile.IsUnnamed(header.Cells[0]) ? 0 : throw NoColumn(header, index)
            )
        );
        return ReadRows(header, [.. keys], [(0, column)]);
    }

    private TableValues ReadWide(TableHeader header)
    {
        List<LineIndex> leading = [.. indices.SkipLast(1)];
        var named = leading.ConvertAll(index => NamedColumn(header, index, isLeading: true));
        List<(int Position, int Column)> labelled = [];
        HashSet<int> seen = [];
        foreach (var (column, cell) in header.Cells.Index().Where(each => !named.Contains(each.Index)))
        {
            if (Across.FindCell(cell) is not { } position)
                continue;
            if (!seen.Add(position))
                throw header.Fault(column, $"two columns are labelled {Prose.Quote(cell)}", "keep one");
            labelled.Add((position, column));
        }

        List<int> spare =
        [
            .. Enumerable.Range(0, labelled[0].Column).Where(column => !named.Contains(column)),
        ];
        var unnamed = named.Count(column => column is null);
        if (
            spare.Count > 0
            && TableFile.IsUnnamed(header.Cells[spare[0]])
            && (spare.Count > unnamed || NumbersRows(header, spare[0], leading))
        )
            spare.RemoveAt(0);
        List<int> keys = [];
        foreach (var (index, column) in leading.Zip(named))
        {
            if (column is null && spare.Count == 0)
                break;
            keys.Add(column ?? TakeLeading(header, spare, index));
        }

        CheckAllLabelled(header, seen, [.. keys, .. labelled.Select(each => each.Column)]);
        if (keys.Count == leading.Count)
            return ReadRows(header, keys, labelled);

        // Rows with no labels could be in the header's order or in the dimension's, so the two must agree.
        var isInOrder = labelled
            .Select(each => each.Position)
            .SequenceEqual(Enumerable.Range(0, Across.Count));
        return isInOrder && leading.Count == 1
            ? ReadRows(header, null, labelled)
            : throw NoColumn(header, leading[keys.Count]);
    }

    /// <summary>Whether the column is only R's count of the rows, where labels are not numbers.</summary>
    private static bool NumbersRows(TableHeader header, int column, List<LineIndex> leading) =>
        leading is [{ Dimension.IsNumbered: false } only]
        && header
            .Rows()
            .Index()
            .All(each =>
                each.Item[column] == $"{each.Index + 1}" && only.Dimension.FindCell(each.Item[column]) is null
            );

    /// <summary>
    /// The next column before the labelled ones, for an index that no column is named after.
    /// </summary>
    private int TakeLeading(TableHeader header, List<int> spare, LineIndex index)
    {
        var column = spare[0];
        spare.RemoveAt(0);
        var last = indices[^1].Name;
        return TableHeader.Matches(header.Cells[column], last) && last != index.Dimension.Name
            ? throw header.Fault(
                column,
                $"the rows are labelled by '{last}', but the last index runs across the header",
                $"swap '{index.Name}' and '{last}' in the brackets, or transpose the table"
            )
            : column;
    }

    /// <summary>A misspelt header must not pass for a column that is left out.</summary>
    private void CheckAllLabelled(TableHeader header, HashSet<int> seen, HashSet<int> used)
    {
        List<string> absent = [.. Across.Labels.Where((_, position) => !seen.Contains(position))];
        List<int> ignored =
        [
            .. Enumerable
                .Range(0, header.Cells.Length)
                .Where(i => !used.Contains(i) && header.Cells[i] != ""),
        ];
        if (absent.Count == 0 || ignored.Count == 0)
            return;
        var near = ignored
            .Take(100)
            .FirstOrDefault(i => Prose.Nearest(header.Cells[i], absent) is not null, -1);
        var column = near < 0 ? ignored[^1] : near;
        var message =
            $"{Prose.Quote(header.Cells[column])} is not a label of {Across.Name}, "
            + $"and no column has {Prose.Quote(absent[0])}";
        var hint = Prose.Suggest(header.Cells[column], absent, "the labels with no column are");
        if (near >= 0 || fallback is null)
            throw header.Fault(column, message, hint);
        faults.Warn(header.PlaceOf(column), message, hint);
    }

    /// <param name="header">The table.</param>
    /// <param name="keys">
    /// The column of each leading index. Null if the rows are in the dimension's order.
    /// </param>
    /// <param name="cells">The columns of values, each with its position along the remaining index.</param>
    private TableValues ReadRows(TableHeader header, List<int>? keys, List<(int Position, int Column)> cells)
    {
        var values = NewValues(header.Sheet);
        var width = (keys?.Count ?? 1) < indices.Count ? Across.Count : 1;
        var rowCount = 0;
        (Row Row, int Key)? beyond = null;
        foreach (var row in header.Rows())
        {
            var first = keys is null ? rowCount : 0;
            rowCount++;
            for (var key = 0; key < keys?.Count && first >= 0; key++)
            {
                var dimension = indices[key].Dimension;
                var position = dimension.FindCell(row[keys[key]]);
                if (
                    position is null
                    && !(dimension.IsNumbered && Numbers.TryParseWhole(row[keys[key]], out _))
                )
                    throw Unknown(row, key);
                if (position is null)
                    beyond ??= (row, key);
                first = (first * dimension.Count) + position ?? -1;
            }

            if (first < 0 || first * width >= count)
                continue;
            foreach (var (position, column) in cells)
                values.Read((first * width) + position, row, column);
        }

        if (keys is null && rowCount != indices[0].Dimension.Count)
            throw header.Fault(
                0,
                $"the table has {Prose.Count(rowCount, "row")}, "
                    + $"but {indices[0].Dimension.Name} has "
                    + $"{Prose.Count(indices[0].Dimension.Count, "label")}",
                $"give it a row for each, or label the rows in a column called {indices[0].Name}"
            );

        // A longer series of years may be cut to a dimension, unless a mistyped year could hide among them.
        if (beyond is var (extra, itsKey))
        {
            var fault = Unknown(extra, itsKey);
            if (!values.IsComplete)
                throw fault;
            faults.Warn(
                header.Sheet.PlaceOf(extra, keys![itsKey]),
                $"{fault.Message}, so such rows are left out",
                indices[itsKey].Dimension.Extent
            );
        }

        return values.Finish();

        FaultException Unknown(Row row, int key)
        {
            var dimension = indices[key].Dimension;
            var cell = row[keys![key]];
            var near = dimension.IsNumbered ? null : Prose.Nearest(cell, dimension.Labels);
            return TableFiles.Fault(
                header.Sheet,
                row,
                keys[key],
                $"{Prose.Quote(cell)} is not a label of {dimension.Name}",
                near is null
                    ? $"correct the label, or remove the row: {dimension.Extent}"
                    : $"did you mean '{near}'?"
            );
        }
    }

    private TableValues NewValues(Sheet sheet) => new(sheet, count, nameOf, fallback);

    private int NamedIndices(string[] cells) =>
        indices.Count(index =>
            NamesOf(index).Any(name => cells.Any(cell => TableHeader.Matches(cell, name)))
        );

    /// <summary>A name that would fit two of the indices finds neither.</summary>
    private int? NamedColumn(TableHeader header, LineIndex index, bool isLeading = false)
    {
        var rivals = indices
            .SkipLast(isLeading ? 1 : 0)
            .Where(other => !ReferenceEquals(other, index))
            .SelectMany(NamesOf)
            .ToList();
        if (isLeading && indices[^1].Name != Across.Name)
            rivals.Add(indices[^1].Name);
        return NamesOf(index)
            .Where(name =>
                !rivals.Contains(name)
                || (name == index.Name && indices.Count(other => other.Name == name) == 1)
            )
            .Select(header.ColumnOf)
            .FirstOrDefault(column => column is not null);
    }

    private static string[] NamesOf(LineIndex index) =>
        [index.Name, index.Dimension.Name, index.Dimension.Column ?? index.Name];

    private static FaultException NoColumn(TableHeader header, LineIndex index) =>
        header.Fault(
            0,
            $"the table has no column called '{index.Name}', to give each row its label of {index.Dimension.Name}",
            $"add one, or name the index after the column, as in [COLUMN in {index.Dimension.Name}]; "
                + $"the columns are: {Prose.List(header.Cells)}"
        );
}
