namespace Orleans.Sim.Reporting.Figures.Dynamics;

/// <summary>Shortens long series. Each stretch keeps its extremes, since taking every nth value would invent slow cycles.</summary>
internal static class Thinning
{
    public const int MostValues = 2000;

    public static Line Line(IEnumerable<double[]> rows, int column, Ink ink, string? legend, Stroke stroke = Stroke.Solid)
    {
        var all = rows.ToArray();
        if (all.Length > MostValues)
        {
            // The start stays whole, because a log axis spreads it out.
            const int Whole = MostValues / 10;
            var rest = all[Whole..^1].Chunk(1 + (2 * all.Length / (MostValues - Whole - 4)))
                .SelectMany(part => new[] { part.MinBy(row => row[column])!, part.MaxBy(row => row[column])! }.OrderBy(row => row[0]));
            all = [.. all[..Whole], .. rest, all[^1]];
        }

        return new(Array.ConvertAll(all, row => row[0]), Array.ConvertAll(all, row => row[column]), ink, legend, stroke);
    }

    public static Band Band(IEnumerable<double[]> rows, int low, int high, Ink ink, string? legend)
    {
        var all = rows.ToArray();
        var parts = all.Chunk(1 + (2 * all.Length / MostValues)).ToArray();
        return new(
            Array.ConvertAll(parts, part => part.Average(row => row[0])),
            Array.ConvertAll(parts, part => part.Min(row => row[low])),
            Array.ConvertAll(parts, part => part.Max(row => row[high])),
            ink,
            legend);
    }

    /// <summary>A path in a plane, less the steps too small to see.</summary>
    public static (double[] X, double[] Y) Orbit(double[] x, double[] y)
    {
        List<int> kept = [];
        for (var i = 0; i < x.Length; i++)
        {
            if (i == 0 || i == x.Length - 1 || Differs(x[i], x[kept[^1]]) || Differs(y[i], y[kept[^1]]))
                kept.Add(i);
        }

        kept = Selection.Evenly(kept, 2 * MostValues);
        return ([.. kept.Select(i => x[i])], [.. kept.Select(i => y[i])]);

        static bool Differs(double a, double b) => Math.Abs(a - b) > 0.004 * Math.Max(a, b);
    }
}
