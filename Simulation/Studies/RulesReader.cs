namespace Orleans.Sim.Simulation.Studies;

/// <summary>When replicates end and what is noted of them: <c>until</c>, <c>max_events</c>, <c>extinction</c> and <c>record</c>.</summary>
internal sealed record Rules(Expr? Until, long MaxEvents, int[]? Watch, Expr? At, StopRule Stop, Expr? SafeWhen, Recording? Record);

internal static class RulesReader
{
    private const long DefaultMaxEvents = 100_000_000;

    public static IReadOnlyList<string> ExtinctionKeys { get; } = ["watch", "at", "stop", "safe_when"];

    public static IReadOnlyList<string> RecordKeys { get; } = ["every", "trajectories"];

    public static Rules Read(Section study, SpeciesNames species, Faults faults)
    {
        var extinction = new Section(study["extinction"] ?? new YamlMap(study.Place, []), "'extinction'", ExtinctionKeys, faults);
        var stop = extinction["stop"].AsKeyword("'stop'", ["first", "all", "never"], faults);
        if (study["record"] is not null && stop is "first" or "all")
            faults.Warn(extinction["stop"]!.Place, "'stop' is taken as never", "with 'record', every replicate runs to 'until'");
        if (study["record"] is not null && extinction["safe_when"] is { } safe)
            faults.Add(safe.Place, "'safe_when' cannot be used with 'record'", "ending replicates early would bias the series: remove one");

        return new(
            study.Required("until", "100").AsExpression("'until'", faults),
            study["max_events"].AsCount("'max_events'", 1, Limits.MaxEvents, faults) ?? DefaultMaxEvents,
            species.ReadWatch(extinction["watch"]),
            extinction["at"].AsExpression("'at'", faults),
            study["record"] is null ? Enum.Parse<StopRule>(stop ?? "first", ignoreCase: true) : StopRule.Never,
            extinction["safe_when"].AsExpression("'safe_when'", faults),
            study["record"] is { } record ? ReadRecord(new(record, "'record'", RecordKeys, faults), faults) : null);
    }

    private static Recording? ReadRecord(Section record, Faults faults)
    {
        var trajectories = record["trajectories"].AsCount("'trajectories'", 0, Limits.TrajectoryRows, faults) ?? 0;
        return record.Required("every", "1").AsPositive("'every'", faults) is { } every ? new(every, (int)trajectories) : null;
    }
}
