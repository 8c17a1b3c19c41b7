using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles;

/// <summary>A measure as it is parsed, before its names are checked.</summary>
internal sealed record WrittenMeasure(string Name, Expr Value, Expr? Given, string Text);

/// <summary>
/// Reads <c>measures</c>, and splits each into statistics and an expression that combines them.
/// </summary>
internal sealed class MeasureReader
{
    private const string Until = "until";

    private static readonly Dictionary<string, StatisticKind> Kinds = Enum.GetValues<StatisticKind>()
        .Where(kind => kind != StatisticKind.Until)
        .ToDictionary(kind => kind.ToString().ToLowerInvariant(), StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// Statistics parse as functions, and are replaced by names before anything is evaluated.
    /// </summary>
    private static readonly IReadOnlyDictionary<string, Function> Functions = Function.NamedWith(
        Kinds.Select(each =>
            (
                each.Key,
                each.Value == StatisticKind.Duration ? 0 : 1,
                each.Value is StatisticKind.Count or StatisticKind.Extinct
            )
        )
    );

    private readonly Model model;
    private readonly Scope scope;
    private readonly Func<string, SourceLocation, int?> findWatched;
    private readonly Faults faults;
    private readonly List<Statistic> statistics = [];
    private readonly Dictionary<string, int> positions = [];

    public MeasureReader(
        Model model,
        Scope scope,
        Func<string, SourceLocation, int?> findWatched,
        IEnumerable<WrittenMeasure> written,
        Faults faults
    )
    {
        this.model = model;
        this.scope = scope;
        this.findWatched = findWatched;
        this.faults = faults;
        Measures =
        [
            .. written.Select(each => new Measure(
                each.Name,
                Split(each.Value),
                each.Given is null ? null : Split(each.Given),
                each.Text
            )
            {
                IsCondition =
                    each.Value
                        is CallExpr
                        {
                            Function: { Precedence: <= Precedence.Comparison } or { Name: "extinct" }
                        },
            }),
        ];
    }

    public static IReadOnlyList<string> Keys { get; } = ["value", "given"];

    public IReadOnlyList<Measure> Measures { get; }

    public IReadOnlyList<Statistic> Statistics => statistics;

    /// <summary>Every use of one of the study's names.</summary>
    public List<NameExpr> Names { get; } = [];

    /// <summary>Where an event is first counted, if one is.</summary>
    public SourceLocation? CountedEvent { get; private set; }

    /// <summary>A line with brackets gives a measure for each element.</summary>
    public static List<WrittenMeasure> Parse(YamlNode? node, ArrayScope arrays, Faults faults)
    {
        var lines = node.AsEntries("'measures'", "lowest: minimum(N)", faults)
            .Select(entry => ReadLine(entry.Key, entry.Value, faults))
            .ToList();
        if (lines is [])
            return [];
        var errors = faults.ErrorCount;
        var values = Formulas(line => line.Value);
        if (values.Count > Limits.Measures)
            faults.Add(
                node!.Place,
                $"there are {values.Count:N0} measures",
                $"the limit is {Limits.Measures:N0}"
            );
        if (faults.ErrorCount > errors)
            return [];

        // The conditions are read as a second mapping with the same names, so that they have the same
        // indices.
        var conditions = Formulas(line => line.Given ?? new YamlText(line.Key.Place, "1"));
        return
        [
            .. values.Zip(conditions, (value, given) =>
                new WrittenMeasure(
                    value.Name,
                    value.Value,
                    given.Value is NumberExpr { Value: 1 } ? null : given.Value,
                    lines.Find(line => line.Key.Place == value.Place)?.Text ?? ""
                )
            ),
        ];

        List<Formula> Formulas(Func<Line, YamlNode> part) =>
            arrays.ReadFormulas(
                new YamlMap(node!.Place, [.. lines.Select(line => (line.Key, part(line)))]),
                "measures",
                Functions
            );
    }

    private static Line ReadLine(YamlText key, YamlNode node, Faults faults)
    {
        if (node is not YamlMap)
            return new(key, node, null);
        var section = new Section(node, $"the measure {Prose.Quote(key.Value)}", Keys, faults);
        return new(
            key,
            section.Required("value", "final(N)") ?? new YamlText(node.Place, "1"),
            section["given"]
        );
    }

    private Expr Split(Expr expression)
    {
        switch (expression)
        {
            case NameExpr { Name: Until } when scope.Find(Until) is null:
                return NameOf(new(StatisticKind.Until), expression.Place);
            case NameExpr name:
                CheckFixed(name);
                return name;
            case CallExpr call when Kinds.TryGetValue(call.Function.Name, out var kind):
                return NameOf(Read(kind, call), call.Place);
            case CallExpr call:
                return call with { Arguments = [.. call.Arguments.Select(Split)] };
            default:
                return expression;
        }
    }

    private NameExpr NameOf(Statistic statistic, SourceLocation place)
    {
        if (positions.TryAdd(statistic.Key, statistics.Count))
            statistics.Add(statistic);
        return new(place, Statistic.NameAt(positions[statistic.Key]));
    }

    /// <summary>Outside a statistic, only what stays the same throughout a replicate has a value.</summary>
    private void CheckFixed(NameExpr use)
    {
        Names.Add(use);
        if (use.Name == NameRules.Time)
            faults.Add(
                use.Place,
                "a measure is one number for a whole replicate, and cannot read the time 't'",
                "write duration() for the time at which it stops"
            );
        else if (scope.Find(use.Name) is { Kind: NameKind.Species or NameKind.Definition } || IsSet(use.Name))
            faults.Add(
                use.Place,
                $"'{use.Name}' may change during a run, so it has no one value here",
                $"say which is meant: initial({use.Name}), final({use.Name}), minimum({use.Name}), "
                    + $"maximum({use.Name}) or average({use.Name})"
            );
        else if (scope.Find(use.Name) is { Kind: NameKind.StepValue })
            faults.Add(
                use.Place,
                $"'{use.Name}' is a value of one step",
                $"write average({use.Name}) for its mean over the steps"
            );
        else
            scope.Check(use, ExpressionContext.Constant);
    }

    private bool IsSet(string name) =>
        model.Variables.Contains(name)
        || model.Interventions.Any(each => each.Sets.Any(set => set.Name == name));

    private Statistic Read(StatisticKind kind, CallExpr call)
    {
        if (call.Arguments is not [var argument])
            return new(kind);
        if (kind == StatisticKind.Extinct)
            return new(kind) { Watched = findWatched($"{argument}", argument.Place) ?? 0 };
        if (kind == StatisticKind.Count)
            return ReadCount(argument);
        if (argument.Calls(function => Kinds.ContainsKey(function.Name)))
        {
            faults.Add(
                argument.Place,
                $"{call.Function.Name}() reads the state, and a function of the whole replicate cannot stand inside it",
                "combine them outside, as in minimum(N) / initial(N)"
            );
            return new(StatisticKind.Duration);
        }

        Names.AddRange(argument.Names());
        scope.Check(
            argument,
            kind == StatisticKind.Average ? ExpressionContext.Step : ExpressionContext.Dynamic
        );
        return new(kind)
        {
            Argument = argument,
            ReadsStepValues = scope.ReadBy([argument]).Any(each => each.Kind == NameKind.StepValue),
        };
    }

    /// <summary>The name of a line of events counts all its elements.</summary>
    private Statistic ReadCount(Expr argument)
    {
        var name = $"{argument}";
        var events = model
            .Events.Select(each => each.Name)
            .Where(each =>
                each == name
                || ArrayScope.ArrayOf(each) == name
                || (name.EndsWith(']') && each.StartsWith($"{name} ("))
            )
            .ToList();
        var isIntervention = model.Interventions.Any(each => each.Name == name);
        if (events.Count > 0 && isIntervention)
        {
            faults.Add(
                argument.Place,
                $"{Prose.Quote(name)} is both an event and an intervention",
                "rename one"
            );
        }
        else if (events.Count == 0 && !isIntervention && !faults.HidesDeclarations)
        {
            List<string> known =
            [
                .. model.Events.Select(each => ArrayScope.ArrayOf(each.Name)).Distinct(),
                .. model.Interventions.Select(each => each.Name),
            ];
            faults.Add(
                argument.Place,
                $"{Prose.Quote(name)} is not an event or an intervention",
                known.Count > 0
                    ? Prose.Suggest(name, known)
                    : "to add something up over the steps, write average(x) * duration()"
            );
        }

        CountedEvent ??= events.Count > 0 ? argument.Place : null;
        return new(StatisticKind.Count) { Events = events, Intervention = isIntervention ? name : null };
    }

    private sealed record Line(YamlText Key, YamlNode Value, YamlNode? Given)
    {
        public string Text =>
            (Value as YamlText)?.Value + (Given is YamlText given ? $", given {given.Value}" : "");
    }
}
