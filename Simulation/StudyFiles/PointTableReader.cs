using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles;

/// <summary>
/// Reads a table of points from CSV, TSV or xlsx. What could be read in two ways is a fault, with its row and
/// column.
/// </summary>
internal sealed class PointTableReader(
    Header header,
    IReadOnlySet<string> names,
    Faults faults,
    string? ignored
)
{
    /// <summary>A column that is wrong throughout should not hide the faults of the others.</summary>
    private const int MostFaultsInColumn = 5;

    private readonly Sheet sheet = header.Sheet;
    private readonly NumberCells numbers = new();
    private readonly Dictionary<char, (Row Row, int Column)> firstDoubtful = [];
    private readonly Dictionary<int, int> faultsInColumn = [];
    private bool hasTotal;

    /// <summary>
    /// Reads the file. Its headers are matched to <paramref name="names"/>, the names that the study declares
    /// or reads. A column called <paramref name="ignored"/> is left out. It marks a table of results, such as a
    /// posterior, whose other columns are also left out if they match no name.
    /// </summary>
    public static Factor? Read(
        string path,
        byte[] bytes,
        IEnumerable<string> names,
        Faults faults,
        string? ignored = null
    )
    {
        HashSet<string> exact = [.. names, PointListReader.Label, ignored ?? PointListReader.Label];
        HashSet<string> anyCase = new(exact, StringComparer.OrdinalIgnoreCase);
        List<Header?>? found = Workbook.IsOne(bytes)
            ? Workbook.Read(path, bytes, faults)?.ConvertAll(sheet => Header.Find(sheet, IsKnown))
            : [Header.Find(TableFile.Decode(path, bytes, faults), IsKnown)];
        if (found is null)
            return null;

        var headers = found.OfType<Header>().OrderByDescending(each => each.Known).ToList();
        if (headers is [])
            faults.Add(
                new SourceText(path, "").At(0),
                "the table is empty",
                "give it a header of names, and a row for each point"
            );
        else if (headers is [var one, { Known: > 0 } other, ..])
            faults.Add(
                other.Sheet.PlaceOf(other.Row, 0),
                $"the sheets {Prose.Quote(one.Sheet.Tab!)} and {Prose.Quote(other.Sheet.Tab!)} could both be the table",
                "hide or delete all but one"
            );
        else if (headers[0] is { Known: 0 } unknown)
            faults.Add(
                unknown.Sheet.PlaceOf(unknown.Row, 0),
                $"no header found: row {unknown.Row.Number}, which starts {Prose.Quote(unknown.Row[0])}, "
                    + "names nothing in the study",
                $"separate columns by commas, semicolons or tabs, and name them from: {Prose.List(exact)}"
            );
        else
            return new PointTableReader(headers[0], exact, faults, ignored).ReadRows();
        return null;

        bool IsKnown(string cell) => anyCase.Contains(cell) || IsElement(cell, exact);
    }

    /// <summary>What is in the brackets is judged later, as in any other axis.</summary>
    private static bool IsElement(string cell, IReadOnlySet<string> names) =>
        cell.EndsWith(']') && names.Contains(ArrayScope.ArrayOf(cell));

    private Factor? ReadRows()
    {
        var columns = header
            .Row.Cells.Select((cell, i) => TableFile.IsUnnamed(cell) ? null : ReadName(cell, i))
            .ToArray();
        var index = Array.FindIndex(columns, column => column is not null) - 1;
        var count = 0;
        foreach (
            var row in sheet
                .Rows()
                .SkipWhile(row => row.Number <= header.Row.Number)
                .TakeWhile(_ => faults.HasRoom)
        )
        {
            count++;
            if (row.HasBrokenQuote)
                faults.Add(
                    sheet.PlaceOf(row, 0),
                    $"row {row.Number} has a quote that does not close its cell",
                    "close it, or remove it"
                );
            for (var i = 0; i < Math.Max(columns.Length, row.Cells.Length); i++)
            {
                if (i < columns.Length && columns[i] is { } column)
                    ReadCell(row, i, column);
                else if (row[i].Length > 0 && !(i == index && IsRowName(row[i])))
                    Refuse(
                        row,
                        i,
                        $"{Prose.Quote(row[i])} has no header",
                        "name the column; if a comma split a cell, put the cell in quotes"
                    );
            }
        }

        foreach (var (_, (row, i)) in firstDoubtful.Where(each => !numbers.IsDecimal(each.Key, sheet)))
            Refuse(row, i, $"'{row[i]}' is ambiguous", NumberCells.DoubtHint(row[i]));

        if (count == 0)
            faults.Add(
                sheet.PlaceOf(header.Row, 0),
                "the table has no rows under its header",
                "add a row for each point"
            );
        List<Axis> axes =
        [
            .. columns.OfType<Column>().Where(column => !column.IsDropped).Select(column => column.ToAxis()),
        ];
        return count == 0 || axes.Count == 0 ? null : new(count, axes);

        // Fractions under no header are values whose name was forgotten.
        static bool IsRowName(string cell) => cell.All(char.IsAsciiDigit) || !NumberCells.IsNumber(cell);
    }

    private Column ReadName(string cell, int i)
    {
        var place = faults.HasRoom ? sheet.PlaceOf(header.Row, i) : sheet.Text.At(0);
        List<string> fits = names.Contains(cell)
            ? [cell]
            : [.. names.Where(name => name.Equals(cell, StringComparison.OrdinalIgnoreCase))];
        if (fits.Count > 1)
            Refuse(
                header.Row,
                i,
                $"'{cell}' could be any of {Prose.List(fits)}",
                "write the name in its own case"
            );
        var column = new Column(fits is [var name] ? name : cell, place)
        {
            IsDropped = fits.Count > 1 || (fits is [var only] && only == ignored),
        };

        // Any other sound name becomes an axis, which the study refuses unless something uses it.
        var isUnknown = fits.Count == 0 && !IsElement(cell, names);
        if (isUnknown && header.Row.Cells.Contains(ignored))
            LeaveOut(column, place);
        else if (isUnknown && !NameRules.IsWellFormed(cell))
            DropUnknown(column, i);
        else
            column.IsDropped |= !NameRules.CheckUnlessIndexed(new(place, column.Name), faults);
        return column;
    }

    /// <summary>
    /// A posterior also has the parameters of <c>observe</c>, and the fitted starting sizes.
    /// </summary>
    private void LeaveOut(Column column, SourceLocation place)
    {
        column.IsDropped = true;
        if (!column.Name.EndsWith(DataModel.StartSuffix, StringComparison.Ordinal))
            faults.Warn(
                place,
                $"the column {Prose.Quote(column.Name)} is left out, since the study has no such name",
                "that is as it should be for a parameter that only 'observe' used; otherwise correct the name"
            );
    }

    private void DropUnknown(Column column, int i)
    {
        column.IsDropped = true;
        var hint = faults.HasRoom
            ? Prose.Suggest(column.Name, names, "remove the column, or call it one of")
            : "";
        Refuse(header.Row, i, $"{Prose.Quote(column.Name)} matches nothing in the study", hint);
    }

    private void ReadCell(Row row, int i, Column column)
    {
        var cell = row[i];
        if (column.IsDropped)
            return;

        var value =
            column.IsText ? 1
            : sheet.IsText(row, i) ? numbers.Read(cell)
            : NumberCells.Parse(cell);
        column.Add(cell, value ?? 1);
        if (sheet.Refused.TryGetValue((row.Number, i), out var kind))
            Refuse(
                row,
                i,
                $"the cell holds {kind}",
                $"type the value again in a cell formatted as {(column.IsText ? "text" : "a number")}"
            );
        else if (value is null && !names.Contains(column.Name) && !IsElement(column.Name, names))
            DropUnknown(column, i);
        else if (value is null && cell.Length == 0)
            Refuse(
                row,
                i,
                $"the cell for '{column.Name}' is empty",
                "give every row a value in every column"
            );
        else if (value is null)
            Refuse(
                row,
                i,
                $"{Prose.Quote(cell)} is not a number",
                $"write '{column.Name}' as in 1500, 0.25 or 1e-3, with no unit or grouping"
            );
        else if (!column.IsText && sheet.IsText(row, i) && NumberCells.IsDoubtful(cell))
            firstDoubtful.TryAdd(cell[^4], (row, i));
        else if (column.IsText && cell.Equals("total", StringComparison.OrdinalIgnoreCase) && !hasTotal)
            WarnOfTotal(row, i);
    }

    private void WarnOfTotal(Row row, int i)
    {
        hasTotal = true;
        faults.Warn(
            sheet.PlaceOf(row, i),
            $"row {row.Number} is read as a point",
            "if it sums the other rows, remove it"
        );
    }

    private void Refuse(Row row, int i, string message, string hint)
    {
        if (
            (faultsInColumn[i] = faultsInColumn.GetValueOrDefault(i) + 1) <= MostFaultsInColumn
            && faults.HasRoom
        )
            faults.Add(
                sheet.PlaceOf(row, i),
                $"row {row.Number}, column {Sheet.Letters(i)}: {message}",
                hint
            );
    }

    private sealed class Column(string name, SourceLocation place)
    {
        private readonly List<double> values = [];
        private readonly List<string> labels = [];

        public string Name => name;

        public bool IsText => name == PointListReader.Label;

        public bool IsDropped { get; set; }

        public void Add(string cell, double value)
        {
            if (IsText)
                labels.Add(cell);
            else
                values.Add(value);
        }

        public Axis ToAxis() =>
            IsText ? PointListReader.LabelAxis(place, labels) : new(name, place, row => values[(int)row]);
    }
}
