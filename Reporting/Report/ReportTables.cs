using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Comparisons;
using Orleans.Sim.Simulation.Estimation.SobolIndices;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Report;

/// <summary>
/// The report's sortable tables. Each shows as many of its first rows as there is room for, and says so.
/// </summary>
internal sealed class ReportTables(SavedResults results, PointsDigest digest, Html html)
{
    private const int RoomForPoints = 700_000,
        RoomForOthers = 100_000,
        MostSpecies = 12;

    private readonly Study study = results.Study;

    public void Points()
    {
        if (digest.Done == 0 || study.Fit is not null)
            return;
        var columns = results.IsAnalysis
            ? [("verdict", row => row.HasFailed ? "failed" : row.Remark)]
            : Estimates();
        html.Add("h2", "Results");
        var shown = html.Table(
            "points",
            [
                "point",
                .. study.Design.Axes.Select(axis => axis.Name),
                .. columns.Select(column => column.Title),
            ],
            digest.Rows.Select(row =>
                (Cell[])
                    [
                        row.Point,
                        .. Place(study.Design.Axes, row.Coordinates),
                        .. columns.Select(each => each.Of(row)),
                    ]
            ),
            RoomForPoints
        );
        var all = digest.Done + digest.Failed;
        var margin = study.Setup.Engine.IsDeterministic ? "" : ", ± the reach of their 95% intervals";
        html.Add(
            "p",
            (results.IsAnalysis ? "" : $"Chances{margin}; the mean time {study.Setup.MeanTimeMeaning}. ")
                + (
                    results.IsAnalysis || study.Setup.Watch.Length <= MostSpecies
                        ? ""
                        : $"Shown: the {MostSpecies} species most at risk. "
                )
                + (
                    shown < all
                        ? $"Shown and sorted: the first {shown:N0} of {all:N0} points; "
                            + "the tables in this folder have them all."
                        : ""
                ),
            "note"
        );
    }

    public void Others()
    {
        Other(
            "all_lost",
            "The chance that all are lost",
            study.Design.Axes,
            "probability",
            "low",
            "high",
            "time_mean",
            "time_q50"
        );
        Other(
            "measures",
            "Measures",
            study.Design.Axes,
            "measure",
            "mean",
            "low",
            "high",
            "sd",
            "q05",
            "q50",
            "q95",
            "replicates"
        );
        if (results.Has("measures"))
            html.Formulas(
                "What is measured",
                study
                    .Setup.Observed.Measures.Select(each => (ArrayScope.ArrayOf(each.Name), each.Text))
                    .Distinct()
            );
        if (study.Threshold is { } threshold)
        {
            Other(
                "thresholds",
                $"Where {threshold.Where} first holds, along {study.Design.Axes[threshold.Along].Name}",
                [.. study.Design.Axes.Where((_, i) => i != threshold.Along)],
                "status",
                "estimate",
                "low",
                "high",
                "note"
            );
        }

        Other(
            "influence",
            "Influence of the sampled parameters",
            [.. study.Design.Axes.Where(axis => axis.Sampled is null)],
            "outcome",
            "species",
            "parameter",
            "prcc",
            "low",
            "high"
        );
        Other("comparisons", "Comparisons", study.Design.Axes, ComparisonSurvey.Columns);
        Other(
            "sensitivity",
            "Sobol indices",
            [.. study.Design.Axes.Where(axis => axis.Sampled is null)],
            SobolSurvey.Columns
        );
        Other("likelihood", "Likelihood of the data", study.Design.Axes, "log_likelihood", "se", "particles");
        Other(
            "estimates",
            "Estimates",
            study.Design.Axes,
            "parameter",
            "mean",
            "sd",
            "q025",
            "q50",
            "q975",
            "effective_draws"
        );
        Other("evidence", "Evidence", study.Design.Axes, "log_evidence", "se");
        Other("growth", "Growth when rare", study.Design.Axes, "lambda", "growth_rate", "damping_ratio");
        Other(
            "structure",
            "Stable structure",
            study.Design.Axes,
            "species",
            "stable_share",
            "reproductive_value"
        );
        Other(
            "elasticity",
            "Sensitivity of lambda",
            study.Design.Axes,
            "parameter",
            "sensitivity",
            "elasticity"
        );
        Other(
            "equilibria",
            "Equilibria",
            study.Design.Axes,
            "present",
            "species",
            "value",
            "stability",
            "leading_real",
            "leading_imaginary",
            "note"
        );
    }

