using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>
/// Deals a study's dimensions out to the parts of one figure. Those that are left over are averaged.
/// </summary>
internal sealed class Layout
{
    public const int MostPanels = 16;

    private readonly Design design;
    private readonly FigureRequest request;
    private readonly List<Dimension> free;
    private readonly List<Bins> used = [];

    public Layout(Study study, FigureRequest request, Dimension? absent = null)
    {
        design = study.Design;
        this.request = request;
        Selection = new Selection(design, request.Only).Without(absent?.Name ?? "");
        var named = new[] { request.X, request.Y, request.Lines }
            .Concat(request.Panels ?? [])
            .Select(name => Dimension.Named(design, name));
        free = Dimension
            .All(design)
            .FindAll(each =>
                Selection.Levels(each.Factor).Skip(1).Any()
                && !named.Append(absent).Any(other => other?.Covers(each) == true)
            );
    }

    public Selection Selection { get; }

    /// <summary>The dimensions that nothing shows yet.</summary>
    public IReadOnlyList<Dimension> Free => free;

    public List<Bins> Panels { get; } = [];

    public int PanelCount => Panels.Aggregate(1, (count, bins) => count * bins.Count);

    /// <summary>Two dimensions of panels make rows and columns.</summary>
    public int? Columns =>
        request.Columns ?? (Panels is [_, .., { Count: > 1 and <= 6 } last] ? last.Count : null);

    /// <summary>For the caption.</summary>
    public string Notes =>
        string.Concat(used.Select(bins => bins.Note))
        + (
            free.Count == 0
                ? ""
                : " Values are means over "
                    + $"{Prose.List(free.Select(each => each.Name == "" ? "the listed points" : each.Name))}."
        );

    /// <summary>
    /// The named axis; else the preferred one; else the number with the most values; else a list of points.
    /// </summary>
    public Bins? Side(string? name, int most, Dimension? preferred = null)
    {
        var dimension = name is not null
            ? Dimension.Named(design, name)
            : free.Find(each => preferred?.Covers(each) == true)
                ?? free.OrderBy(each => (each.IsNumeric, each.Factor.Levels)).LastOrDefault();
        return dimension is null ? null : Use(Bins.Along(dimension, Selection, most));
    }

    public Bins? Lines(int most) =>
        Dimension.Named(design, request.Lines) is { } lines ? Use(Bins.Apart(lines, Selection, most)) : null;

    public void DealPanels(int most = MostPanels)
    {
        var dimensions = request.Panels?.Select(name => Dimension.Named(design, name)!).ToList()
            ?? free.FindAll(each => !each.IsScattered);
        var counts = dimensions.ConvertAll(each => Bins.Apart(each, Selection, most).Count);
        while (counts.Aggregate(1.0, (product, count) => product * count) > most)
            counts[counts.IndexOf(counts.Max())]--;
        Panels.AddRange(dimensions.Zip(counts, (each, count) => Use(Bins.Apart(each, Selection, count))));
    }

    public string? PanelTitle(int panel)
    {
        var parts = new Stack<string>();
        foreach (var bins in Enumerable.Reverse(Panels))
        {
            (panel, var bin) = Math.DivRem(panel, bins.Count);
            parts.Push(bins.Describe(bin));
        }

        return parts.Count == 0 ? null : string.Join(", ", parts);
    }

    private Bins Use(Bins bins)
    {
        free.RemoveAll(bins.Dimension.Covers);
        used.Add(bins);
        return bins;
    }
}
