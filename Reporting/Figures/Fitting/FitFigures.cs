using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation.Fitting;

namespace Orleans.Sim.Reporting.Figures.Fitting;

/// <summary>
/// The figures of a fit at one point: the data over the fitted band, priors against posteriors, and pairs.
/// </summary>
internal sealed class FitFigures
{
    private const int MostPoints = 4,
        MostPanels = 24,
        MostPairs = 12,
        MostDots = 600,
        Bins = 30;

    private readonly SavedResults results;
    private readonly DataModel model;
    private readonly long point;
    private readonly double[] coordinates;

    /// <summary>The posterior draws of each fitted name.</summary>
    private readonly double[][] draws;

    private FitFigures(SavedResults results, DataModel model, long point)
    {
        this.results = results;
        this.model = model;
        this.point = point;
        coordinates = results.Study.Design.Coordinates(point);
        var columns = FitTables.FittedColumns(model).ToArray();
        var rows = Rows("posterior").Select(row => Array.ConvertAll(columns, row.Number)).ToArray();
        draws = [.. columns.Select((_, i) => Array.ConvertAll(rows, row => row[i]))];
    }

    public static IEnumerable<Figure> For(SavedResults results) =>
        results.Study.Fit is not { } fit
            ? []
            : results
                .Rows("evidence")
                .Select(row => row.Point)
                .Take(MostPoints)
                .ToList()
                .SelectMany(point => new FitFigures(results, fit.Model, point).All());

    private IEnumerable<Figure> All() =>
        new[] { DataOverBand(), PriorsAndPosteriors(), Pairs() }
            .Where(figure => figure.Panels.Count > 0)
            .Select(figure =>
                figure with
                {
                    Title = figure.Title + Axis.Aside(results.Study.Design.Axes, coordinates),
                }
            );

    private IEnumerable<SavedRow> Rows(string table) =>
        results.Rows(table).SkipWhile(row => row.Point < point).TakeWhile(row => row.Point == point);

    private static string Shown(int all, string what) =>
        all > MostPanels ? $" Shown: the first {MostPanels} of {all:N0} {what}." : "";

    private Figure DataOverBand()
    {
        var data = model.Data;
        var columns = Rows("fitted")
            .Select(row =>
                (
                    Column: row.Text("column"),
                    Time: data.Start + row.Number("time"),
                    Observed: row.Number("observed"),
                    Expected: row.Number("expected"),
                    Low: row.Number("low"),
                    High: row.Number("high")
                )
            )
            .GroupBy(row => row.Column)
            .ToList();
        var panels = columns
            .Take(MostPanels)
            .Select(rows =>
            {
                // A filter has seen more of the data at each repeat of a count, so the first has the band of
                // them all.
                var firsts = rows.DistinctBy(row => row.Time).ToArray();
                var times = Array.ConvertAll(firsts, row => row.Time);
                var seen = rows.Where(row => !double.IsNaN(row.Observed)).ToArray();
                var lows = Array.ConvertAll(firsts, row => row.Low);
                var highs = Array.ConvertAll(firsts, row => row.High);
                var expected = Array.ConvertAll(firsts, row => row.Expected);
                Mark[] fitted =
                    times.Length > 1
                        ?
                        [
                            new Band(times, lows, highs, Ink.Species(0), "95% band"),
                            new Line(times, expected, Ink.Species(0), "fitted"),
                        ]
                        :
                        [
                            new Dots(
                                times,
                                expected,
                                Ink.Species(0),
                                "fitted, with its 95% band",
                                Shape.Square,
                                lows,
                                highs
                            ),
                        ];
                var observed = new Dots(
                    Array.ConvertAll(seen, row => row.Time),
                    Array.ConvertAll(seen, row => row.Observed),
                    Ink.Black,
                    "observed"
                );
                return new Panel(
                    null,
                    new(data.DateScale ?? data.TimeColumn),
                    new(rows.Key),
                    [.. fitted, observed]
                );
            });
        var caption = model.Setup.Engine.IsDeterministic
            ? "The line is the median of the expected value. The band holds 95% of the observations that "
                + "the fitted model would give."
            : "The band holds 95% of the observations that the fitted model would give after the earlier "
                + "ones. The line is the median of the expected value once that observation is known too.";
        return new(
            "fitted",
            "The data and the fitted model",
            $"{caption} About one dot in 20 should lie outside it.{Shown(columns.Count, "columns")}",
            [.. panels]
        );
    }

