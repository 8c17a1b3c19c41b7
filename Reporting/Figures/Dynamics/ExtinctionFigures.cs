using Orleans.Sim.Reporting.Saved;

namespace Orleans.Sim.Reporting.Figures.Dynamics;

/// <summary>Survival curves, and distributions of the time to extinction.</summary>
internal static class ExtinctionFigures
{
    private const string Table = "extinction_times";
    private const string NoTimes = "There is nothing to draw: add 'times: true' under 'extinction' in the study.";
    private const int From = 0, To = 1, Share = 2, Cumulative = 3, AnySpecies = -1;

    private static readonly string[] Columns = ["time_from", "time_to", "probability", "cumulative"];

    public static Figure Survival(SavedResults results, FigureRequest request)
    {
        var lastAxis = results.Study.Design.Axes.Count - 1;
        var showing = new Showing(results, request, (axis, values) => axis == lastAxis && (lastAxis == 0 || values.Length <= 6));
        if (results.Has("series") && (request.Species is not null || !results.Has(Table)))
            return SurvivalOfEach(results, showing);
        var bins = showing.Read(Table, Columns);
        var curves = bins.Where(each => each.Key.Species == AnySpecies).ToList();
        var medians = curves.Select(each => each.First(bin => bin[Cumulative] >= each.Last()[Cumulative] / 2)[To])
            .Where(time => time > 0).ToList();
        var isWide = medians.Count > 0 && curves.Max(each => each.Last()[To]) > 50 * medians.Min();
        var y = new Scale(request.Species is null ? "Probability of no extinction" : "Probability of not being lost first", Min: 0, Max: 1);
        var panels = showing.Panels(new("Time", isWide), y, request.Species ?? [AnySpecies], (point, species, ink, legend) =>
            results.Has(Table) ? [Curve([.. bins[(point.Index, species)]], point.Until, ink, legend)] : []);
        var caption = !results.Has(Table) ? NoTimes
            : request.Species is null ? "The share of replicates in which no watched species has yet gone extinct."
            : "The share of replicates in which the species has not yet been the first to go extinct.";
        return showing.Finish("survival", "Survival", caption, panels, showsSpecies: false);
    }

    public static Figure Times(SavedResults results, FigureRequest request)
    {
        var showing = new Showing(results, request);
        var (bins, isLog) = (showing.Read(Table, Columns), request.IsLogX ?? true);
        var watch = results.Study.Setup.Watch;
        var isPooled = request.Species is null && (showing.HasLines || watch.Except(showing.Species).Any());
        var y = new Scale(isLog ? "Probability per doubling of time" : "Probability per unit time", Min: 0);
        var edges = bins.Select(each => Histogram(each, isLog, showing.Points.First(point => point.Index == each.Key.Point).Until))
            .SelectMany(outline => outline.Times).DefaultIfEmpty(double.NaN).ToList();
        var x = new Scale("Time of the first extinction", isLog, isLog ? edges.Min() : 0, edges.Max());
        var panels = showing.Panels(x, y, isPooled ? [AnySpecies] : request.Species ?? watch, Marks);
        var caption = !results.Has(Table) ? NoTimes
            : (isPooled ? "When the first extinction came. " : "When the first extinction came, by the species lost; ties are left out. ")
                + "The area under a curve is the share of all replicates that ended so.";
        return showing.Finish("extinction-times", "Time to extinction", caption, panels, showsSpecies: false);

        IEnumerable<Mark> Marks(ShownPoint point, int species, Ink ink, string legend)
        {
            var (times, heights) = Histogram(bins[(point.Index, species)], isLog, point.Until);
            return times.Length == 0 ? []
                : [new Band(times, new double[times.Length], heights, ink, legend), new Line(times, heights, ink, legend)];
        }
    }

    private static Figure SurvivalOfEach(SavedResults results, Showing showing)
    {
        var rows = showing.Read("series", ["time", "extinct"]);
        var species = showing.Species.Intersect(results.Study.Setup.Watch).ToList();
        var panels = showing.Panels(new("Time"), new("Probability of survival", Min: 0, Max: 1), species, (point, each, ink, legend) =>
            [Thinning.Line(rows[(point.Index, each)].Select(row => new[] { row[0], 1 - row[1] }), 1, ink, legend)]);
        return showing.Finish("survival", "Survival", "The share of replicates in which each species has not yet gone extinct.", panels);
    }

    /// <summary>Exact at the edges of the bins, and straight between them.</summary>
    private static Line Curve(double[][] bins, double until, Ink ink, string legend)
    {
        List<(double Time, double Left)> steps = [(0, 1)];
        foreach (var bin in bins)
            steps.AddRange((bin[From], steps[^1].Left), (bin[To] > until ? until : bin[To], 1 - bin[Cumulative]));
        if (double.IsFinite(until) && steps[^1].Left > 1e-12)
            steps.Add((until, steps[^1].Left));

        // A log axis has no 0, and a curve with no extinction needs a second time to be seen there.
        if (bins.Length == 0 && steps.Count > 1)
            steps.Insert(1, (until / 100, 1));
        return new([.. steps.Select(step => step.Time)], [.. steps.Select(step => step.Left)], ink, legend);
    }

    /// <summary>The outline of a density. The table's bins are joined in fours, which quietens the noise.</summary>
    private static (double[] Times, double[] Heights) Histogram(IEnumerable<double[]> bins, bool isLog, double until)
    {
        List<(double Time, double Height)> outline = [];
        foreach (var joined in bins.Where(bin => bin[From] > 0).GroupBy(bin => Math.Floor(bin[From] / Width(bin[From])) * Width(bin[From])))
        {
            var (from, to) = (joined.Key, joined.Key + Width(joined.Key));
            to = until > from && until < to ? until : to;
            var height = joined.Sum(bin => bin[Share]) / (isLog ? Math.Log2(to / from) : to - from);
            if (outline.Count > 0 && outline[^1].Time == from)
                outline.RemoveAt(outline.Count - 1);
            else
                outline.Add((from, 0));
            outline.AddRange((from, height), (to, height), (to, 0));
        }

        return ([.. outline.Select(each => each.Time)], [.. outline.Select(each => each.Height)]);

        static double Width(double time) => Math.ScaleB(0.5, Math.ILogB(time));
    }
}
