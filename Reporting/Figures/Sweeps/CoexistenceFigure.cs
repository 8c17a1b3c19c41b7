using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>Each point's outcome on a plane of two indices, with the curves y = x and y = 1 / x.</summary>
internal static class CoexistenceFigure
{
    private const int Cells = 100,
        CurveSteps = 200;

    public static Draft? Draft(Sweep sweep, FigureRequest request)
    {
        var pair = sweep.Study.Setup.Model.Indices is { Count: 2 } indices
            ? indices.Select(index => index.Name).ToArray()
            : null;
        if ((request.X ?? pair?[0]) is not { } across || (request.Y ?? pair?[1]) is not { } up)
            return null;
        var layout = new Layout(sweep.Study, request with { Panels = request.Panels ?? [] });
        layout.DealPanels();
        var outcomes = sweep.Named(request with { Show = null }, "none", "first", "tie");
        var likeliest = new byte[sweep.IsAnalysis ? 0 : sweep.Study.Design.Count];
        sweep.Scan.Listen(outcomes, (point, readings) =>
        {
            if (readings.Index().Where(each => each.Item.Value > 0).ToList() is [_, ..] seen)
                likeliest[point] = (byte)(seen.MaxBy(each => each.Item.Value).Index + 1);
        });
        var verdict = AnalysisTables.VerdictColumn(sweep.Study);
        var isLogX = request.IsLogX ?? false;
        var isLogY = request.IsLogY ?? true;
        return () =>
        {
            var kinds = outcomes.ConvertAll(each => sweep.IsAnalysis ? "" : each.Legend);
            var spots = Read(kinds);
            if (spots.Count == 0)
                return [];
            var x = Range.Of(spots.Select(spot => spot.X), isLogX);
            var y = Range.Of(spots.Select(spot => spot.Y), isLogY);
            var kept = spots.DistinctBy(spot => (spot.Panel, x.CellOf(spot.X), y.CellOf(spot.Y))).ToList();
            var panels = Enumerable
                .Range(0, layout.PanelCount)
                .Select(panel => new Panel(
                    layout.PanelTitle(panel),
                    new(request.XLabel ?? Spaced(across), isLogX),
                    new(request.YLabel ?? Spaced(up), isLogY),
                    [
                        .. kept.Where(spot => spot.Panel == panel)
                            .GroupBy(spot => spot.Kind)
                            .OrderBy(kind => kind.Key)
                            .Select(kind => new Dots(
                                [.. kind.Select(spot => spot.X)],
                                [.. kind.Select(spot => spot.Y)],
                                InkOf(kind.Key),
                                kinds[kind.Key],
                                Series.ShapeOf(kind.Key)
                            )),
                        Border(x, y, at => at, "y = x", Stroke.Solid),
                        Border(x, y, at => 1 / at, "y = 1 / x", Stroke.Dashed),
                    ]
                ));
            var caption =
                $"Each point's {(sweep.IsAnalysis ? "verdict" : "likeliest outcome")}. "
                + "With niche overlap across and the fitness ratio "
                + $"up, theory expects coexistence between the curves, left of where they cross."
                + (kept.Count < spots.Count ? " Of points that overlap, the first is shown." : "");
            return
            [
                new(
                    request.Name ?? "coexistence",
                    request.Title ?? "Coexistence plane",
                    caption,
                    [.. panels],
                    layout.Columns
                ),
            ];
        };

        // A verdict that is no outcome of a run gets a colour that no species has.
        Ink InkOf(int kind) =>
            kind < outcomes.Count
                ? outcomes[kind].Ink
                : Ink.Species(sweep.Study.Setup.SpeciesCount + kind - outcomes.Count);

        List<Spot> Read(List<string> kinds)
        {
            List<Spot> spots = [];
            foreach (var row in sweep.Results.Rows("points"))
            {
                var point = row.Point;
                var x = row.Value(across);
                var y = row.Value(up);
                if (
                    point >= sweep.Study.Design.Count
                    || !Fits(x, isLogX)
                    || !Fits(y, isLogY)
                    || !layout.Selection.Keeps(point)
                )
                    continue;
                var kind = sweep.IsAnalysis
                    ? KindOf(row.Text(verdict), outcomes, kinds)
                    : likeliest[point] - 1;
                if (kind >= 0 && Means.CellOf(layout.Panels, point) is >= 0 and var panel)
                    spots.Add(new(x, y, panel, kind));
            }

            return spots;
        }
    }

    private static string Spaced(string name) => name.Replace('_', ' ');

    private static bool Fits(double value, bool isLog) => double.IsFinite(value) && (!isLog || value > 0);

    /// <summary>
    /// A verdict's first clause names its kind. One that means the same as an outcome of a run takes that
    /// outcome's place, and so its colour and shape. A failed point has none.
    /// </summary>
    private static int KindOf(string verdict, List<Quantity> outcomes, List<string> kinds)
    {
        var kind = verdict.Split(':', ';')[0];
        if (kind == "")
            return -1;
        if (!kinds.Contains(kind))
        {
            var same = outcomes.FindIndex(outcome =>
                outcome.Name == "none" ? kind == "coexistence" : Verdict.IsLossOf(kind, outcome.Species)
            );
            if (same >= 0 && kinds[same] == "")
                kinds[same] = kind;
            else
                kinds.Add(kind);
        }

        return kinds.IndexOf(kind);
    }

    /// <summary>Cut to the points' range, which it would otherwise stretch.</summary>
    private static Line Border(Range x, Range y, Func<double, double> height, string legend, Stroke stroke)
    {
        double[] across =
        [
            .. Enumerable
                .Range(0, CurveSteps + 1)
                .Select(step => x.Min + ((x.Max - x.Min) * step / CurveSteps)),
        ];
        return new(
            across,
            [.. across.Select(height).Select(up => up >= y.Min && up <= y.Max ? up : double.NaN)],
            Ink.Black,
            legend,
            stroke
        );
    }

    private readonly record struct Spot(double X, double Y, int Panel, int Kind);

    private readonly record struct Range(double Min, double Max, bool IsLog)
    {
        public static Range Of(IEnumerable<double> values, bool isLog) =>
            new(values.Min(), values.Max(), isLog);

        public int CellOf(double value) =>
            Min == Max
                ? 0
                : (int)(
                    Cells
                    * (IsLog ? Math.Log(value / Min) / Math.Log(Max / Min) : (value - Min) / (Max - Min))
                );
    }
}
