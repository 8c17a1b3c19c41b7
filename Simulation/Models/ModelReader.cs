namespace Orleans.Sim.Simulation.Models;

/// <summary>Reads a model from YAML. After a fault it goes on with what it has, so that later faults are found too.</summary>
internal static class ModelReader
{
    public static IReadOnlyList<string> Keys { get; } =
        ["version", "description", "species", "parameters", "define", "events", "negative_rates", "watch", "indices", "predicted_loser"];

    public static Model Read(YamlNode node, Faults faults)
    {
        var section = new Section(node, "a model", Keys, faults);
        CheckVersion(section["version"], faults);
        var species = ReadFormulas(Listed(section.Required("species", "{N: 10}"), "species", Limits.Species, faults), "species", faults);
        var names = new SpeciesNames(species, faults);
        var predicted = ReadFormulas(section["predicted_loser"], "predicted_loser", faults);
        return new()
        {
            Description = section["description"].AsText("'description'", faults)?.Value.Trim() ?? "",
            Species = species,
            Parameters = ReadFormulas(section["parameters"], "parameters", faults),
            Definitions = ReadFormulas(section["define"], "define", faults),
            Events = ReadEvents(section.Required("events", "{death: N -> 0 @ d * N}"), names, faults),
            ReadsNegativeRatesAsZero = section["negative_rates"].AsKeyword("'negative_rates'", ["fail", "zero"], faults) == "zero",
            Watch = names.ReadWatch(section["watch"]),
            Indices = ReadFormulas(section["indices"], "indices", faults),
            PredictedLoser = [.. predicted.Where(rule => names.Find(rule.Name, rule.Place) is not null)],
        };
    }

    public static void CheckVersion(YamlNode? node, Faults faults)
    {
        if (node.AsText("'version'", faults) is { } text && !(Numbers.TryParseWhole(text.Value, out var version) && version == 1))
            faults.Add(
                text.Place,
                $"version {Prose.Quote(text.Value)} is not known",
                "this release reads version 1; a later one needs an upgrade");
    }

    /// <summary>A formula with a faulty value is still declared, so that its uses are not reported as well.</summary>
    public static List<Formula> ReadFormulas(YamlNode? node, string key, Faults faults) =>
        [.. node.AsEntries($"'{key}'", "x: 10", faults)
            .Where(entry => NameRules.Check(entry.Key, faults))
            .Select(entry => new Formula(
                entry.Key.Value,
                entry.Key.Place,
                entry.Value.AsExpression(Prose.Quote(entry.Key.Value), faults) ?? new NumberExpr(entry.Value.Place, 1)))];

    private static List<ModelEvent> ReadEvents(YamlNode? node, SpeciesNames species, Faults faults) =>
        [.. Listed(node, "events", Limits.Events, faults).AsEntries("'events'", "death: N -> 0 @ d * N", faults)
            .Select(entry => entry.Value.AsText($"the event {Prose.Quote(entry.Key.Value)}", faults) is { } text
                ? EventParser.Parse(entry.Key.Value, text, species, faults)
                : null)
            .OfType<ModelEvent>()];

    /// <summary>The node, if it has from one to <paramref name="most"/> entries.</summary>
    private static YamlNode? Listed(YamlNode? node, string key, int most, Faults faults)
    {
        if (node is YamlMap { Entries: [] } or YamlText { Value: "" })
            faults.Add(node.Place, $"'{key}' is empty", "give at least one, indented on the lines below");
        else if (node is YamlMap map && map.Entries.Count > most)
            faults.Add(node.Place, $"the model has {map.Entries.Count:N0} {key}", $"the limit is {most:N0}");
        else
            return node;
        return null;
    }
}
