using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Analysis;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting;

/// <summary>
/// What a person reads of an analysis: one point's equilibria, or a sweep's verdicts with like neighbours
/// joined.
/// </summary>
internal sealed class AnalysisOverview(Study study)
{
    private const int MostIndices = 6;

    private readonly string[] species = [.. study.Setup.Model.Species.Select(each => each.Name)];
    private readonly List<(PointAnalysis First, StudyPoint Last, string Verdict)> stretches = [];
    private long pointsShown;

    public FailedPoints Failed { get; } = new(study);

    public void Add(PointAnalysis result)
    {
        Failed.Note(result.Index, result.Point.Coordinates, result.Failure);
        if (pointsShown < result.Index)
            return;

        var verdict = result.Failure is null ? AnalysisTables.VerdictOf(study, result) : "failed";
        var isAlong =
            study.Design.Count > 12
            && study.Design.Factors[^1].Axes is [{ Labels: null }]
            && result.Index % study.Design.Factors[^1].Levels > 0;
        if (isAlong && stretches[^1].Verdict == verdict)
            stretches[^1] = stretches[^1] with { Last = result.Point };
        else if (stretches.Count < Overview.MostRows)
            stretches.Add((result, result.Point, verdict));
        else
            return;
        pointsShown++;
    }

    public bool HasEquilibria => stretches.Exists(stretch => stretch.First.HasEquilibria);

    public IEnumerable<(string[] Header, List<string[]> Rows, List<string> Lines)> Tables()
    {
        var first = stretches[0].First;
        if (study.Design.Count > 1)
        {
            yield return OfSweep();
            yield break;
        }

        var showsGrowth =
            !first.HasEquilibria
            || (first.Growth is { } growth && GrowthOverview.IsOfInterest(study.Setup, growth));

        // A stage matrix has only the empty state, of which its growth says all that there is to say.
        var isOnlyEmpty = first.Equilibria is [var only] && only.Sizes.All(size => size == 0);
        var hasStages = study.Setup.Model.Arrays.Count > 0;
        if (first.HasEquilibria && !(showsGrowth && isOnlyEmpty && hasStages))
            yield return OfPoint();
        if (showsGrowth)
            yield return GrowthOverview.Table(species, first.Growth);
    }

    private static string Show(double value) => double.IsNaN(value) ? "undefined" : Numbers.Rounded(value);

    private static string Span(string first, string last) => first == last ? first : $"{first} to {last}";

    private (string[], List<string[]>, List<string>) OfPoint()
    {
        var (result, point, verdict) = stretches[0];
        var model = study.Setup.Model;
        var leftOut = model.Interventions.Count == 0 ? Verdict.LeftOut(study.Setup) : null;
        List<string> lines =
        [
            $"Verdict: {verdict}{(leftOut is null ? "" : $"; this leaves out {leftOut}")}.",
        ];
        var indices = model.Indices.Zip(point.Indices, (index, value) => $"{index.Name} = {Show(value)}");
        if (model.Indices.Count > 0)
            lines.Add($"Indices: {Prose.List(indices)}.");
        if (model.HasDiscreteTime)
            lines.Add(
                "In discrete time an eigenvalue of modulus below 1 is stable; invasion rates are ln(growth)."
            );
        if (result.Equilibria.Count > Overview.MostRows)
            lines.Add($"Shown: the first {Overview.MostRows} of {result.Equilibria.Count:N0} equilibria.");
        return (
            ["present", .. species, "stability", "leading eigenvalue", "invasion rates", "note"],
            [
                .. result
                    .Equilibria.Take(Overview.MostRows)
                    .Select(each =>
                        (string[])
                            [
                                AnalysisTables.Present(each, species),
                                .. each.Sizes.Select(Show),
                                AnalysisTables.NameOf(each.Stability),
                                Numbers.Rounded(each.Leading.Real, 4)
                                    + (
                                        each.Leading.Imaginary > 0
                                            ? $" ± {Numbers.Rounded(each.Leading.Imaginary, 4)}i"
                                            : ""
                                    ),
                                string.Join(
                                    ", ",
                                    species
                                        .Index()
                                        .Where(one => !each.Has(one.Index))
                                        .Select(one =>
                                            $"{one.Item} {(each.Invasion[one.Index] > 0 ? "+" : "")}"
                                            + Numbers.Rounded(each.Invasion[one.Index], 4)
                                        )
                                ),
                                AnalysisTables.Note(each) ?? "",
                            ]
                    ),
            ],
            lines
        );
    }

    private (string[], List<string[]>, List<string>) OfSweep()
    {
        var indices = study.Setup.Model.Indices.Take(MostIndices).ToList();
        return (
            [
                .. study.Design.Axes.Select(axis => axis.Name),
                .. indices.Select(index => index.Name),
                "verdict",
            ],
            [
                .. stretches.Select(row =>
                    (string[])
                        [
                            .. study.Design.Axes.Select(
                                (axis, i) =>
                                    Span(
                                        axis.Show(row.First.Point.Coordinates[i]),
                                        axis.Show(row.Last.Coordinates[i])
                                    )
                            ),
                            .. indices.Select(
                                (_, i) => Span(Brief(row.First.Point.Indices[i]), Brief(row.Last.Indices[i]))
                            ),
                            row.Verdict,
                        ]
                ),
            ],
            pointsShown < study.Design.Count
                ?
                [
                    $"Shown: the first {pointsShown:N0} of {study.Design.Count:N0} points; "
                        + "the table of points has every verdict.",
                ]
                : []
        );

        static string Brief(double value) => Show(Numbers.RoundToDigits(value, 4));
    }
}
