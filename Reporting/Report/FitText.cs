using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Report;

/// <summary>What a report says in words of a fit, or of a likelihood.</summary>
internal static class FitText
{
    private const int MostNamed = 4,
        MostWarnings = 50;

    public static string Finding(SavedResults results)
    {
        var study = results.Study;
        var table = study.Data!.Table;
        if (study.Design.Count > 1)
        {
            var (coordinates, log) = results
                .Rows("evidence")
                .Select(row => (row.Coordinates(), Log: row.Number("log_evidence")))
                .MaxBy(each => each.Log);
            return $"The evidence of {table} is highest, at a logarithm of {log:0.00}, "
                + $"where {Axis.Describe(study.Design.Axes, coordinates)}.";
        }

        var estimates = results
            .Rows("estimates")
            .Select(row =>
                $"{row.Text("parameter")} is {Short(row, "q50")} ({Short(row, "q025")} to {Short(row, "q975")})"
            )
            .ToList();
        return $"Given {table}, {string.Join("; ", estimates.Take(MostNamed))}. "
            + "These are medians with 95% credible intervals"
            + (estimates.Count > MostNamed ? $", and “Estimates” has all {estimates.Count:N0}." : ".");

        static string Short(SavedRow row, string column) => Numbers.Rounded(row.Number(column), 3);
    }

    public static IEnumerable<string> Warnings(SavedResults results) =>
        results
            .Rows("warnings")
            .Take(MostWarnings)
            .Select(row =>
                $"Warning: {FitWarnings.At(results.Study.Design.Axes, row.Coordinates(), row.Text("warning"))}"
            );

    public static string Method(SavedResults results, DataModel model, string product)
    {
        var particles = new Ranked(results.Rows("evidence").Select(row => row.Number("particles")));
        var likelihood = model.Setup.Engine.IsDeterministic
            ? ""
            : " Each likelihood was estimated by a bootstrap particle "
                + $"filter{(particles.Count == 0 ? "" : $" of up to {particles.Quantile(1):N0} particles")}.";
        return $"The model was fitted to {model.Data.Table} with {product}, from seed {model.Setup.Seed}, "
            + $"and run by {model.Setup.Engine.Method}.{likelihood} "
            + "Sequential Monte Carlo with a tempered likelihood found the posterior. "
            + "The draws and the evidence come from importance sampling, "
            + "with a mixture of t distributions that was fitted to it."
            + OfDates(model.Data);
    }

    /// <summary>Empty for a study with no data.</summary>
    public static string MethodOfLikelihood(Study study) =>
        study.Data is not { } data
            ? ""
            : $" The likelihood of {data.Table} is "
                + (
                    study.Setup.Engine.IsDeterministic
                        ? "exact."
                        : "the mean over several bootstrap particle filters, whose spread gives its standard error."
                )
                + OfDates(data);

    private static string OfDates(CensusData data) =>
        string.Concat(FitWarnings.OfDates(data).Select(note => $" {note}"));
}
