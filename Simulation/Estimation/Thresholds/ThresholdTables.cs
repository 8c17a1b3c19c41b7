using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Thresholds;

internal static class ThresholdTables
{
    public static IEnumerable<ResultTable> Of(ThresholdSurvey survey)
    {
        yield return ResultTable.ByAxes(
            "thresholds",
            survey.OtherAxes,
            ["grid", "estimate", "low", "high", "status", "note"],
            survey
                .Rows()
                .Select(row =>
                    (
                        row.Others,
                        new Cell[]
                        {
                            row.Crossing.Grid,
                            row.Crossing.Estimate,
                            row.Crossing.Low,
                            row.Crossing.High,
                            StatusOf(row),
                            row.Crossing.Note,
                        }
                    )
                )
        );
        if (survey.FittedAxis is not { } against)
            yield break;

        string[] columns =
        [
            "against",
            "crossings",
            "slope",
            "slope_se",
            "intercept",
            "intercept_se",
            "r_squared",
        ];
        yield return ResultTable.ByAxes(
            "threshold_fit",
            [.. survey.OtherAxes.SkipLast(1)],
            columns,
            survey
                .Lines()
                .Select(line =>
                    (
                        line.Others,
                        new Cell[]
                        {
                            against.Name,
                            (long)line.Count,
                            line.Slope,
                            line.SlopeError,
                            line.Intercept,
                            line.InterceptError,
                            line.RSquared,
                        }
                    )
                )
        );
    }

    /// <summary>With a sentence for each fitted line.</summary>
    public static BriefTable Brief(Study study, ThresholdSurvey survey, int mostRows)
    {
        var along = study.Design.Axes[study.Threshold!.Along].Name;
        return new(
            $"Where {study.Threshold.Where} first holds:",
            [
                .. survey.OtherAxes.Select(axis => axis.Name),
                along,
                study.Setup.Engine.IsDeterministic ? "bracket" : "95% interval",
                "note",
            ],
            [
                .. survey
                    .Rows()
                    .Take(mostRows)
                    .Select(row =>
                        (string[])
                            [
                                .. survey.OtherAxes.Zip(row.Others, (axis, value) => axis.Show(value)),
                                .. row.Crossing is { Status: CrossingStatus.Found } found
                                    ? new[]
                                    {
                                        Short(found.Estimate),
                                        $"{Short(found.Low)} to {Short(found.High)}",
                                    }
                                    : [StatusOf(row), ""],
                                row.Crossing.Note ?? "",
                            ]
                    ),
            ],
            [
                .. survey
                    .Lines()
                    .Take(mostRows)
                    .Select(line =>
                        $"Fitted line{Axis.Aside(survey.OtherAxes, line.Others)}: {along} = {Short(line.Slope)} × "
                        + $"{survey.FittedAxis!.Name} {(line.Intercept < 0 ? '-' : '+')} "
                        + $"{Short(Math.Abs(line.Intercept))}, R² = {Short(line.RSquared)}"
                    ),
            ]
        );
    }

    private static string Short(double value) => Numbers.Rounded(value, 4);

    private static string StatusOf(ThresholdRow row) => row.Crossing.Status.ToString().ToLowerInvariant();
}
