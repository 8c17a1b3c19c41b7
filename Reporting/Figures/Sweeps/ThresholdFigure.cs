using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>The threshold against another axis, with its fitted line.</summary>
internal static class ThresholdFigure
{
    private const int MostValues = 200,
        MostLines = 8;

    public static Draft? Draft(Sweep sweep, FigureRequest request)
    {
        if (sweep.Along is not { } along)
            return null;
        var layout = new Layout(sweep.Study, request, along);
        var against = sweep.Results.Rows("threshold_fit").Select(row => row.Text("against")).FirstOrDefault();
        if (layout.Side(request.X, MostValues, Dimension.Named(sweep.Study.Design, against)) is not { } x)
            return null;
        var lines = layout.Lines(MostLines);
        layout.DealPanels();
        List<Bins> groups = [.. layout.Panels, .. new[] { lines }.OfType<Bins>()];
        var crossings = sweep.Scan.Means([.. groups, x], layout.Selection, [Quantity.Crossing]);
        var fits =
            x.Dimension.Name == against && !x.IsCategorical
                ? sweep.Scan.Means(
                    groups,
                    layout.Selection.Without(against),
                    [Quantity.Slope, Quantity.Intercept]
                )
                : null;
        var lineCount = lines?.Count ?? 1;
        return () =>
        {
            if (!crossings.Has(0))
                return [];
            var y = new Scale(
                request.YLabel ?? $"critical {along.Name}",
                request.IsLogY ?? along.Axis!.IsLogarithmic
            );
            var panels = Enumerable
                .Range(0, layout.PanelCount)
                .Select(panel => new Panel(
                    layout.PanelTitle(panel),
                    x.Scale(request.XLabel, request.IsLogX),
                    y,
                    [
                        .. Enumerable
                            .Range(0, lineCount)
                            .SelectMany(line => Marks((panel * lineCount) + line, line)),
                    ]
                ));
            var caption =
                $"The value of {along.Name} at which {sweep.Study.Threshold!.Where} begins to hold, with its interval. "
                + "There is no dot where it holds always or "
                + $"never.{(fits?.Has(0) == true ? " The line is fitted by least squares." : "")}";
            return
            [
                new(
                    request.Name ?? "threshold",
                    request.Title ?? "Threshold",
                    caption + layout.Notes,
                    [.. panels],
                    layout.Columns
                ),
            ];
        };

        IEnumerable<Mark> Marks(int row, int line)
        {
            var readings = crossings.Row(0, row);
            var ink = Ink.Level(line, lineCount);
            if (fits is not null && double.IsFinite(fits[0, row].Value))
            {
                var slope = fits[0, row].Value;
                var intercept = fits[1, row].Value;
                double[] found = [.. x.Positions.Where((_, i) => double.IsFinite(readings[i].Value))];
                var formula =
                    $"{Numbers.Rounded(slope, 3)} × {against} {(intercept < 0 ? '-' : '+')} "
                    + $"{Numbers.Rounded(Math.Abs(intercept), 3)}";
                yield return new Line(
                    found,
                    [.. found.Select(at => (slope * at) + intercept)],
                    lines is null ? Ink.Grey : ink,
                    lines is not null ? null
                        : layout.PanelCount == 1 ? $"fit: {formula}"
                        : "fit",
                    Stroke.Dashed
                );
            }

            yield return Series.Dots(
                x.Positions,
                readings,
                lines is null ? Ink.Black : ink,
                lines?.Describe(line)
            );
        }
    }
}
