using Orleans.Sim.Simulation.Sampling;

namespace Orleans.Sim.Reporting.Tables;

/// <summary>Writes influence.csv, and picks the rows that the terminal shows.</summary>
internal static class InfluenceTable
{
    private const int MostShown = 8;

    private static readonly string[] Columns = ["outcome", "species", "parameter", "prcc", "low", "high", "points"];

    public static void Write(Study study, InfluenceSurvey survey, ResultsFolder folder)
    {
        var table = folder.CreateTable(
            "influence", [.. survey.OtherAxes.Select(axis => Column.Of(axis, Columns)), .. Columns]);
        foreach (var row in survey.Rows)
        {
            var (prcc, low, high) = row.Prcc;
            table.Write(
                new(survey.OtherAxes.Zip(row.Others, Cell.Of)),
                [RunTables.NameOf(row.Outcome), SpeciesOf(study, row), row.Parameter, prcc, low, high, row.Points]);
        }
    }

    /// <summary>Of <c>first</c> and <c>none</c> alone, since the other outcomes mostly repeat them.</summary>
    public static (string[] Header, List<string[]> Rows) Strongest(Study study, InfluenceSurvey survey) => (
        [.. survey.OtherAxes.Select(axis => axis.Name), "outcome", "parameter", "prcc", "95% interval"],
        [.. survey.Rows
            .Where(row => row.Outcome is OutcomeKind.First or OutcomeKind.None && !double.IsNaN(row.Prcc.Value))
            .OrderByDescending(row => Math.Abs(row.Prcc.Value))
            .Take(MostShown)
            .Select(row => (string[])[
                .. survey.OtherAxes.Zip(row.Others, (axis, value) => axis.Show(value)),
                $"{SpeciesOf(study, row)} {RunTables.NameOf(row.Outcome)}".TrimStart(),
                row.Parameter,
                $"{row.Prcc.Value:0.00}",
                $"{row.Prcc.Low:0.00} to {row.Prcc.High:0.00}",
            ])]);

    private static string? SpeciesOf(Study study, Influence row) => row.Species is { } at ? study.Setup.Model.Species[at].Name : null;
}
