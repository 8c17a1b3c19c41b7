namespace Orleans.Sim.Reporting;

/// <summary>
/// Replaces a folder's results whole. Files are written in a staging folder inside it and moved into place at the end,
/// so a crash or a full disk leaves the earlier results as they were. Nothing else in the folder is touched.
/// </summary>
internal sealed class ResultsFolder : IDisposable
{
    private const string StagingName = ".staging";

    private static readonly string[] OwnTables =
    [
        "points", "outcomes", "series", "trajectories", "extinction_times", "correlogram", "spectrum",
        "thresholds", "threshold_fit", "equilibria", "invasion", "influence",
    ];

    /// <summary>Every file that any command may leave here. A run removes those that it does not write.</summary>
    private static readonly string[] OwnFiles =
    [
        .. OwnTables.SelectMany(table => Enum.GetValues<TableFormat>().Select(format => FileOf(table, format))),
        "study.json", Report.ReportWriter.FileName,
    ];

    private readonly string staging;
    private readonly OrderedDictionary<string, FileStream> files = [];
    private readonly List<ITable> tables = [];
    private readonly TableFormat format;

    public ResultsFolder(string path, TableFormat format = TableFormat.Csv)
    {
        (Location, staging, this.format) = (path, Path.Combine(path, StagingName), format);
        Directory.CreateDirectory(staging);
    }

    public string Location { get; }

    public static string FileOf(string table, TableFormat format) => $"{table}.{format.ToString().ToLowerInvariant()}";

    /// <summary>Throws as writing would, and disturbs no run that is writing here now.</summary>
    public static void CheckWritable(string path)
    {
        Directory.CreateDirectory(path);
        using var probe = File.Create(Path.Combine(path, $".{Guid.NewGuid():N}"), 1, FileOptions.DeleteOnClose);
    }

    public Stream Create(string name) =>
        files[name] = new(Path.Combine(staging, name), FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);

    public ITable CreateTable(string name, IEnumerable<Column> header)
    {
        var file = Create(FileOf(name, format));
        tables.Add(format == TableFormat.Csv ? CsvTable.Start(file, header.Select(each => each.Name)) : new ParquetTable(file, header));
        return tables[^1];
    }

    public void Commit()
    {
        tables.ForEach(table => table.Flush());
        foreach (var file in files.Values)
        {
            file.Flush(flushToDisk: true);
            file.Dispose();
        }

        foreach (var stale in OwnFiles.Except(files.Keys))
            File.Delete(Path.Combine(Location, stale));
        foreach (var name in files.Keys)
            File.Move(Path.Combine(staging, name), Path.Combine(Location, name), overwrite: true);
    }

    public void Dispose()
    {
        foreach (var file in files.Values)
            file.Dispose();
        try
        {
            Directory.Delete(staging, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // What is left is hidden and harmless, and the next run removes it.
        }
    }
}
