using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Comparisons;

/// <summary>One plan against the reference, in one outcome or measure.</summary>
internal sealed record ComparisonRow(
    long Point,
    double[] Coordinates,
    Estimand What,
    Interval Difference,
    Interval Ratio
);

/// <summary>Takes a study's answers in point order, and compares each plan with its reference.</summary>
internal sealed class ComparisonSurvey(Study study, Comparison comparison) : Survey
{
    public static readonly string[] Columns =
    [
        "outcome",
        "species",
        "measure",
        "difference",
        "low",
        "high",
        "ratio",
        "ratio_low",
        "ratio_high",
    ];

    private readonly List<PlanReading> waiting = [];
    private readonly List<ComparisonRow> rows = [];
    private readonly long groupSize = comparison.Stride * study.Design.LevelsOf(comparison.Along);
    private long seen;

    public override string Subject => "Comparisons";

    public IReadOnlyList<ComparisonRow> Rows => rows;

    private string ReferenceName => comparison.Along.Show(comparison.Along.ValueAt(comparison.Reference));

    public override void Add(Answer answer)
    {
        waiting.Add(new(seen++, answer));
        if (waiting.Count < groupSize)
            return;
        foreach (var plan in waiting.Where(each => comparison.LevelOf(each.Index) != comparison.Reference))
        {
            var reference = waiting[
                (int)((comparison.Reference * comparison.Stride) + (plan.Index % comparison.Stride))
            ];
            foreach (var what in plan.Estimates.Keys.Where(reference.Estimates.ContainsKey))
            {
                var contrasts = plan.Against(reference, what);
                rows.Add(
                    new(plan.Index, plan.Point.Coordinates, what, contrasts.Difference, contrasts.Ratio)
                );
            }
        }

        waiting.Clear();
    }

    public override IEnumerable<ResultTable> Tables()
    {
        var axes = study.Design.Axes;
        yield return new(
            "comparisons",
            ["point", .. axes.Select(axis => axis.ColumnAmong([.. Columns, "point"])), .. Columns],
            rows.Select(row =>
                (Cell[])
                    [
                        row.Point,
                        .. Axis.Cells(axes, row.Coordinates),
                        .. row.What.Cells(study.Setup),
                        .. row.Difference.Cells,
                        .. row.Ratio.Cells,
                    ]
            )
        );
    }

    public override BriefTable? Brief(int mostRows, Func<string, string> fileOf)
    {
        var headlines = rows.FindAll(row => row.What.IsHeadline(study.Setup));
        var design = study.Design;
        var shown = design
            .Axes.Index()
            .Where(each =>
                each.Item == comparison.Along
                || !design
                    .Factors.First(factor => factor.Axes.Contains(each.Item))
                    .Axes.Contains(comparison.Along)
            )
            .ToList();
        List<string> notes =
            headlines.Count > mostRows ? [$"Shown: the first {mostRows} of {headlines.Count:N0} rows."] : [];
        if (
            design.Factors.Count == 1
            && headlines.Where(row => row.What.Kind == OutcomeKind.Any).MinBy(row => row.Difference.Value)
                is { } best
        )
            notes.Add(
                Verdict(
                    comparison.Along.Show(best.Coordinates[shown[0].Index]),
                    ReferenceName,
                    best.Difference
                )
            );
        return headlines.Count == 0
            ? null
            : new(
                $"Against {Prose.Quote(ReferenceName)}, with 95% intervals; {fileOf("comparisons")} has every outcome:",
                [.. shown.Select(each => each.Item.Name), "of", "difference", "ratio"],
                [
                    .. headlines
                        .Take(mostRows)
                        .Select(row =>
                            (string[])
                                [
                                    .. shown.Select(each => each.Item.Show(row.Coordinates[each.Index])),
                                    row.What.Describe(study.Setup),
                                    $"{row.Difference}",
                                    $"{row.Ratio}",
                                ]
                        ),
                ],
                notes
            );
    }

    /// <summary>A sentence on the plan with the lowest risk, from its difference in that risk.</summary>
    public static string Verdict(string plan, string reference, Interval difference) =>
        difference.High < 0
            ? $"{Prose.Quote(plan)} lowers the risk of extinction most, "
                + $"by {new Interval(-difference.Value, -difference.High, -difference.Low)} against "
                + $"{Prose.Quote(reference)}."
            : $"No plan clearly has a lower risk of extinction than {Prose.Quote(reference)}.";
}