    public void Failures()
    {
        if (digest.Failed == 0)
            return;
        html.Raw("<h2 id=\"failed\">Failed points</h2><ul>");
        foreach (var row in digest.Failures)
            html.Add(
                "li",
                $"Point {row.Point}{Axis.Aside(study.Design.Axes, row.Coordinates)}: {row.Remark}"
            );

        html.Raw("</ul>");
        if (digest.Failed > digest.Failures.Count)
            html.Add(
                "p",
                $"Shown: the first {digest.Failures.Count} of {digest.Failed:N0}; "
                    + $"{results.FileOf("points")} has every reason.",
                "note"
            );
    }

    private static IEnumerable<Cell> Place(IEnumerable<Axis> axes, IEnumerable<double> values) =>
        axes.Zip(values, (axis, value) =>
            new Cell(axis.Labels is null ? value : null, null, axis.Show(value))
        );

    private List<(string Title, Func<PointRow, Cell> Of)> Estimates()
    {
        var species = study.Setup.Watch.Select(position => study.Setup.NameOf(position)).ToList();
        var atRisk = species
            .OrderByDescending(name => digest.Extremes.GetValueOrDefault(name).High)
            .Take(MostSpecies)
            .ToHashSet();
        List<(string, Func<PointRow, Cell>)> columns = [];
        foreach (var name in species.Where(atRisk.Contains))
            columns.Add(
                ($"{name} {(species.Count == 1 ? "extinct" : "first")}", row =>
                    Chance(row.Find("first", name))
                )
            );
        foreach (var outcome in new[] { "tie", "none", "predicted" })
        {
            if (
                digest.Rows.Exists(row =>
                    row.Find(outcome) is { } found && (outcome != "tie" || found.Probability > 0)
                )
            )
                columns.Add(
                    (outcome == "none" && study.Setup.WatchesOne ? "survives" : outcome, row =>
                        Chance(row.Find(outcome))
                    )
                );
        }

        columns.Add(("mean time", row => row.Find("any")?.Time));
        if (digest.Rows.Exists(row => row.Until != digest.Rows[0].Until))
            columns.Add(("until", row => row.Until));
        if (digest.Rows.Exists(row => row.HasFailed || row.Remark != (study.Setup.Caveat ?? "")))
            columns.Add(("note", row => row.HasFailed ? "failed" : row.Remark));
        return columns;
    }

    private Cell Chance(Estimate? each) =>
        each is null
            ? default
            : new(
                each.Probability,
                null,
                study.Setup.Engine.IsDeterministic
                    ? Numbers.Rounded(each.Probability, 6)
                    : Prose.Chance(each.Probability, each.Low, each.High)
            );

    private void Other(string table, string title, IReadOnlyList<Axis> axes, params string[] columns)
    {
        if (!results.Rows(table).Any())
            return;
        html.Add("h2", title);
        var read = 0;
        var rows = results
            .Rows(table)
            .Select(row =>
            {
                read++;
                return Place(axes, axes.Select(axis => row.Value(axis.Name)))
                    .Concat(
                        columns.Select(name =>
                            ((Column)name).Kind == ColumnKind.Text ? (Cell)row.Text(name) : row.Number(name)
                        )
                    );
            });
        var shown = html.Table(
            table,
            [.. axes.Select(axis => axis.Name), .. columns.Select(name => name.Replace('_', ' '))],
            rows,
            RoomForOthers
        );
        if (shown < read)
            html.Add(
                "p",
                $"Shown and sorted: the first {shown:N0} rows; {results.FileOf(table)} has them all.",
                "note"
            );
    }
}
