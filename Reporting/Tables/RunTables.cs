using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Tables;

namespace Orleans.Sim.Reporting.Tables;

/// <summary>The tables that a run writes. Columns may be added at the end, and never changed.</summary>
internal static class RunTables
{
    private static readonly string[] PointColumns = ["status", "reason", "replicates", "events", "until"];

    private static readonly Column[] OutcomeColumns =
    [
        "count",
        "probability",
        "low",
        "high",
        "time_mean",
        "time_se",
        "time_q05",
        "time_q50",
        "time_q95",
    ];

    public static List<PointTable<PointResult>> For(Study study)
    {
        if (study.Fit is { } fit)
            return [Points(study), .. FitTables.For(fit.Model)];
        var model = study.Setup.Model;
        string[] species = [.. Enumerable.Range(0, study.Setup.QuantityCount).Select(study.Setup.NameOf)];
        List<PointTable<PointResult>> tables = [Points(study), Outcomes(species)];
        if (study.Setup.Record is not null)
            tables.Add(Series(species, IsShown));
        if (study.Setup.Record is { Trajectories: > 0 })
            tables.Add(Trajectories(species, IsShown));
        if (study.TabulatesTimes)
            tables.Add(Times(species));
        if (study.Setup.Record is { CorrelogramFrom: not null })
            tables.Add(Correlogram(species, IsShown));
        if (study.Setup.Record is { SpectrumFrom: not null })
            tables.Add(Spectrum(species, IsShown));
        if (study.Setup.KeepsAllLost)
            tables.Add(AllLost());
        if (study.Setup.Observed.Measures.Count > 0)
            tables.Add(Measures(study.Setup.Observed.Measures));
        tables.AddRange(UncertaintyTables.For(study));
        if (study.Data is not null)
            tables.Add(FitTables.Likelihood);
        return tables;

        bool IsShown(int column) =>
            column < model.Species.Count - model.HiddenSpecies || column >= model.Species.Count;
    }

    public static Column[] PointColumnsOf(Study study) =>
        [
            .. PointColumns,
            .. study.Setup.Model.Indices.Select(index => new Column(
                Column.Distinct(index.Name, "index", PointColumns.Append("point")),
                ColumnKind.Number
            )),
        ];

    /// <summary>A point of an unfinished study that has neither a summary nor a failure yet.</summary>
    public static bool IsPending(PointResult result) =>
        result is { Failure: null, Summary: null, Answer.Posterior: null };

    private static PointTable<PointResult> Points(Study study) =>
        new("points", PointColumnsOf(study), result => [
                [
                    IsPending(result) ? "pending"
                    : result.Failure is null ? "done"
                    : "failed",
                    result.Failure?.Reason
                        ?? Remarks(study.Setup.Caveat, result.Answer.Note, result.Summary?.Doubt),
                    result.Summary?.Replicates,
                    result.Summary?.Events,
                    IsPending(result) && study.DecidedShare is not null
                        ? double.NaN
                        : result.Point.Point.Until,
                    .. result.Point.Indices.Select(value => (Cell)value),
                ],
            ]);

    private static string Remarks(params string?[] remarks) => string.Join("; ", remarks.OfType<string>());

    private static PointTable<PointResult> Outcomes(string[] species) =>
        new("outcomes", ["outcome", "species", .. OutcomeColumns], result =>
            result.Outcomes.Select(outcome =>
                CellsOf(
                    outcome,
                    outcome.Kind.Name,
                    outcome.Species is { } position ? species[position] : null
                )
            )
        );

    private static PointTable<PointResult> AllLost() =>
        new("all_lost", OutcomeColumns, result =>
            result.Summary?.AllLostAt(result.Point.Point) is { } outcome ? [CellsOf(outcome)] : []
        );

    private static Cell[] CellsOf(Outcome outcome, params ReadOnlySpan<Cell> start) =>
        [
            .. start,
            outcome.Count,
            outcome.Probability,
            outcome.Low,
            outcome.High,
            outcome.Time.Mean,
            outcome.TimeError,
            outcome.Time.Q05,
            outcome.Time.Q50,
            outcome.Time.Q95,
        ];

    private static PointTable<PointResult> Measures(IReadOnlyList<Measure> measures) =>
        new(
            "measures",
            ["measure", "replicates", "mean", "se", "low", "high", "sd", "q05", "q50", "q95"],
            result =>
                result.Measures.Zip(measures, Cell[] (each, measure) =>
                    [
                        measure.Name,
                        each.Count,
                        each.Mean,
                        each.Error,
                        each.Low,
                        each.High,
                        each.Sd,
                        each.Spread.Q05,
                        each.Spread.Q50,
                        each.Spread.Q95,
                    ]
                )
        );

    private static PointTable<PointResult> Times(string[] species) =>
        new(
            "extinction_times",
            ["outcome", "species", "time_from", "time_to", "count", "probability", "cumulative"],
            result =>
                (result.Summary?.Times(result.Point.Point) ?? []).Select(bin =>
                    new Cell[]
                    {
                        bin.Kind.Name,
                        bin.Species is { } position ? species[position] : null,
                        bin.From,
                        bin.To,
                        bin.Count,
                        bin.Probability,
                        bin.Cumulative,
                    }
                )
        );

    private static PointTable<PointResult> Correlogram(string[] species, Func<int, bool> isShown) =>
        new("correlogram", ["species", "replicates", "lag", "correlation"], result =>
            (result.Summary?.RhythmsAt(result.Point.Point).Correlogram(result.Point.Point) ?? [])
                .Where(value => isShown(value.Species))
                .Select(value =>
                    new Cell[] { species[value.Species], value.Replicates, value.At, value.Mean }
                )
        );

    private static PointTable<PointResult> Spectrum(string[] species, Func<int, bool> isShown) =>
        new("spectrum", ["species", "replicates", "frequency", "period", "power"], result =>
            (result.Summary?.RhythmsAt(result.Point.Point).Spectrum(result.Point.Point) ?? [])
                .Where(value => isShown(value.Species))
                .Select(value =>
                    new Cell[]
                    {
                        species[value.Species],
                        value.Replicates,
                        value.At,
                        1 / value.At,
                        value.Mean,
                    }
                )
        );

    private static PointTable<PointResult> Series(string[] species, Func<int, bool> isShown) =>
        new("series", ["time", "species", "mean", "sd", "q05", "q50", "q95", "extinct"], result =>
            (result.Summary?.Series(result.Point.Point) ?? [])
                .Where(value => isShown(value.Species))
                .Select(value =>
                    new Cell[]
                    {
                        value.Time,
                        species[value.Species],
                        value.Size.Mean,
                        value.Size.Sd,
                        value.Size.Q05,
                        value.Size.Q50,
                        value.Size.Q95,
                        value.Extinct,
                    }
                )
        );

    private static PointTable<PointResult> Trajectories(string[] species, Func<int, bool> isShown) =>
        new("trajectories", ["replicate", "time", "species", "value"], result =>
        {
            var times = result.Point.Point.RecordedTimes();
            var recorded = result.Point.Point.Setup.Recorded;
            return (result.Summary?.Trajectories() ?? []).SelectMany(path =>
                path.Value.Select(
                        (value, i) =>
                            new Cell[]
                            {
                                path.Key,
                                times[i / recorded.Length],
                                species[recorded[i % recorded.Length]],
                                value,
                            }
                    )
                    .Where((_, i) => isShown(recorded[i % recorded.Length]))
            );
        });
}
