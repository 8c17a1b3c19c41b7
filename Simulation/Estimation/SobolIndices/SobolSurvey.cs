using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Tables;

namespace Orleans.Sim.Simulation.Estimation.SobolIndices;

/// <summary>How much of the variance of each probability and mean is due to each sampled parameter.</summary>
internal sealed class SobolAnalysis : Estimator
{
    public override Survey NewSurvey(Study study) => new SobolSurvey(study);
}

/// <summary>
/// The share of the variance that a parameter explains alone, and with all its interactions.
/// </summary>
internal sealed record SobolRow(
    double[] Others,
    Estimand What,
    string Parameter,
    Interval FirstOrder,
    Interval Total
);

/// <summary>
/// Takes a study's answers in point order, and finds the indices for each combination of the other axes.
/// </summary>
internal sealed class SobolSurvey(Study study) : Survey
{
    public static readonly string[] Columns =
    [
        "outcome",
        "species",
        "measure",
        "parameter",
        "first_order",
        "first_low",
        "first_high",
        "total",
        "total_low",
        "total_high",
    ];

    private const int MostShown = 10;

    private readonly Factor sample = study.Design.Factors[^1];
    private readonly List<(Dictionary<Estimand, PointEstimate> Estimates, string Key)> block = [];
    private readonly OrderedDictionary<Estimand, SobolSums> sums = [];
    private readonly List<SobolRow> rows = [];
    private long seen;

    public override string Subject => "Sobol indices";

    public IReadOnlyList<SobolRow> Rows => rows;

    private List<Axis> OtherAxes => [.. study.Design.Axes.SkipLast(sample.Axes.Count)];

    /// <summary>
    /// A point with no value leaves its indices unknown, since those of the rest would be of another range.
    /// </summary>
    public override void Add(Answer answer)
    {
        block.Add((Estimand.AllIn(answer).ToDictionary(), answer.Point.Point.Key()));
        foreach (var what in block[^1].Estimates.Keys.Where(what => !sums.ContainsKey(what)))
            sums[what] = seen < Saltelli.BlockSize(sample.Axes.Count) ? new(sample.Axes.Count) : Spoilt();
        if (block.Count == Saltelli.BlockSize(sample.Axes.Count))
        {
            foreach (var (what, sum) in sums)
            {
                sum.Add([
                    .. block.Select(each =>
                        each.Estimates.TryGetValue(what, out var found)
                            ? new NoisyValue(found.Value, found.Variance, each.Key)
                            : new(double.NaN, double.NaN, each.Key)
                    ),
                ]);
            }

            block.Clear();
        }

        if (++seen < sample.Levels)
            return;
        var others = answer.Point.Coordinates[..^sample.Axes.Count];
        foreach (var (what, sum) in sums)
            rows.AddRange(
                sample.Axes.Select(
                    (axis, range) =>
                        new SobolRow(others, what, axis.Name, sum.FirstOrder(range), sum.Total(range))
                )
            );
        sums.Clear();
        seen = 0;
    }

    public override IEnumerable<ResultTable> Tables() =>
        [
            ResultTable.ByAxes(
                "sensitivity",
                OtherAxes,
                Columns,
                rows.Select(row =>
                    (
                        row.Others,
                        (Cell[])
                            [
                                .. row.What.Cells(study.Setup),
                                row.Parameter,
                                .. row.FirstOrder.Cells,
                                .. row.Total.Cells,
                            ]
                    )
                )
            ),
        ];

    public override BriefTable? Brief(int mostRows, Func<string, string> fileOf)
    {
        var headlines = rows.FindAll(row => row.What.IsHeadline(study.Setup));
        var known = headlines.FindAll(row => !double.IsNaN(row.Total.Value));
        var shown = known
            .GroupBy(row => (row.Others, row.What))
            .SelectMany(same => same.OrderByDescending(row => row.Total.Value).Take(MostShown))
            .Take(mostRows)
            .ToList();
        List<string> notes =
            shown.Count > 0 && OtherAxes.Count == 0
                ? [Verdict(shown[0].Parameter, shown[0].What.Describe(study.Setup), shown[0].Total)]
                : [];
        if (known.Count < headlines.Count)
            notes.Add(
                "Some indices are left empty: the value does not clearly vary, or some point has none. "
                    + "Try a larger 'count' or more replicates."
            );
        return new(
            $"Shares of the variance (Sobol indices), with 95% intervals; {fileOf("sensitivity")} has them all:",
            [.. OtherAxes.Select(axis => axis.Name), "of", "parameter", "alone", "in total"],
            [
                .. shown.Select(row =>
                    (string[])
                        [
                            .. OtherAxes.Zip(row.Others, (axis, value) => axis.Show(value)),
                            row.What.Describe(study.Setup),
                            row.Parameter,
                            $"{row.FirstOrder}",
                            $"{row.Total}",
                        ]
                ),
            ],
            notes
        );
    }

    /// <summary>A sentence on the parameter with the largest total index.</summary>
    public static string Verdict(string parameter, string subject, Interval total) =>
        $"{parameter} matters most: with its interactions, its share of the variance in {subject} is {total}.";

    private SobolSums Spoilt()
    {
        var spoilt = new SobolSums(sample.Axes.Count);
        spoilt.Add([
            .. Enumerable
                .Range(0, Saltelli.BlockSize(sample.Axes.Count))
                .Select(i => new NoisyValue(double.NaN, double.NaN, $"{i}")),
        ]);
        return spoilt;
    }
}
