using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>Finishes a request's figures, once the tables have been read.</summary>
internal delegate IEnumerable<Figure> Draft();

/// <summary>What the figures across a study's points share.</summary>
internal sealed class Sweep(SavedResults results)
{
    private const int MostSpecies = 8;
    private const string RiskLabel = "Risk of extinction";

    public SavedResults Results => results;

    public Study Study => results.Study;

    public TableScan Scan { get; } = new(results);

    public bool IsAnalysis => results.IsAnalysis;

    /// <summary>The axis along which thresholds were sought, if this folder has any.</summary>
    public Dimension? Along =>
        Study.Threshold is { } threshold && results.Has("thresholds")
            ? Dimension.Named(Study.Design, Study.Design.Axes[threshold.Along].Name)
            : null;

    /// <summary>
    /// Whether a request gets the times of extinction, because every probability is 0 or 1.
    /// </summary>
    public bool ShowsFates(FigureRequest request) =>
        request.Show is null && Study.Setup.FollowsOnePath && !IsAnalysis;

    /// <summary>With one watched name, the other outcomes only mirror its risk.</summary>
    public bool ShowsRiskAlone(FigureRequest request) =>
        request.Show is null && Study.Setup is { WatchesOne: true, FollowsOnePath: false };

    /// <summary>What a request shows, less what this folder cannot have.</summary>
    public List<Quantity> Quantities(FigureRequest request, params string[] usual) =>
        Named(request, ShowsRiskAlone(request) && usual.Contains("first") ? ["first"] : usual)
            .FindAll(each =>
                each.Name == Quantity.Final ? IsAnalysis || results.Has("series") : results.Has("outcomes")
            );

    /// <summary>What a request shows, whether or not this folder has it.</summary>
    public List<Quantity> Named(FigureRequest request, params string[] usual) =>
        [
            .. (request.Show ?? usual)
                .SelectMany(name =>
                    name switch
                    {
                        "tie" or "none" or "any" or "predicted" => [new Quantity(name)],
                        Quantity.Time when request.Species is null => [new Quantity(name)],
                        _ => SpeciesFor(request, name)
                            .Take(MostSpecies)
                            .Select(at => new Quantity(name, Study.Setup.NameOf(at), at)),
                    }
                )
                .Select(each => each with { IsAlone = Study.Setup.WatchesOne }),
        ];

    /// <summary>Each group's threshold, if it was sought along this side of the panels.</summary>
    public Means? Crossings(Bins? side, IReadOnlyList<Bins> groups, Selection selection) =>
        side is { IsCategorical: false } && Along is { } along && along.Covers(side.Dimension)
            ? Scan.Means(groups, selection.Without(along.Name), [Quantity.Crossing])
            : null;

    public string CrossingNote(Means? crossings) =>
        crossings?.Has(0) == true ? $" The upright line is where {Study.Threshold!.Where} begins." : "";

    public string SpeciesNote(FigureRequest request) =>
        SpeciesFor(request, request.Show is [var name, ..] ? name : "").Count() > MostSpecies
            ? $" Only {MostSpecies} species are shown."
            : "";

    /// <summary>A risk that is shown alone gets a scale that fits its <paramref name="means"/>.</summary>
    public Scale ScaleOf(IEnumerable<Quantity> quantities, FigureRequest request, IEnumerable<Means> means)
    {
        if (ShowsRiskAlone(request) && request.IsLogY != true)
        {
            var highest = means.Max(each => each.Highest(0));
            return new(request.YLabel ?? RiskLabel, Min: 0, Max: highest is > 0 and < 0.5 ? highest : 1);
        }

        var label = request.YLabel ?? string.Join("; ", quantities.Select(UnitOf).Distinct());
        return request.IsLogY == true
            ? new(label, IsLog: true)
            : new(label, Min: 0, Max: quantities.All(each => each.IsProbability) ? 1 : null);
    }

    public string UnitOf(Quantity quantity) =>
        IsAnalysis ? "size at equilibrium"
        : IsCycling(quantity) ? "size late in the run"
        : quantity.Name == Quantity.Final && !Study.Setup.FollowsOnePath ? "mean final size"
        : quantity.Name == Quantity.Time && Study.Setup.FollowsOnePath ? "time to extinction"
        : quantity.IsProbability && Study.Setup.FollowsOnePath ? "share of points"
        : quantity.Unit;

    public bool IsCycling(Quantity quantity) => quantity.Name == Quantity.Final && Scan.HasCycles;

    /// <summary>What a caption must add for these quantities not to mislead.</summary>
    public string MeaningNote(IEnumerable<Quantity> quantities) =>
        (
            quantities.Any(each => each.Name == Quantity.Time)
                ? $" The mean time {Study.Setup.MeanTimeMeaning}."
                : ""
        )
        + (
            quantities.Any(IsCycling)
                ? " Where a size still rises and falls, a single value is its mean over the last quarter of "
                    + "the run, or half for a slow cycle."
                : ""
        );

    public string TitleOf(Quantity quantity) =>
        quantity.Name switch
        {
            Quantity.Time => "Time to extinction",
            Quantity.Loss => FateFigure.Title,
            Quantity.Final => IsAnalysis ? "Equilibria" : "Final sizes",
            _ => "Outcomes",
        };

    public string NameOf(Quantity quantity) =>
        quantity.Name == Quantity.Loss ? "outcomes" : TitleOf(quantity).ToLowerInvariant();

    private IEnumerable<int> SpeciesFor(FigureRequest request, string name) =>
        request.Species
        ?? (
            name == Quantity.Final
                ? (
                    IsAnalysis
                        ? Enumerable.Range(0, Study.Setup.Model.ShownSpecies.Count)
                        : Study.Setup.ShownQuantities
                )
                : Study.Setup.Watch
        );
}
