using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles.Data;

/// <summary>Reads a study's <c>data</c> and <c>fit</c>.</summary>
internal sealed class DataReader
{
    private const string ObserveExample = "{count: poisson(N)}";

    private readonly ArrayScope arrays;
    private readonly Faults faults;
    private readonly Section? section;

    /// <summary>A fit reads its priors as varied names. Other commands only check them.</summary>
    public DataReader(
        Section study,
        string? fitDraws,
        Model? model,
        ArrayScope arrays,
        Attachments attachments,
        Faults faults
    )
    {
        this.arrays = arrays;
        this.faults = faults;
        section = study["data"] is { } node ? new(node, "'data'", Keys, faults) : null;
        if (fitDraws is not null)
        {
            Draws = (int?)
                YamlText
                    .Standalone("--draws", fitDraws)
                    .AsCount("the number of draws", FitEstimator.FewestDraws, FitEstimator.MostDraws, faults)
                ?? FitEstimator.DefaultDraws;
            study.Required("data", $"{{table: counts.csv, time: year, observe: {ObserveExample}}}");
            study.Required("fit", "{r: \"normal(0, 0.1)\"}");
        }
        else if (section is null && study["fit"] is { } fit)
        {
            faults.Add(
                fit.Place,
                "'fit' needs 'data'",
                "add the data to fit; for a forecast, remove 'fit' too"
            );
        }

        if (section is not null && study["uncertain"] is { } uncertain)
            faults.Add(
                uncertain.Place,
                "a study cannot have both 'uncertain' and 'data'",
                "to forecast, put 'uncertain: posterior.csv' in place of 'data' and 'fit'; to fit, "
                    + "remove 'uncertain' and give its distributions under 'fit'"
            );
        FitPlace = study["fit"]?.Place ?? study.Place;
        Priors = OneDrawEach(
            arrays.ReadAssignments(
                study["fit"].AsEntries("'fit'", "r: normal(0, 0.1)", faults),
                RandomDraws.Functions
            ),
            "a prior",
            "normal(0, 0.1)"
        );
        var errors = faults.ErrorCount;
        var observed = section?.Required("observe", ObserveExample);
        var entries = observed.AsEntries("'observe'", "count: poisson(N)", faults);
        var lines = ReadLines(entries);
        Lines = OneDrawEach(
            [.. lines.Select(line => line.Formula)],
            "a line of 'observe'",
            "poisson(N) or normal(N, 5)"
        );
        if (observed is not null && entries.Count == 0 && faults.ErrorCount == errors)
            faults.Add(
                observed.Place,
                "'observe' is empty",
                "name a column, and how it arises, as in count: poisson(N)"
            );
        faults.HidesNames |= faults.ErrorCount > errors;
        if (section is not null)
            Data = CensusTableReader.Read(
                section,
                lines,
                model?.HasDiscreteTime ?? false,
                attachments,
                faults
            );
    }

    public static IReadOnlyList<string> Keys { get; } = ["table", "time", "start", "unit", "only", "observe"];

    /// <summary>Null if the study has none, or they have a fault.</summary>
    public CensusData? Data { get; }

    public List<Formula> Lines { get; }

    public List<Formula> Priors { get; }

    public SourceLocation FitPlace { get; }

    /// <summary>The effective draws of a fit, or null if the study is not being fitted.</summary>
    public int? Draws { get; }

    /// <summary>
    /// The end time of a study with data that gives none. Replicates need some time, even if every count is
    /// at the start.
    /// </summary>
    public Expr? DefaultUntil =>
        section is null && Priors.Count == 0
            ? null
            : new NumberExpr(section?.Place ?? FitPlace, Data?.LatestTime is > 0 and var latest ? latest : 1);

    public IEnumerable<Expr> Expressions => Lines.Concat(Priors).Select(each => each.Value);

    /// <summary>
    /// Declares the fitted names that nothing else does, at their priors' means, and checks what the lines
    /// and the priors read.
    /// </summary>
    public void Declare(Scope scope)
    {
        foreach (var (name, place, value) in Priors)
        {
            var prior = (CallExpr)value;
            var mean = new Function(
                $"mean of {prior.Function.Name}",
                Precedence.Call,
                prior.Arguments.Count,
                prior.Function.Distribution!.Mean
            );
            if (scope.Find(name) is not { Kind: NameKind.Parameter or NameKind.Species })
                scope.Set(name, place, prior with { Function = mean });
        }

        foreach (var prior in Priors)
            scope.Check(
                prior.Value,
                scope.Find(prior.Name)?.Kind == NameKind.Species
                    ? ExpressionContext.Start
                    : ExpressionContext.Constant
            );
        foreach (var line in Lines)
            scope.Check(line.Value, ExpressionContext.Step);
    }

    /// <summary>A column's name is any text, unless it has brackets and so stands for elements.</summary>
    private List<ObservedLine> ReadLines(IReadOnlyList<(YamlText Key, YamlNode Value)> entries)
    {
        List<ObservedLine> lines = [];
        foreach (
            var same in entries.GroupBy(entry =>
                IsIndexed(entry.Key) ? $"{ArrayScope.ArrayOf(entry.Key.Value)}[" : entry.Key.Value
            )
        )
        {
            var (key, value) = same.First();
            if (!IsIndexed(key))
            {
                if (arrays.ReadExpression(value, Prose.Quote(key.Value), RandomDraws.Functions) is { } draw)
                    lines.Add(new(new(key.Value, key.Place, draw), []));
                continue;
            }

            var heads = same.Select(entry => ExprParser.ParseHead(entry.Key, new()))
                .OfType<LineHead>()
                .ToList();
            lines.AddRange(
                arrays
                    .ReadFormulas(new YamlMap(key.Place, [.. same]), "observe", RandomDraws.Functions)
                    .Select(formula => new ObservedLine(formula, heads))
            );
        }

        return lines;

        bool IsIndexed(YamlText key) => arrays.HasDimensions && key.Value.EndsWith(']');
    }

    /// <summary>
    /// The formulas that are one draw whose arguments draw nothing. The others are reported.
    /// </summary>
    private List<Formula> OneDrawEach(List<Formula> formulas, string what, string example) =>
        formulas.FindAll(formula =>
        {
            if (
                formula.Value is CallExpr { Function.Distribution: not null } call
                && !call.Arguments.Any(argument => argument.Calls(RandomDraws.IsDraw))
            )
                return true;

            // A line that could not be read has been reported, and stands as a number.
            if (formula.Value is not NumberExpr || faults.ErrorCount == 0)
                faults.AddOnce(
                    formula.Value.Place,
                    $"{what} must be one draw, with no other draw inside it",
                    $"write it as in {example}, with any arithmetic inside the brackets"
                );
            faults.HidesNames = true;
            return false;
        });
}

/// <summary>
/// An observed name. For an element, the <paramref name="Heads"/> are those of its array's lines, which name
/// its dimensions.
/// </summary>
internal sealed record ObservedLine(Formula Formula, IReadOnlyList<LineHead> Heads);
