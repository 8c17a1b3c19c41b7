using Orleans.Sim.Reporting.Figures.Sweeps;
using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Comparisons;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Figures;

/// <summary>The figures of <c>uncertain</c>, <c>compare</c>, a saltelli sample and <c>rare</c>.</summary>
internal static class UncertaintyFigures
{
    private const int MostPanels = 6,
        MostNames = 16,
        MostLines = 8;

    public static IEnumerable<Figure> For(SavedResults results) =>
        new[] { Plans(results), Indices(results), Spread(results), Levels(results) }
            .OfType<Figure>()
            .Where(figure => figure.Panels.Count > 0);

    private static Figure? Plans(SavedResults results)
    {
        var design = results.Study.Design;
        if (results.Study.Estimators.OfType<Comparison>().FirstOrDefault() is not { } comparison)
            return null;
        var reference = comparison.Along.Show(comparison.Along.ValueAt(comparison.Reference));
        var held = design
            .Factors.Where(factor => !factor.Axes.Contains(comparison.Along))
            .SelectMany(factor => factor.Axes)
            .ToList();
        var panels = Headlines(results, "comparisons", held, row =>
                (
                    Name: comparison.Along.Show(comparison.Along.ValueAt(comparison.LevelOf(row.Point))),
                    Value: UncertaintyWording.IntervalOf(row, "difference", "low", "high")
                )
            )
            .Select(panel =>
                Ranked(
                    panel.Title,
                    $"Change in {panel.Subject}",
                    [.. panel.Rows.Select(row => row.Name)],
                    [(null, [.. panel.Rows.Select(row => row.Value)])]
                )
            );
        return new(
            "plans",
            "The plans side by side",
            $"Each plan's value less that of {Prose.Quote(reference)}, with its 95% interval. "
                + "A plan differs clearly where the interval misses 0.",
            [.. panels]
        );
    }

    private static Figure Indices(SavedResults results)
    {
        var held = results.Study.Design.Axes.Where(axis => axis.Sampled is null).ToList();
        var panels = Headlines(results, "sensitivity", held, row =>
                (
                    Name: row.Text("parameter"),
                    First: UncertaintyWording.IntervalOf(row, "first_order", "first_low", "first_high"),
                    Total: UncertaintyWording.IntervalOf(row, "total", "total_low", "total_high")
                )
            )
            .Where(panel => panel.Rows.Exists(row => !double.IsNaN(row.Total.Value)))
            .Select(panel =>
            {
                var rows = panel.Rows.OrderByDescending(row => row.Total.Value).ToList();
                return Ranked(
                    panel.Title,
                    $"Share of the variance in {panel.Subject}",
                    [.. rows.Select(row => row.Name)],
                    [
                        ("in total", [.. rows.Select(row => row.Total)]),
                        ("alone", [.. rows.Select(row => row.First)]),
                    ]
                );
            });
        return new(
            "sobol-indices",
            "What matters most",
            "Sobol indices with 95% intervals. A parameter whose total is well above its share alone acts "
                + "together with others.",
            [.. panels]
        );
    }

    private static Figure Spread(SavedResults results)
    {
        var bins = results
            .Rows("risk_by_draw")
            .TakeWhile(row => row.Point < MostLines)
            .Select(row =>
                (
                    Name: row.Text("parameter"),
                    row.Point,
                    Middle: (row.Number("from") + row.Number("to")) / 2,
                    Risk: new Reading(row.Number("probability"), row.Number("low"), row.Number("high"))
                )
            )
            .ToList();
        var highest = bins.Select(bin => bin.Risk.High).Append(0).Max();
        var panels = bins.GroupBy(bin => bin.Name)
            .Take(MostPanels)
            .Select(parameter => new Panel(
                null,
                new(parameter.Key),
                new("Risk of extinction", Min: 0, Max: highest),
                [
                    .. parameter
                        .GroupBy(bin => bin.Point)
                        .SelectMany(point =>
                            Series.Curve(
                                [.. point.Select(bin => bin.Middle)],
                                [.. point.Select(bin => bin.Risk)],
                                InkOf(results, point.Key),
                                LegendOf(results, point.Key)
                            )
                        ),
                ]
            ));
        return new(
            "risk-spread",
            "The spread of the risk",
            "The risk among the replicates that drew each tenth of an uncertain value, "
                + $"with its 95% interval.{Shown(results)}",
            [.. panels]
        );
    }

