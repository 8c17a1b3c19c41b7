using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace Orleans.Sim.Reporting.Saved;

internal sealed class CsvRowReader : IRowReader
{
    private readonly CsvParser parser;

    public CsvRowReader(string path)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture) { BufferSize = 1 << 16, BadDataFound = null };
        parser = new(new StreamReader(path, new FileStreamOptions { BufferSize = 1 << 16 }), settings);
        Header = parser.Read() ? [.. Enumerable.Range(0, parser.Count).Select(Text)] : [];
    }

    public string[] Header { get; }

    public bool Read() => parser.Read();

    /// <summary>The mark that guards a spreadsheet from a formula is taken off.</summary>
    public string Text(int column) => (column < parser.Count ? parser[column] : "") switch
    {
        ['\'', .. var rest] when CsvTable.LooksLikeFormula(rest) => rest,
        var text => text,
    };

    public double Number(int column) => Text(column) switch
    {
        "inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        var text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN,
    };

    public void Dispose() => parser.Dispose();
}
