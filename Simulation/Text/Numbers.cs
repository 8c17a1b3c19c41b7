using System.Globalization;

namespace Orleans.Sim.Simulation.Text;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) =>
        value switch
        {
            0 => "0",
            double.PositiveInfinity => "inf",
            double.NegativeInfinity => "-inf",
            // Whole numbers are common, and far quicker to write as such.
            > -1e15 and < 1e15 when value == Math.Floor(value) => ((long)value).ToString(
                CultureInfo.InvariantCulture
            ),
            _ => value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e'),
        };

    public static string Rounded(double value, int digits = 6) =>
        Math.Abs(value) is >= 1 and < 1e15 && value == Math.Floor(value)
            ? Exact(value)
            : Exact(RoundToDigits(value, digits));

    public static double RoundToDigits(double value, int digits) =>
        double.IsFinite(value)
            ? Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture))
            : value;

    public static double Parse(ReadOnlySpan<char> text) =>
        double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture);

    /// <summary>
    /// R writes Inf. It means infinity unless the study declares that name, as a model of infection may.
    /// </summary>
    public static bool SpellsInfinity(string name) => name.Equals("inf", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Reads a whole number exactly, also when it is written as 1e6 or is too large for a double to hold.
    /// </summary>
    public static bool TryParseWhole(string text, out Int128 value)
    {
        var isWhole =
            decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && decimal.IsInteger(number);

        // A decimal reads anything below 1e-28 as 0.
        isWhole =
            isWhole
            && (number != 0 || !text.TakeWhile(c => c is not ('e' or 'E')).Any(c => c is >= '1' and <= '9'));
        value = isWhole ? (Int128)number : 0;
        return isWhole;
    }
}
