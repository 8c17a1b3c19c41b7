using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Models;

namespace Orleans.Sim.Reporting.Figures;

/// <summary>
/// The growth when rare of a structured model: its stages and elasticities, and lambda along an axis.
/// </summary>
internal static class GrowthFigures
{
    private const int MostNamed = 14;
    private const int MostAlongAxis = 10_000;

    public static IEnumerable<Figure> For(SavedResults results)
    {
        var model = results.Study.Setup.Model;
        var isStructured =
            model.Kind == ModelKind.Step || model.Arrays.Count > 0 || !results.Has("equilibria");
        if (!results.Has("growth") || !isStructured)
            return [];
        Figure?[] figures = results.Study.Design switch
        {
            { Axes: [var axis], Count: > 1 and <= MostAlongAxis } =>
            [
                Lambda(results, axis),
                Structure(results),
                Elasticities(results),
            ],
            _ => [Structure(results), Elasticities(results)],
        };
        return figures.OfType<Figure>();
    }

    private static string AtFirstPoint(SavedResults results) =>
        results.Study.Design.Count == 1 ? "" : ", at the first point";

    private static Figure? Structure(SavedResults results)
    {
        var rows = results
            .Rows("structure")
            .TakeWhile(row => row.Point == 0)
            .Select(row =>
                (
                    Name: row.Text("species"),
                    Share: row.Number("stable_share"),
                    Value: row.Number("reproductive_value")
                )
            )
            .ToList();
        return rows.Count < 2
            ? null
            : new(
                "structure",
                $"Stable structure{AtFirstPoint(results)}",
                "The share of each stage once a rare population has settled into steady growth, "
                    + "and what one individual of it is worth to that growth.",
                [
                    Named("Stable share", [.. rows.Select(row => (row.Name, row.Share))]),
                    Named("Reproductive value", [.. rows.Select(row => (row.Name, row.Value))]),
                ]
            );
    }

    private static Figure? Elasticities(SavedResults results)
    {
        var largest = results
            .Rows("elasticity")
            .TakeWhile(row => row.Point == 0)
            .Select(row => (row.Text("parameter"), Value: row.Number("elasticity")))
            .Where(row => Math.Abs(row.Value) > 0)
            .OrderByDescending(row => Math.Abs(row.Value))
            .Take(MostNamed)
            .ToList();
        return largest.Count == 0
            ? null
            : new(
                "elasticity",
                $"What growth depends on{AtFirstPoint(results)}",
                "The largest elasticities. Raising a parameter by 1% changes lambda by this many percent.",
                [Named("Elasticity of lambda", largest)]
            );
    }

    private static Figure? Lambda(SavedResults results, Axis axis)
    {
        var rows = results
            .Rows("growth")
            .Select(row => (X: results.Study.Design.Coordinates(row.Point)[0], Y: row.Number("lambda")))
            .OrderBy(row => row.X)
            .ToList();
        if (rows.Count == 0)
            return null;
        double[] x = [.. rows.Select(row => row.X)];
        double[] y = [.. rows.Select(row => row.Y)];
        Mark[] marks =
        [
            new Line([x[0], x[^1]], [1, 1], Ink.Grey, Stroke: Stroke.Dashed),
            axis.Labels is null && x.Length > MostNamed
                ? new Line(x, y, Ink.Black)
                : new Dots(x, y, Ink.Black),
        ];
        return new(
            "lambda",
            "Growth when rare",
            "A rare population grows where lambda is above 1.",
            [new(null, new(axis.Name, axis.IsLogarithmic, Categories: axis.Labels), new("Lambda"), marks)]
        );
    }

    /// <summary>A bar for each name, from the top down. Too many names are shown by their number.</summary>
    private static Panel Named(string quantity, List<(string Name, double Value)> rows)
    {
        double[] values = [.. rows.Select(row => row.Value)];
        var scale = new Scale(quantity, Min: values.Min() >= 0 ? 0 : null);
        if (rows.Count > MostNamed)
            return new(
                null,
                new("Species, in the model's order"),
                scale,
                [new Line([.. values.Select((_, i) => i + 1.0)], values, Ink.Black)]
            );
        double[] places = [.. values.Select((_, i) => values.Length - 1.0 - i)];
        Mark[] marks =
        [
            .. values.Zip(places, (value, place) => new Line([0, value], [place, place], Ink.Grey)),
            new Dots(values, places, Ink.Black),
        ];
        return new(null, scale, new("", Categories: [.. rows.Select(row => row.Name).Reverse()]), marks);
    }
}
