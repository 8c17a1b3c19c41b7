using System.Text.Json;
using System.Text.Json.Nodes;

namespace Orleans.Sim.Reporting.Saved;

/// <summary>
/// A results folder, read back. Figures and the report are always drawn from one, so <c>report DIR</c> gives what the run gave.
/// Tables are streamed, since they may be far larger than memory.
/// </summary>
internal sealed class SavedResults
{
    private SavedResults(string folder, JsonObject facts, Study study, CancellationToken cancellation)
    {
        (Folder, Facts, Study, Cancellation) = (folder, facts, study, cancellation);
        Format = File.Exists(Path.Combine(folder, "points.parquet")) ? TableFormat.Parquet : TableFormat.Csv;
        IsAnalysis = Has("equilibria");
    }

    public string Folder { get; }

    /// <summary>All of study.json.</summary>
    public JsonObject Facts { get; }

    public Study Study { get; }

    /// <summary>Every pass over a table heeds it, since one may take many seconds.</summary>
    public CancellationToken Cancellation { get; }

    public TableFormat Format { get; }

    /// <summary>Whether 'analyze' wrote it.</summary>
    public bool IsAnalysis { get; }

    /// <summary>Whether the study was unfinished. Its points with the status <c>pending</c> have no rows in other tables.</summary>
    public bool IsPartial => Facts["partial"]?.GetValueKind() == JsonValueKind.True;

    /// <exception cref="InputException">It is not a results folder.</exception>
    public static SavedResults Open(string folder, Study? known = null, CancellationToken cancellation = default)
    {
        var path = Path.Combine(folder, "study.json");
        try
        {
            var facts = JsonNode.Parse(File.ReadAllBytes(path))?.AsObject() ?? throw Damaged(path);
            var study = known ?? StudyReader.Read(StudySource.FromBytes(Convert.FromBase64String((string?)facts["source"] ?? "")));
            var results = new SavedResults(folder, facts, study, cancellation);
            return Array.Find(
                ["points", results.IsAnalysis ? "equilibria" : "outcomes"], table => !results.Has(table)) is { } missing
                ? throw Damaged(results.PathOf(missing))
                : results;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException or InvalidOperationException
            or FormatException or InvalidDataException or ArgumentException)
        {
            throw Damaged(path);
        }
    }

    public string FileOf(string table) => ResultsFolder.FileOf(table, Format);

    public bool Has(string table) => File.Exists(PathOf(table));

    /// <summary>
    /// The table's rows, or none if it is absent. One object stands for each row in turn: keep only what is read from it.
    /// </summary>
    public IEnumerable<SavedRow> Rows(string table)
    {
        if (!Has(table))
            yield break;
        using var reader = OpenTable(PathOf(table));
        var row = new SavedRow(reader, Study.Design.Axes);
        while (reader.Read())
        {
            Cancellation.ThrowIfCancellationRequested();
            yield return row;
        }
    }

    public InputException DamagedTable(string table) => Damaged(PathOf(table));

    private static InputException Damaged(string path) =>
        new($"{path} is missing or damaged. Give a folder that 'run', 'results' or 'analyze' wrote.");

    private IRowReader OpenTable(string path)
    {
        try
        {
            return Format == TableFormat.Csv ? new CsvRowReader(path) : new ParquetRowReader(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Damaged(path);
        }
    }

    private string PathOf(string table) => Path.Combine(Folder, FileOf(table));
}
