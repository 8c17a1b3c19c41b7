using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>
/// Who dies out, when, and who is left. It stands in for the probabilities where each point has one path, so
/// that they would all be 0 or 1.
/// </summary>
internal sealed class FateFigure
{
    public const string Title = "Who dies out, and when";

    private const int MostValues = 500,
        MostNumbersAsRows = 8;
    private const double WideSpan = 30;

    private readonly Sweep sweep;
    private readonly FigureRequest request;
    private readonly Layout layout;
    private readonly Bins? side;
    private readonly List<Quantity> losses;
    private readonly Means means;
    private readonly Means? crossings;

    private FateFigure(Sweep sweep, FigureRequest request)
    {
        this.sweep = sweep;
        this.request = request;
        layout = new(sweep.Study, request);
        var longest = sweep.Along ?? layout.Free.MaxBy(each => each.Factor.Levels);
        side = layout.Side(request.X, MostValues, longest);
        layout.DealPanels();
        losses = sweep.Quantities(request, Quantity.Loss);
        means = sweep.Scan.Means(
            side is null ? layout.Panels : [.. layout.Panels, side],
            layout.Selection,
            [.. losses, new("none"), new(Quantity.Time), Quantity.Until]
        );
        crossings = sweep.Crossings(side, layout.Panels, layout.Selection);
    }

    private Setup Setup => sweep.Study.Setup;

    private int Places => side?.Count ?? 1;

    private bool HasRows =>
        side is null
        || side.IsCategorical
        || (side.Count <= MostNumbersAsRows && request.X is null && sweep.Along is null);

    public static Draft Draft(Sweep sweep, FigureRequest request) => new FateFigure(sweep, request).Draw;

    private IEnumerable<Figure> Draw()
    {
        var fates = Enumerable.Range(0, layout.PanelCount * Places).Select(FateAt).ToArray();
        var known = fates.OfType<Fate>().ToList();
        var times = known.SelectMany(fate => fate.Losses).Where(double.IsFinite).ToList();

        // Where nobody dies out, the recorded paths already say all that there is to say.
        if (known.Count == 0 || (times.Count == 0 && sweep.Results.Has("series")))
            yield break;

        var latest = known
            .Select(fate => fate.End)
            .Where(double.IsFinite)
            .Concat(times)
            .DefaultIfEmpty(1)
            .Max();
        var earliest = times.DefaultIfEmpty(latest).Min();
        var isLog = (HasRows ? request.IsLogX : request.IsLogY) ?? latest > WideSpan * earliest;
        isLog &= earliest > 0;
        var time = new Scale("time", isLog, isLog ? earliest / 3 : 0, latest);
        var panels = fates
            .Chunk(Places)
            .Select((part, panel) => HasRows ? Rows(panel, part, time) : Curves(panel, part, time));
        var caption =
            (
                HasRows
                    ? "Each species has a line, which ends in a cross when it dies out, "
                        + "or in a dot if it is left when the run ends."
                    : "The time at which each species dies out. Where none does, a grey ring marks the end of the run."
            )
            + (
                Setup.Stop == StopRule.First && Setup.Watch.Length > 1
                    ? " A run ends at its first extinction, so a species that is left might die out later."
                    : ""
            )
            + sweep.CrossingNote(crossings)
            + layout.Notes
            + sweep.SpeciesNote(request);
        yield return new(
            request.Name ?? "outcomes",
            request.Title ?? Title,
            caption,
            [.. panels],
            layout.Columns
        );
    }

    /// <summary>Null for a point that failed or is not done.</summary>
    private Fate? FateAt(int cell)
    {
        var none = means[losses.Count, cell].Value;
        if (double.IsNaN(none))
            return null;
        double[] times = [.. losses.Select((_, i) => means[i, cell].Value)];
        var lost = Array.FindAll(times, double.IsFinite);
        var end =
            Setup.Stop == StopRule.First && none == 0 ? means[losses.Count + 1, cell].Value
            : lost.Length >= Setup.ExtinctionsToStop ? lost.Max()
            : means[losses.Count + 2, cell].Value;
        return new(times, end, none > 0);
    }

    /// <summary>A row for each point, from the top down, with a line for each species.</summary>
    private Panel Rows(int panel, Fate?[] fates, Scale time)
    {
        var start = time.Min!.Value;
        var last = time.Max ?? start;
        List<Mark> marks = [];
        foreach (var (row, fate) in fates.Index())
        {
            foreach (var (i, loss) in fate?.Losses.Index() ?? [])
            {
                var y = fates.Length - 1 - row - Series.Offset(i, losses.Count);
                var isLost = double.IsFinite(loss);
                var end = isLost ? loss : Math.Min(fate!.End, last);
                marks.Add(new Line([start, end], [y, y], losses[i].Ink, losses[i].Species));
                marks.Add(new Dots([end], [y], losses[i].Ink, Shape: isLost ? Shape.Cross : Shape.Dot));
            }
        }

        marks.Add(new Dots([], [], Ink.Black, "dies out", Shape.Cross));
        marks.Add(new Dots([], [], Ink.Black, "is left"));
        var names = side?.Names ?? [""];
        var rows = new Scale(
            request.YLabel ?? side?.Dimension.Name ?? "",
            Categories: [.. Enumerable.Reverse(names)]
        );
        return new(layout.PanelTitle(panel), time with { Label = request.XLabel ?? time.Label }, rows, marks);
    }

    private Panel Curves(int panel, Fate?[] fates, Scale time)
    {
        var x = side!.Positions;
        List<Mark> marks = [];
        foreach (var (i, loss) in losses.Index())
        {
            Reading[] times = [.. fates.Select(fate => new Reading(fate?.Losses[i] ?? double.NaN))];
            if (Array.Exists(times, each => double.IsFinite(each.Value)))
                marks.AddRange(Series.Curve(x, times, loss.Ink, loss.Legend));
        }

        if (Array.Exists(fates, fate => fate is { AllAreLeft: true }))
        {
            double[] ends = [.. fates.Select(fate => fate is { AllAreLeft: true } ? fate.End : double.NaN)];
            marks.Add(new Dots(x, ends, Ink.Grey, "no extinction by the end", Shape.Ring));
        }

        if (crossings?[0, panel].Value is { } crossing && double.IsFinite(crossing))
            marks.Add(
                new Line(
                    [crossing, crossing],
                    [time.Min!.Value, time.Max!.Value],
                    Ink.Black,
                    "threshold",
                    Stroke.Dotted
                )
            );
        var y = time with { Label = request.YLabel ?? "time of extinction" };
        return new(layout.PanelTitle(panel), side.Scale(request.XLabel, request.IsLogX), y, marks);
    }

    /// <param name="Losses">When each species died out, or NaN.</param>
    /// <param name="End">When the run ended.</param>
    /// <param name="AllAreLeft">Whether no watched species died out.</param>
    private sealed record Fate(double[] Losses, double End, bool AllAreLeft);
}
