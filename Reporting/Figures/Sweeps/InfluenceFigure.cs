using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>
/// How much each of many parameters matters: its main effect, and in a sample its rank correlation.
/// </summary>
internal static class InfluenceFigure
{
    private const int MostValues = 100,
        MostScattered = 10,
        MostGroups = 6;

    public static Draft? Draft(Sweep sweep, FigureRequest request)
    {
        var layout = new Layout(
            sweep.Study,
            request with
            {
                X = null,
                Y = null,
                Lines = null,
                Panels = null,
            }
        );
        var quantities = sweep.Quantities(request, "first", "none");
        var effects = layout
            .Free.Take(Layout.MostPanels)
            .Select(each => Bins.Along(each, layout.Selection, each.IsScattered ? MostScattered : MostValues))
            .Select(bins => (Bins: bins, Means: sweep.Scan.Means([bins], layout.Selection, quantities)))
            .ToList();
        return () => [.. Correlations(sweep, request, layout, quantities), .. MainEffects()];

        IEnumerable<Figure> MainEffects()
        {
            var shown = quantities
                .Index()
                .Where(each => effects.Exists(effect => effect.Means.Has(each.Index)))
                .ToList();
            if (shown.Count == 0)
                yield break;
            var y = sweep.ScaleOf(quantities, request, effects.Select(effect => effect.Means));
            var panels = effects.Select(effect => new Panel(
                null,
                effect.Bins.Scale(),
                y,
                [
                    .. shown.SelectMany(each =>
                        effect.Bins.IsCategorical
                            ?
                            [
                                Series.Dots(
                                    effect.Bins.Positions.Select(at =>
                                        at + Series.Offset(each.Index, quantities.Count)
                                    ),
                                    effect.Means.Row(each.Index, 0),
                                    each.Item.Ink,
                                    each.Item.Legend
                                ),
                            ]
                            : Series.Curve(
                                effect.Bins.Positions,
                                effect.Means.Row(each.Index, 0),
                                each.Item.Ink,
                                each.Item.Legend
                            )
                    ),
                ]
            ));
            var caption =
                $"The {sweep.UnitOf(shown[0].Item)} against each parameter, as a mean over all the others. "
                + "A flat line can hide effects that "
                + $"cancel.{string.Concat(effects.Select(effect => effect.Bins.Note))}{sweep.SpeciesNote(request)}"
                + (
                    layout.Free.Count > effects.Count
                        ? $" Only the first {effects.Count} parameters are shown."
                        : ""
                )
                + sweep.MeaningNote(shown.Select(each => each.Item));
            yield return new(
                request.Name ?? "main-effects",
                request.Title ?? "Main effects",
                caption,
                [.. panels],
                request.Columns
            );
        }
    }

    private static IEnumerable<Figure> Correlations(
        Sweep sweep,
        FigureRequest request,
        Layout layout,
        List<Quantity> quantities
    )
    {
        var design = sweep.Study.Design;
        List<string> names =
        [
            .. design.Axes.Where(axis => axis.Sampled is not null).Select(axis => axis.Name),
        ];
        var groups = new Layout(sweep.Study, new(request.Kind) { Only = request.Only });
        groups.DealPanels(MostGroups);
        var finder = new LineFinder(design);
        var selection = layout.Selection.Without([.. names]);
        var found = new Dictionary<(int Group, int Quantity, string Name), Reading>();
        foreach (var row in sweep.Results.Rows("influence"))
        {
            var quantity = quantities.FindIndex(each =>
                each.Name == row.Text("outcome") && each.Species == row.Text("species")
            );
            if (
                quantity >= 0
                && double.IsFinite(row.Number("prcc"))
                && finder.PointOf(row) is >= 0 and var point
                && selection.Keeps(point)
                && Means.CellOf(groups.Panels, point) is >= 0 and var cell
            )
            {
                found[(cell, quantity, row.Text("parameter"))] = new(
                    row.Number("prcc"),
                    row.Number("low"),
                    row.Number("high")
                );
            }
        }

        if (found.Count == 0)
            yield break;
        var ranked = found
            .GroupBy(each => each.Key.Name)
            .OrderByDescending(name => name.Max(each => Math.Abs(each.Value.Value)))
            .Select(name => name.Key)
            .Take(Layout.MostPanels)
            .ToList();
        var shown = found.Keys.Select(key => key.Quantity).Distinct().Order().ToList();
        var panels = Enumerable
            .Range(0, groups.PanelCount)
            .Select(group => new Panel(
                groups.PanelTitle(group),
                new("parameter", Categories: ranked),
                new("partial rank correlation", Min: -1, Max: 1),
                [
                    new Line([-0.5, ranked.Count - 0.5], [0, 0], Ink.Grey, Stroke: Stroke.Dotted),
                    .. shown.Select(
                        (quantity, place) =>
                            Series.Dots(
                                ranked.Select((_, at) => at + Series.Offset(place, shown.Count)),
                                [
                                    .. ranked.Select(name =>
                                        found.GetValueOrDefault((group, quantity, name), Reading.Missing)
                                    ),
                                ],
                                quantities[quantity].Ink,
                                quantities[quantity].Legend,
                                Series.ShapeOf(place)
                            )
                    ),
                ]
            ));
        var caption =
            "How steadily each outcome's probability rises (above 0) or falls with each parameter, "
            + "with a 95% interval. "
            + $"The strongest parameters come first.{string.Concat(groups.Panels.Select(bins => bins.Note))}";
        yield return new(
            request.Name ?? "influence",
            request.Title ?? "Influence of each parameter",
            caption,
            [.. panels],
            request.Columns
        );
    }
}
