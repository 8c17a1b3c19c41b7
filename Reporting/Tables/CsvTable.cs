using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Tables;

/// <summary>Writes tidy CSV: UTF-8 with no byte-order mark, a header, points for decimals and LF.</summary>
internal sealed class CsvTable(CsvWriter csv) : ITable
{
    private const int IndexBits = 12;

    /// <summary>
    /// Counts, shares and their intervals recur all through a sweep, and finding a number's shortest text is
    /// slow.
    /// </summary>
    private readonly (double Number, string? Text)[] recent = new (double, string?)[1 << IndexBits];

    /// <summary>
    /// The caller keeps the stream, and calls <see cref="Flush"/> only if it wants what was written.
    /// </summary>
    public static CsvTable Start(Stream stream, IEnumerable<string> header)
    {
        var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        var table = new CsvTable(
            new(text, new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" })
        );
        table.Write([], [.. header.Select(name => (Cell)name)]);
        return table;
    }

    /// <summary>Formats the cells that many rows start with, once.</summary>
    public static string[] Prefix(IEnumerable<Cell> cells) => [.. cells.Select(Format)];

    public void Write(ReadOnlySpan<string> prefix, ReadOnlySpan<Cell> cells)
    {
        foreach (var field in prefix)
            WriteField(field);
        foreach (var cell in cells)
        {
            if (cell.Number is { } number)
                csv.WriteField(TextOf(number), shouldQuote: false);
            else
                WriteField(Format(cell));
        }

        csv.NextRecord();
    }

    void ITable.Write(RowStart start, ReadOnlySpan<Cell> cells) => Write(start.Fields, cells);

    public static bool LooksLikeFormula(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..];

    public void Flush() => csv.Flush();

    /// <summary>CsvHelper's own guard against formulas would also mark negative numbers.</summary>
    private static string Format(Cell cell) =>
        cell.Text is { } text && LooksLikeFormula(text) ? $"'{text}" : cell.ToString();

    private string TextOf(double number)
    {
        ref var known = ref recent[NumberHash.IndexOf(number, IndexBits)];
        if (known.Text is null || known.Number != number)
            known = (number, Numbers.Exact(number));
        return known.Text;
    }

    private void WriteField(string field) =>
        csv.WriteField(field, shouldQuote: field.AsSpan().IndexOfAny(",\"\r\n") >= 0);
}
