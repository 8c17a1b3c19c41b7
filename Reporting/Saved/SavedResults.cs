using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsvHelper;
using CsvHelper.Configuration;

namespace Orleans.Sim.Reporting.Saved;

/// <summary>
/// A results folder, read back. Figures and the report are always drawn from one, so <c>report DIR</c> gives what the run gave.
/// Tables are streamed, since they may be far larger than memory.
/// </summary>
internal sealed class SavedResults
{
    private SavedResults(string folder, JsonObject facts, Study study) => (Folder, Facts, Study) = (folder, facts, study);

    public string Folder { get; }

    /// <summary>All of study.json.</summary>
    public JsonObject Facts { get; }

    public Study Study { get; }

    /// <exception cref="InputException">It is not a results folder.</exception>
    public static SavedResults Open(string folder, Study? known = null)
    {
        var path = Path.Combine(folder, "study.json");
        try
        {
            var facts = JsonNode.Parse(File.ReadAllBytes(path))!.AsObject();
            return new(folder, facts, known ?? StudyReader.Read(StudySource.FromBytes(Convert.FromBase64String((string?)facts["source"] ?? ""))));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException or InvalidOperationException or FormatException or InvalidDataException)
        {
            throw new InputException($"{path} is missing or damaged. Give a folder that 'run', 'results' or 'analyze' wrote.");
        }
    }

    public bool Has(string table) => File.Exists(PathOf(table));

    /// <summary>The table's rows, or none if it is absent. One object stands for each row in turn, so keep only what is read from it.</summary>
    public IEnumerable<SavedRow> Rows(string table)
    {
        if (!Has(table))
            yield break;
        using var parser = new CsvParser(new StreamReader(PathOf(table)), new CsvConfiguration(CultureInfo.InvariantCulture) { BufferSize = 1 << 16, BadDataFound = null });
        if (!parser.Read())
            yield break;
        var row = new SavedRow(parser, parser.Record!, Study.Design.Axes);
        while (parser.Read())
            yield return row;
    }

    private string PathOf(string table) => Path.Combine(Folder, $"{table}.csv");
}

internal sealed class SavedRow(CsvParser parser, string[] header, IReadOnlyList<Axis> axes)
{
    private readonly Dictionary<string, int> columns = header.Index().DistinctBy(each => each.Item).ToDictionary(each => each.Item, each => each.Index);
    private readonly Dictionary<string, Dictionary<string, int>> labels = axes.Where(axis => axis.Labels is not null)
        .ToDictionary(axis => axis.Name, axis => axis.Labels!.Index().DistinctBy(each => each.Item).ToDictionary(each => each.Item, each => each.Index));

    public long Point => (long)Number("point");

    /// <summary>Empty for a column that the table lacks. The mark that guards a spreadsheet from a formula is taken off.</summary>
    public string Text(string column) => !columns.TryGetValue(column, out var i) || i >= parser.Count ? ""
        : parser[i] is ['\'', .. var rest] && CsvTable.LooksLikeFormula(rest) ? rest
        : parser[i];

    /// <summary>NaN for an empty cell.</summary>
    public double Number(string column) => Text(column) switch
    {
        "inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        var text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN,
    };

    /// <summary>The value of an axis, or of an index in points.csv. A label's is the number of its first row.</summary>
    public double Value(string name)
    {
        var column = columns.ContainsKey($"{name}.axis") ? $"{name}.axis" : columns.ContainsKey($"{name}.index") ? $"{name}.index" : name;
        return labels.TryGetValue(name, out var rows) ? rows.GetValueOrDefault(Text(column)) : Number(column);
    }

    public double[] Coordinates() => [.. axes.Select(axis => Value(axis.Name))];
}
