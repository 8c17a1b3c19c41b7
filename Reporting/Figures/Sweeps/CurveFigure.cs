using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>
/// Quantities against one axis, with their intervals. Categories get dots, and a study of one point a dot for
/// each quantity.
/// </summary>
internal static class CurveFigure
{
    private const int MostValues = 500,
        MostScattered = 20,
        MostLines = 8;

    private static readonly Stroke[] Strokes = [Stroke.Solid, Stroke.Dashed, Stroke.Dotted];

    public static Draft? Draft(Sweep sweep, FigureRequest request)
    {
        var layout = new Layout(sweep.Study, request);
        var x = layout.Side(
            request.X,
            layout.Free.Any(each => each.IsScattered) ? MostScattered : MostValues,
            sweep.Along
        );
        var lines = layout.Lines(MostLines);
        layout.DealPanels();
        var quantities = sweep.Quantities(request, lines is null ? ["first", "none", "tie"] : ["first"]);
        if (lines is not null && request is { Show: null, Species: null })
            quantities = [.. quantities.Take(1)];
        if (sweep.IsAnalysis)
            quantities =
            [
                .. quantities.SelectMany(each =>
                    Enumerable.Range(0, Quantity.NeutralBranch + 1).Select(b => each with { Branch = b })
                ),
            ];

        List<Bins> groups = [.. layout.Panels, .. new[] { lines }.OfType<Bins>()];
        var means = sweep.Scan.Means(x is null ? groups : [.. groups, x], layout.Selection, quantities);
        var crossings = sweep.Crossings(x, groups, layout.Selection);
        var lineCount = lines?.Count ?? 1;
        List<(int Index, Quantity Item)> shown = [];
        var highestChance = 1.0;
        return () =>
        {
            // Ties are rare, and earn a line unasked only where they happen.
            shown =
            [
                .. quantities
                    .Index()
                    .Where(each =>
                        each.Item.Name == "tie" && request.Show is null
                            ? means.Any(each.Index, value => value > 0)
                            : means.Has(each.Index)
                    ),
            ];
            if (shown is not [var (_, first), ..])
                return [];
            var y = sweep.ScaleOf(shown.Select(each => each.Item), request, [means]);
            highestChance = y.Max ?? 1;
            if (sweep.IsCycling(first) && x is { IsCategorical: false })
                y = y with { Label = request.YLabel ?? "least and greatest size, late in the run" };
            if (
                lines is not null
                && shown.Count == 1
                && first.IsProbability
                && !sweep.ShowsRiskAlone(request)
            )
                y = y with { Label = request.YLabel ?? $"{sweep.UnitOf(first)}: {first.Legend}" };
            var across = x?.Scale(request.XLabel, request.IsLogX)
                ?? new(request.XLabel ?? "", Categories: [.. Legends()]);
            var panels = Enumerable
                .Range(0, layout.PanelCount)
                .Select(panel => new Panel(
                    layout.PanelTitle(panel),
                    across,
                    y,
                    [.. Enumerable.Range(0, lineCount).SelectMany(line => Marks(panel, line))]
                ));
            var caption =
                Caption(sweep, first)
                + sweep.MeaningNote(shown.Select(each => each.Item))
                + sweep.CrossingNote(crossings)
                + layout.Notes
                + sweep.SpeciesNote(request);
            return
            [
                new(
                    request.Name ?? sweep.NameOf(first),
                    request.Title ?? sweep.TitleOf(first),
                    caption,
                    [.. panels],
                    layout.Columns
                ),
            ];
        };

        List<string> Legends() => [.. shown.Select(each => each.Item.Legend).Distinct()];

        IEnumerable<Mark> Marks(int panel, int line)
        {
            var row = (panel * lineCount) + line;
            var legends = Legends();
            var top = 0.0;
            foreach (var (index, quantity) in shown)
            {
                var place = legends.IndexOf(quantity.Legend);
                var ink = lines is null ? quantity.Ink : Ink.Level(line, lineCount);
                var legend = lines is null
                    ? quantity.Legend
                    : lines.Describe(line) + (legends.Count > 1 ? $": {quantity.Legend}" : "");
                if (x is null)
                {
                    yield return Series.Dots(
                        [place + Series.Offset(line, lineCount)],
                        [means[index, row]],
                        ink,
                        lines?.Describe(line)
                    );
                    continue;
                }

                var readings = means.Row(index, row);
                top = readings.Select(each => each.Value).Where(double.IsFinite).Append(top).Max();

                // Equilibria are not joined, since a line would run from one branch to another.
                if (x.IsCategorical || sweep.IsAnalysis)
                {
                    var offset = x.IsCategorical
                        ? Series.Offset((line * legends.Count) + place, lineCount * legends.Count)
                        : 0;
                    yield return Series.Dots(
                        x.Positions.Select(at => at + offset),
                        readings,
                        ink,
                        legend,
                        Series.ShapeOf(place)
                    );
                    continue;
                }

                var sameInk = shown
                    .TakeWhile(each => each.Index != index)
                    .Count(each => lines is not null || each.Item.Ink == ink);
                var stroke = Strokes[sameInk % Strokes.Length];
                var marks =
                    sweep.IsCycling(quantity) && readings.Any(each => each.High > each.Low)
                        ? Series.Envelope(x.Positions, readings, ink, legend, stroke)
                        : Series.Curve(x.Positions, readings, ink, legend, stroke);
                foreach (var mark in marks)
                    yield return mark;
            }

            if (crossings?[0, row].Value is { } crossing && double.IsFinite(crossing))
            {
                var ink = lines is null ? Ink.Black : Ink.Level(line, lineCount);
                yield return new Line(
                    [crossing, crossing],
                    [0, shown[0].Item.IsProbability ? highestChance : top],
                    ink,
                    "threshold",
                    Stroke.Dotted
                );
            }
        }
    }

    private static string Caption(Sweep sweep, Quantity quantity) =>
        (quantity.Name, sweep.Study.Setup.Engine.IsDeterministic) switch
        {
            _ when sweep.IsAnalysis =>
                "The size of each species at every stable or neutral equilibrium. A gap has neither, "
                    + "or is a failed point.",
            _ when sweep.IsCycling(quantity) => "The size of each species at the end or, where it cycles, "
                + "its least and greatest recorded size late in the run.",
            (Quantity.Final, _) when sweep.Study.Setup.FollowsOnePath =>
                "The size of each species at the end.",
            (Quantity.Final, true) =>
                "The mean size of each species at the end, and the range that holds 90% of the probability.",
            (Quantity.Final, false) =>
                "The mean size of each species at the end, and the range that holds 90% of replicates.",
            (Quantity.Time, true) => "The time of the extinctions that came before the end.",
            (Quantity.Time, false) =>
                "The mean time of the extinctions that came before the end, with its 95% interval.",
            (Quantity.FirstGivenAny, true) => "Which species dies out first, given that one does.",
            (Quantity.FirstGivenAny, false) =>
                "Which species died out first, among the replicates in which one did.",
            _ when sweep.Study.Setup.FollowsOnePath =>
                "Each point has one path, so an outcome is 1 where it happens and 0 where it does not.",
            (_, true) => "The probability of each outcome. This engine has no sampling error.",
            _ => "The probability of each outcome, with its 95% interval.",
        };
}
