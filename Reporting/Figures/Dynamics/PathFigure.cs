using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Engines.Paths;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Reporting.Figures.Dynamics;

/// <summary>
/// Sizes through time: the median and its band, a few replicates, and the path that the model takes without
/// noise.
/// </summary>
internal static class PathFigure
{
    private const string Title = "Population sizes through time",
        EnvelopeNote =
            " Where cycles are too many to draw, a band runs from their troughs to their peaks, "
            + "and the line is their mean.";
    private const int MostReplicates = 3;
    private const int Median = 1,
        Low = 2,
        High = 3;

    /// <summary>Why some point has no path without noise.</summary>
    public static string MissingPathNote(Setup setup) =>
        setup.Model.Interventions.Any(each => each.Kind == TriggerKind.Rate)
            ? " There is no path without noise, because an intervention comes at random times."
            : " Where a path without noise is missing, it could not be computed quickly.";

    /// <summary>
    /// If it <paramref name="sharesScale"/>, each species has a panel, and all have one scale.
    /// </summary>
    public static List<Figure> Draw(SavedResults results, FigureRequest request, bool sharesScale = false)
    {
        var shownData = new ShownData(results, request);
        var series = shownData.Read("series", ["time", "q50", "q05", "q95"]);
        var setup = results.Study.Setup;
        var isNoisy = results.Has("series") && !setup.FollowsOnePath;
        var kept =
            isNoisy && !shownData.HasLines
                ? shownData.Read("trajectories", ["time", "value", "replicate"], row =>
                    row.Number("replicate") < MostReplicates
                )
                : null;
        var calm = shownData.Points.ToDictionary(
            point => point.Index,
            point => isNoisy || !results.Has("series") ? Calm(point) : []
        );

        // A species far rarer than another would lie flat along the axis.
        var peaks = shownData
            .Species.Select(species =>
                shownData
                    .Points.SelectMany(point => series[(point.Index, species)])
                    .Select(row => row[High])
                    .DefaultIfEmpty()
                    .Max()
            )
            .Where(peak => peak > 0)
            .ToList();
        var isUneven = peaks.Count > 1 && peaks.Max() > 25 * peaks.Min();

        // A variable or a defined name has a unit of its own, and may be negative.
        var areSizes = shownData.Species.All(setup.IsSize);
        var splits =
            sharesScale
            || (
                ((isUneven && request.IsLogY is null) || !areSizes)
                && shownData.Groups.Count * shownData.Species.Count <= 12
            );
        var isNegative = series.Any(rows => rows.Any(row => row[Low] < 0));
        var isLog = isUneven && !isNegative && (sharesScale || (!splits && !shownData.HasLines));
        var y = shownData.Up(new(areSizes ? "Population size" : "Value", isLog, Min: isNegative ? null : 0));
        var hasThreshold = false;
        var isCut = false;
        List<double> closeUpEnds = [];
        var panels = shownData.Panels(new("Time"), y, shownData.Species, MarksWithThreshold, splits);
        if (sharesScale)
            panels = OnOneScale(panels);
        var hasCalm = isNoisy && calm.Values.Any(path => path.Count > 0);
        if (hasCalm)
            panels[^1] = panels[^1] with
            {
                Marks = [.. panels[^1].Marks, new Line([], [], Ink.Black, "without noise", Stroke.Dashed)],
            };

        var caption =
            isNoisy
                ? (
                    setup.HasReplicates
                        ? "Solid lines are medians over all replicates, the extinct ones included, "
                            + "and bands hold the middle 90%."
                        : "Solid lines are the medians of the exact distribution, extinction included, "
                            + "and bands hold its middle 90%."
                )
                    + (kept is { Count: > 0 } ? " Thin lines are single replicates." : "")
                    + (hasCalm ? $" Dashed lines are the same model without noise{DrawsNote(setup)}." : "")
                    + (isCut ? " A dashed line is left out where it is far from the bands." : "")
            : results.Has("series") ? "Each species' size through time."
            : $"Each species' size through time in the model without noise{DrawsNote(setup)}."
                + (setup.FollowsOnePath ? "" : " Add 'record' to the study to see the sizes with noise.");
        if ((isNoisy || !results.Has("series")) && calm.Values.Any(path => path.Count == 0))
            caption += MissingPathNote(setup);
        if (hasThreshold)
            caption += " A dotted line is a threshold of extinction.";
        if (
            !isNoisy
            && panels.ConvertAll(Settling.Shorten) is var shortened
            && !shortened.SequenceEqual(panels)
        )
        {
            panels = shortened;
            caption += Settling.Note;
        }

        var whole = shownData.Finish(
            "paths",
            Title,
            caption + (closeUpEnds.Count > 0 ? EnvelopeNote : ""),
            panels
        );

        // Each point gets a row, so that a species stays in its column.
        if (splits && shownData.Groups.Count > 1 && shownData.Species.Count is > 1 and <= 4)
            whole = whole with { Columns = whole.Columns ?? shownData.Species.Count };
        if (closeUpEnds.Count == 0)
            return [whole];

        var closeUp = whole with
        {
            Name = $"{whole.Name}-start",
            Title = $"{whole.Title}: the first cycles",
            Caption = "The start of the same paths, where single cycles can be told apart.",
            Panels = shownData.Panels(new("Time"), y, shownData.Species, StartMarks, splits),
        };
        return [closeUp, whole];

        (IEnumerable<double[]> Rows, int Column) PathOf(ShownPoint point, int species) =>
            results.Has("series")
                ? (series[(point.Index, species)], Median)
                : (calm[point.Index], 1 + species);

        IEnumerable<Mark> StartMarks(ShownPoint point, int species, Ink ink, string legend)
        {
            var (rows, column) = PathOf(point, species);
            var end = closeUpEnds.Min();
            return [Downsampling.Line(rows.TakeWhile(row => row[0] <= end), column, ink, legend)];
        }

        List<double[]> Calm(ShownPoint shown)
        {
            var point = results.Study.At(shown.Index).Point;
            return DeterministicPath.Follow(
                point,
                PhaseFigure.Horizon(shown, point),
                Downsampling.MostValues
            );
        }

        IEnumerable<Mark> MarksWithThreshold(ShownPoint point, int species, Ink ink, string legend)
        {
            var marks = Marks(point, species, ink, legend).ToList();
            var w = Array.BinarySearch(setup.Watch, species);
            var level = w < 0 || results.IsAnalysis ? 0 : results.Study.At(point.Index).Point.LevelOf(w);
            if (
                level > 0
                && marks.OfType<Line>().SelectMany(line => line.X).DefaultIfEmpty().Max() is > 0 and var end
            )
            {
                marks.Add(
                    new Line(
                        [0, end],
                        [level, level],
                        splits || shownData.Species.Count == 1 ? Ink.Black : ink,
                        "threshold",
                        Stroke.Dotted
                    )
                );
                hasThreshold = true;
            }

            return marks;
        }

        IEnumerable<Mark> Marks(ShownPoint point, int species, Ink ink, string legend)
        {
            var rows = series[(point.Index, species)];
            var path = calm[point.Index];
            if (isNoisy)
                yield return Downsampling.Band(rows, Low, High, ink, legend);
            foreach (var replicate in kept?[(point.Index, species)].GroupBy(row => row[2]) ?? [])
                yield return Downsampling.Line(replicate, 1, ink, null, Stroke.Faint);
            var (main, column) = PathOf(point, species);
            if (!isNoisy && new Oscillation(main, column) is { IsDense: true } cycles)
            {
                closeUpEnds.Add(cycles.CloseUpEnd);
                foreach (var mark in cycles.Envelope(ink, legend))
                    yield return mark;
                yield break;
            }

            yield return Downsampling.Line(main, column, ink, legend);
            if (!isNoisy || path.Count == 0)
                yield break;

            // Growth without bound must not flatten the replicates.
            var ceiling =
                3
                * shownData
                    .Species.SelectMany(each => series[(point.Index, each)])
                    .Select(row => Math.Abs(row[High]))
                    .DefaultIfEmpty()
                    .Max();
            var line = Downsampling.Line(path, 1 + species, ink, null, Stroke.Dashed);
            var floor =
                y.IsLog ? 0.01
                : isNegative ? double.NegativeInfinity
                : 0;
            isCut |= line.Y.Any(size => size > ceiling || size < floor);
            yield return line with
            {
                Y = Array.ConvertAll(line.Y, size => size > ceiling || size < floor ? double.NaN : size),
            };
        }
    }

    private static List<Panel> OnOneScale(List<Panel> panels)
    {
        var scale = panels.FirstOrDefault()?.Y;
        var values = panels
            .SelectMany(panel => panel.Marks)
            .SelectMany(mark => mark is Band band ? band.Low.Concat(band.High) : (mark as Line)?.Y ?? [])
            .Where(value => double.IsFinite(value) && (value > 0 || !scale!.IsLog))
            .ToList();
        if (values.Count == 0)
            return panels;
        var shared = scale! with
        {
            Min = scale.IsLog ? values.Min() : Math.Min(0, values.Min()),
            Max = values.Max(),
        };
        return panels.ConvertAll(panel => panel with { Y = shared });
    }

    private static string DrawsNote(Setup setup) =>
        setup.Model.Interventions.Count > 0 ? ", with its interventions and any random draw at its mean" : "";
}
