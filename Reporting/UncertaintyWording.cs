using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Comparisons;
using Orleans.Sim.Simulation.Estimation.SobolIndices;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting;

/// <summary>
/// Sentences on uncertain values, comparisons, Sobol indices and small risks, for the terminal and the
/// report.
/// </summary>
internal static class UncertaintyWording
{
    public static string Methods(Study study)
    {
        var setup = study.Setup;
        var drawn = setup.Uncertainty is { } uncertainty
            ? $"Each {(setup.Splitting is null ? "replicate" : "path")} drew its own "
                + $"{Prose.List(uncertainty.Drawn.Select(each => $"{each.Name} ({each.Text})"))}. "
            : "";
        return drawn
            + (
                setup.Splitting is { } splitting
                    ? "A run is adaptive multilevel splitting (Bréhier et al. "
                        + $"2016) of {SplittingSummary.Paths} paths, with the score {splitting.ScoreText}. "
                        + "The 95% intervals come from the spread between runs."
                    : "Intervals on probabilities are 95% Wilson intervals."
            );
    }

    /// <summary>What to say under the table of a run, given the outcome 'any' of its first points.</summary>
    public static IEnumerable<string> Notes(Study study, IReadOnlyList<Outcome> anys)
    {
        var setup = study.Setup;
        if (setup.Uncertainty is { } uncertainty)
            yield return "These chances take in the doubt about "
                + $"{Prose.List(uncertainty.Drawn.Select(each => each.Name))}.";
        if (setup.Splitting is not null && anys is [{ Probability: > 0 } any] && study.Design.Count == 1)
            yield return "By splitting, the chance of an extinction is "
                + $"{new Interval(any.Probability, any.Low, any.High)}, or about 1 in {Odds(any.Probability)}.";
        if (
            setup.Splitting is null
            && setup.Engine is StochasticEngine
            && study.Design.Axes.All(axis => axis.Sampled is null)
            && anys.FirstOrDefault(each => each.Count == 0) is { } unseen
        )
            yield return (
                study.Design.Count == 1
                    ? "No replicate had an extinction, so its "
                    : "Where no replicate had an extinction, its "
            )
                + $"chance is below {Numbers.Rounded(unseen.High, 2)} (95% interval). "
                + "To estimate so small a risk, add 'rare: true'.";
    }

    /// <summary>What the report's opening adds, from the tables.</summary>
    public static IEnumerable<string> Findings(SavedResults results)
    {
        var study = results.Study;
        if (
            study.Design.Factors.Count == 1
            && study.Estimators.OfType<Comparison>().FirstOrDefault() is { } comparison
            && Anys("comparisons", row =>
                (
                    Plan: comparison.Along.Show(comparison.Along.ValueAt(row.Point)),
                    Difference: IntervalOf(row, "difference", "low", "high")
                )
            )
                is [_, ..] plans
        )
        {
            var best = plans.MinBy(each => each.Difference.Value);
            yield return ComparisonSurvey.Verdict(
                best.Plan,
                comparison.Along.Show(comparison.Along.ValueAt(comparison.Reference)),
                best.Difference
            );
        }

        var totals = Anys("sensitivity", row =>
                (Name: row.Text("parameter"), Total: IntervalOf(row, "total", "total_low", "total_high"))
            )
            .FindAll(each => !double.IsNaN(each.Total.Value));
        if (
            study.Design.Factors.Count == 1
            && totals.Count > 0
            && totals.MaxBy(each => each.Total.Value) is var (name, total)
        )
            yield return SobolSurvey.Verdict(name, "the risk of extinction", total);

        var bins =
            study.Design.Count == 1
                ? results
                    .Rows("risk_by_draw")
                    .ToLookup(row => row.Text("parameter"), row => row.Number("probability"))
                : null;
        if (bins?.MaxBy(each => each.Max() - each.Min()) is { } widest && widest.Max() > widest.Min())
            yield return $"Across the doubt about {widest.Key}, taken by tenths, "
                + $"the risk runs from {Numbers.Rounded(widest.Min(), 2)} to "
                + $"{Numbers.Rounded(widest.Max(), 2)}.";

        List<T> Anys<T>(string table, Func<SavedRow, T> read) =>
            [.. results.Rows(table).Where(row => row.Text("outcome") == "any").Select(read)];
    }

    private static string Odds(double chance) =>
        Numbers.RoundToDigits(1 / chance, 2) is var odds && odds is >= 1e3 and < 1e13
            ? $"{odds:N0}"
            : Numbers.Rounded(odds);

    public static Interval IntervalOf(SavedRow row, string value, string low, string high) =>
        new(row.Number(value), row.Number(low), row.Number(high));
}
