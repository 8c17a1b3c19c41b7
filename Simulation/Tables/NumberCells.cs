using System.Globalization;
using System.Text.RegularExpressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Tables;

/// <summary>
/// Reads a table's numbers, with a decimal point or comma, and learns from them which mark the table uses.
/// </summary>
internal sealed partial class NumberCells
{
    private bool hasDecimalPoint,
        hasDecimalComma;

    public static bool IsNumber(string cell) => Parse(cell) is not null;

    /// <summary>True of 1,000 and 1.000, whose mark may separate thousands.</summary>
    public static bool IsDoubtful(string cell) =>
        cell is [.., '.' or ',', _, _, _] && Grouped().IsMatch(cell);

    public static string DoubtHint(string cell) =>
        $"write {cell.Remove(cell.Length - 4, 1)} if '{cell[^4]}' separates thousands, "
        + $"or {cell}0 if it is the decimal mark";

    /// <summary>The number, taking a point or a comma as the decimal mark.</summary>
    public double? Read(string cell)
    {
        var value = Parse(cell);
        if (value is not null && !IsDoubtful(cell))
        {
            hasDecimalPoint = hasDecimalPoint || cell.Contains('.');
            hasDecimalComma = hasDecimalComma || cell.Contains(',');
        }
        return value;
    }

    /// <summary>
    /// Whether the cells read so far show that this mark is the decimal one. Semicolons suggest that a point
    /// is not.
    /// </summary>
    public bool IsDecimal(char mark, Sheet sheet) =>
        mark == ','
            ? hasDecimalComma && !hasDecimalPoint
            : !hasDecimalComma && (hasDecimalPoint || sheet.Separator != ';');

    public static double? Parse(string cell)
    {
        if (Numbers.SpellsInfinity(cell))
            return double.PositiveInfinity;
        var isNumber = double.TryParse(
            cell.Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var value
        );
        return isNumber && double.IsFinite(value) ? value : null;
    }

    [GeneratedRegex("^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();
}