    private Figure PriorsAndPosteriors()
    {
        var ranked = Array.ConvertAll(draws, each => new Ranked(each));
        var priors = new Priors(model, coordinates).Given(Array.ConvertAll(ranked, each => each.Median));
        return new(
            "posteriors",
            "Priors and posteriors",
            "The narrower a posterior is beside its prior, the more the data have said. "
                + "Only the part of each prior near its posterior is drawn, "
                + "and one that reads other fitted names is drawn at their medians."
                + Shown(draws.Length, "parameters"),
            [.. priors.Take(MostPanels).Select((prior, i) => PriorAndPosterior(i, prior, ranked[i]))]
        );
    }

    private Panel PriorAndPosterior(int parameter, Prior prior, Ranked ranked)
    {
        var (distribution, arguments) = prior;
        var (least, most) = distribution.Support(arguments);
        var reach = Math.Max(
            0.3 * (ranked.Quantile(0.995) - ranked.Quantile(0.005)),
            distribution.IsDiscrete ? 1 : 1e-9 * Math.Abs(ranked.Median)
        );
        var from = Math.Max(least.Value, ranked.Quantile(0.005) - reach);
        var to = Math.Min(most.Value, ranked.Quantile(0.995) + reach);
        var width = (to - from) / Bins;
        if (distribution.IsDiscrete)
        {
            // Each bar covers as many whole numbers as the next.
            from = Math.Floor(from) - 0.5;
            to = Math.Ceiling(to) + 0.5;
            width = Math.Ceiling(width);
        }

        var heights = new double[Math.Max(1, (int)Math.Round((to - from) / width))];
        foreach (
            var bin in draws[parameter]
                .Select(value => Math.Floor((value - from) / width))
                .Where(bin => bin >= 0 && bin < heights.Length)
        )
            heights[(int)bin] += 1 / (width * ranked.Count);
        double[] edges =
        [
            .. heights.SelectMany((_, bin) => new[] { from + (bin * width), from + ((bin + 1) * width) }),
        ];
        double[] tops = [.. heights.SelectMany(height => new[] { height, height })];
        double[] along = [.. Enumerable.Range(0, 200).Select(i => from + ((to - from) * (i + 0.5) / 200))];

        // A prior may have no bound at an edge, which would flatten all else.
        var densities = Array.ConvertAll(along, x =>
            Math.Exp(distribution.LogDensity(distribution.IsDiscrete ? Math.Round(x) : x, arguments).Value)
                is var density
            && density < 2 * heights.Max()
                ? density
                : double.NaN
        );
        return new(
            null,
            new(model.Fitted[parameter], Min: from, Max: to),
            new("density", Min: 0),
            [
                new Band(edges, new double[edges.Length], tops, Ink.Species(0), "posterior"),
                new Line(edges, tops, Ink.Species(0)),
                new Line(along, densities, Ink.Black, "prior", Stroke.Dashed),
            ]
        );
    }

    private Figure Pairs()
    {
        var pairs = (
            from first in Enumerable.Range(0, draws.Length)
            from second in Enumerable.Range(first + 1, draws.Length - first - 1)
            select (First: first, Second: second, Correlation: Correlations.Of(draws[first], draws[second]))
        ).ToList();
        var stride = 1 + (draws[0].Length / MostDots);
        return new(
            "pairs",
            "Pairs of parameters",
            "Draws from the posterior, with the most correlated pair first. Along a thin ridge, "
                + "the data fix only a combination of the two."
                + (pairs.Count > MostPairs ? $" Shown: {MostPairs} of {pairs.Count:N0} pairs." : ""),
            [
                .. pairs
                    .OrderByDescending(pair => Math.Abs(pair.Correlation))
                    .Take(MostPairs)
                    .Select(pair => new Panel(
                        $"correlation {pair.Correlation:0.00}",
                        new(model.Fitted[pair.First]),
                        new(model.Fitted[pair.Second]),
                        [new Dots(Thinned(pair.First), Thinned(pair.Second), Ink.Species(0))]
                    )),
            ]
        );

        double[] Thinned(int parameter) => [.. draws[parameter].Where((_, row) => row % stride == 0)];
    }
}
