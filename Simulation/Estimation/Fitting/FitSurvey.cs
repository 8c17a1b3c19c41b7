using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>What the terminal shows of a fit. Its tables are written point by point.</summary>
internal sealed class FitSurvey(Study study, DataModel model) : Survey
{
    private const int MostPoints = 20;

    private readonly List<(double[] Coordinates, ParameterEstimate[] Estimates, Evidence Evidence)> fits = [];
    private readonly List<string> warnings = [];

    public override string Subject => "Estimates";

    public override IEnumerable<string> Warnings =>
        fits.Count == 0 ? [] : warnings.Concat(FitWarnings.OfForecast(model));

    public override void Add(Answer answer)
    {
        if (answer.Posterior is not { } posterior || fits.Count == MostPoints)
            return;
        fits.Add((answer.Point.Coordinates, posterior.Estimates, posterior.Evidence));
        warnings.AddRange(
            posterior.Warnings.Select(warning =>
                FitWarnings.At(study.Design.Axes, answer.Point.Coordinates, warning)
            )
        );
    }

    public override IEnumerable<ResultTable> Tables() => [];

    public override BriefTable? Brief(int mostRows, Func<string, string> fileOf)
    {
        var axes = study.Design.Axes;
        List<string[]> rows =
        [
            .. from fit in fits
            from each in fit.Estimates
            select (string[])
                [
                    .. axes.Zip(fit.Coordinates, (axis, value) => axis.Show(value)),
                    each.Name,
                    .. new[] { each.Mean, each.Sd, each.Low, each.Median, each.High }.Select(value =>
                        Numbers.Rounded(value, 4)
                    ),
                    $"{each.EffectiveDraws:N0}",
                ],
        ];
        var isWhole = rows.Count <= mostRows && fits.Count == study.Design.Count;
        return new(
            $"The posterior, given {model.Data.Table}:",
            [
                .. axes.Select(axis => axis.Name),
                "parameter",
                "mean",
                "sd",
                "2.5%",
                "median",
                "97.5%",
                "effective draws",
            ],
            [.. rows.Take(mostRows)],
            [
                "",
                .. fits.Select(fit =>
                    $"The log evidence{Axis.Aside(axes, fit.Coordinates)} is {fit.Evidence.Log:0.00} (se "
                    + $"{fit.Evidence.Error:0.000})."
                ),
                .. isWhole
                    ? []
                    : (string[])
                        [
                            $"{fileOf("estimates")} has every estimate, and {fileOf("warnings")} every warning.",
                        ],
                .. FitWarnings.OfDates(model.Data),
                .. HowToForecast(fileOf("posterior")),
            ]
        );
    }

    private IEnumerable<string> HowToForecast(string file)
    {
        var table = Path.ChangeExtension(file, ".csv");
        yield return $"To forecast from the last census, put 'uncertain: {table}', with its folder, "
            + "in place of 'data' and 'fit'.";
        if (table != file)
            yield return "A forecast does not read Parquet. The same command with --format csv writes that "
                + "table, and fits nothing again.";
        if (study.Design.Count > 1)
            yield return "Keep only the rows of one point in it, or the forecast mixes them all.";
    }
}