    private static Figure? Levels(SavedResults results)
    {
        Mark[] marks =
        [
            .. results
                .Rows("splitting")
                .TakeWhile(row => row.Point < MostLines)
                .Select(row =>
                    (row.Point, Score: row.Number("score"), Chance: new Reading(row.Number("probability")))
                )
                .Where(level => Math.Abs(level.Score) < 1e300)
                .GroupBy(level => level.Point)
                .SelectMany(point =>
                    Series.Curve(
                        [.. point.Reverse().Select(level => level.Score)],
                        [.. point.Reverse().Select(level => level.Chance)],
                        InkOf(results, point.Key),
                        LegendOf(results, point.Key)
                    )
                ),
        ];
        return marks.Length == 0
            ? null
            : new(
                "splitting-levels",
                "The levels of a splitting run",
                "The chance that the score ever falls below each level, as the first run found it. "
                    + $"A good score gives many small steps.{Shown(results)}",
                [
                    new(
                        null,
                        new($"Score: {results.Study.Setup.Splitting!.ScoreText}"),
                        new("Chance of falling below", IsLog: true),
                        marks
                    ),
                ]
            );
    }

    private static Ink InkOf(SavedResults results, long point) =>
        results.Study.Design.Count == 1
            ? Ink.Species(0)
            : Ink.Level((int)point, (int)Math.Min(MostLines, results.Study.Design.Count));

    private static string? LegendOf(SavedResults results, long point)
    {
        var design = results.Study.Design;
        var values = design.Axes.Zip(design.Coordinates(point)).ToList();
        return design.Count == 1 ? null
            : design.Factors.Count == 1
            && values.Find(each => each.First.Labels is not null) is ({ } labels, var row)
                ? labels.Show(row)
            : Axis.Describe(design.Axes, design.Coordinates(point));
    }

    private static string Shown(SavedResults results) =>
        results.Study.Design.Count > MostLines ? $" The first {MostLines} points are shown." : "";

    /// <summary>
    /// The rows for the risk of any extinction and for each measure, for each value of the axes that are held
    /// equal.
    /// </summary>
    private static IEnumerable<(string? Title, string Subject, List<T> Rows)> Headlines<T>(
        SavedResults results,
        string table,
        List<Axis> held,
        Func<SavedRow, T> read
    ) =>
        results
            .Rows(table)
            .Where(row => row.Text("outcome") is "any" or "")
            .Take(10_000)
            .Select(row =>
                (
                    Title: held.Count == 0
                        ? null
                        : Prose.List(
                            held.Select(axis =>
                                $"{axis.Name} = "
                                + $"{(axis.Labels is null ? axis.Show(row.Value(axis.Name)) : row.Text(axis.Name))}"
                            )
                        ),
                    Subject: row.Text("outcome") == "" ? row.Text("measure") : "the risk",
                    Value: read(row)
                )
            )
            .GroupBy(row => (row.Title, row.Subject))
            .Take(MostPanels)
            .Select(panel => (panel.Key.Title, panel.Key.Subject, panel.Select(row => row.Value).ToList()));

    /// <summary>A dot with its interval for each name, from the top down.</summary>
    private static Panel Ranked(
        string? title,
        string quantity,
        List<string> names,
        (string? Legend, Interval[] Values)[] series
    )
    {
        var count = Math.Min(names.Count, MostNames);
        List<Mark> marks = [new Line([0, 0], [-0.5, count - 0.5], Ink.Grey, Stroke: Stroke.Dotted)];
        foreach (var (index, (legend, values)) in series.Index())
        {
            var ink = series.Length == 1 ? Ink.Black : Ink.Species(index);
            double[] places =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => count - 1 - i - Series.Offset(index, series.Length)),
            ];
            marks.AddRange(
                values.Zip(places, (value, place) => new Line([value.Low, value.High], [place, place], ink))
            );
            marks.Add(
                new Dots(
                    [.. values.Take(count).Select(value => value.Value)],
                    places,
                    ink,
                    legend,
                    Series.ShapeOf(index)
                )
            );
        }

        return new(title, new(quantity), new("", Categories: [.. names.Take(count).Reverse()]), marks);
    }
}
