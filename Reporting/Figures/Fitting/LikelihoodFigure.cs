using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;

namespace Orleans.Sim.Reporting.Figures.Fitting;

/// <summary>The likelihood of the data along one axis, or over two swept ones.</summary>
internal static class LikelihoodFigure
{
    private const int MostPoints = 100_000,
        MostDots = 30;

    /// <summary>
    /// A point that is further below the best has no support to speak of, and would take up the whole scale.
    /// </summary>
    private const double Depth = 20;

    public static IEnumerable<Figure> For(SavedResults results)
    {
        var design = results.Study.Design;
        if (design.Count is 1 or > MostPoints || results.IsAnalysis)
            yield break;
        var rows = results
            .Rows("likelihood")
            .Select(row => new Found(row.Coordinates(), row.Number("log_likelihood"), row.Number("se")))
            .OrderBy(row => row.At[0])
            .ToArray();
        if (rows.Length < 2)
            yield break;
        const string Title = "The likelihood of the data";
        if (design.Axes is [var axis])
            yield return new(
                "likelihood",
                Title,
                "Values within 1.92 of the highest make a 95% interval, if all other parameters are known.",
                [Curve(axis, rows)]
            );
        else if (design.Factors is [{ Axes: [{ Sampled: null } across] }, { Axes: [{ Sampled: null } up] }])
            yield return new(
                "likelihood",
                Title,
                "Points within 3 of the highest make a 95% region, if all other parameters are known. "
                    + $"Those more than {Depth} below it have one colour.",
                [Surface(across, up, rows)]
            );
    }

    private static Scale ScaleOf(Axis axis) => new(axis.Name, axis.IsLogarithmic, Categories: axis.Labels);

    private static Panel Curve(Axis axis, Found[] rows)
    {
        var x = Array.ConvertAll(rows, row => row.At[0]);
        var y = Array.ConvertAll(rows, row => row.Log);
        List<Mark> marks =
        [
            new Line([x[0], x[^1]], [y.Max() - 1.92, y.Max() - 1.92], Ink.Grey, Stroke: Stroke.Dashed),
        ];
        if (axis.Labels is null)
            marks.Add(new Line(x, y, Ink.Black));
        if (axis.Labels is not null || rows.Length <= MostDots)
            marks.Add(
                new Dots(
                    x,
                    y,
                    Ink.Black,
                    Low: Array.ConvertAll(rows, row => row.Log - (1.96 * row.Error)),
                    High: Array.ConvertAll(rows, row => row.Log + (1.96 * row.Error))
                )
            );
        return new(null, ScaleOf(axis), new("log likelihood"), marks);
    }

    private static Panel Surface(Axis across, Axis up, Found[] rows)
    {
        double[] x = [.. rows.Select(row => row.At[0]).Distinct()];
        double[] y = [.. rows.Select(row => row.At[1]).Distinct().Order()];
        var best = rows.Max(row => row.Log);
        var values = new double[x.Length, y.Length];
        for (var cell = 0; cell < values.Length; cell++)
            values[cell / y.Length, cell % y.Length] = double.NaN;
        foreach (var row in rows)
            values[Array.BinarySearch(x, row.At[0]), Array.BinarySearch(y, row.At[1])] = row.Log - best;
        return new(
            null,
            ScaleOf(across),
            ScaleOf(up),
            [
                new Heat(
                    x,
                    y,
                    values,
                    "log likelihood, less the highest",
                    Math.Max(-Depth, rows.Min(row => row.Log) - best),
                    0
                ),
            ]
        );
    }

    private sealed record Found(double[] At, double Log, double Error);
}
