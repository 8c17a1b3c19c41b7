using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models;

/// <summary>A name with the expression that gives its value.</summary>
internal sealed record Formula(string Name, SourceLocation Place, Expr Value);

/// <summary>A number of individuals of the species at this position in the model.</summary>
internal readonly record struct Amount(int Species, long Count);

/// <summary>
/// An event needs <paramref name="Needs"/> to happen, and adds <paramref name="Changes"/>. Both are in
/// species order.
/// </summary>
internal sealed record ModelEvent(
    string Name,
    IReadOnlyList<Amount> Needs,
    IReadOnlyList<Amount> Changes,
    Expr Rate
)
{
    /// <summary>
    /// Whether the rate is a net one, which in an ODE must be able to run backwards from reactants at 0.
    /// </summary>
    public bool IsReversible { get; init; }

    /// <summary>
    /// For an event that only guards a condition: what it means that its rate is not a number, and what to
    /// do.
    /// </summary>
    public (string What, string WayOut)? Failure { get; init; }

    /// <summary>Its right side.</summary>
    public IEnumerable<Amount> Products => Sum(Needs.Concat(Changes));

    /// <summary>From each side's count of each species.</summary>
    public static ModelEvent Between(
        string name,
        SortedDictionary<int, long> left,
        SortedDictionary<int, long> right,
        Expr rate
    )
    {
        Amount[] needs = [.. Sum(left.Select(each => new Amount(each.Key, each.Value)))];
        var changes = right
            .Select(each => new Amount(each.Key, each.Value))
            .Concat(needs.Select(need => need with { Count = -need.Count }));
        return new(name, needs, [.. Sum(changes).OrderBy(change => change.Species)], rate);
    }

    /// <summary>The net amount of each species, where that is not 0.</summary>
    public static IEnumerable<Amount> Sum(IEnumerable<Amount> amounts) =>
        amounts
            .GroupBy(
                amount => amount.Species,
                (species, same) => new Amount(species, same.Sum(amount => amount.Count))
            )
            .Where(amount => amount.Count != 0);
}

/// <summary>One species in discrete time: its finite rate of increase, and its birth rate.</summary>
internal sealed record Generation(Expr Growth, Expr Birth);

internal enum ModelKind
{
    Events,
    Generations,
    Step,
}

/// <summary>A model as written. Its names are checked by the study, which may add to them.</summary>
internal sealed record Model
{
    public string Description { get; init; } = "";

    /// <summary>Each species with its starting size.</summary>
    public required IReadOnlyList<Formula> Species { get; init; }

    /// <summary>
    /// How many of the last species are only parts of some output. No table shows them, and they cannot be
    /// watched.
    /// </summary>
    public int HiddenSpecies { get; init; }

    public IReadOnlyList<Formula> ShownSpecies => [.. Species.SkipLast(HiddenSpecies)];

    /// <summary>
    /// The first thing in the model that has a meaning only in differential equations, such as "a rate rule".
    /// </summary>
    public (SourceLocation Place, string What)? NeedsOde { get; init; }

    public required IReadOnlyList<Formula> Parameters { get; init; }

    public IReadOnlyList<Formula> Definitions { get; init; } = [];

    /// <summary>The species, variables and definitions that have elements.</summary>
    public IReadOnlyList<ModelArray> Arrays { get; init; } = [];

    /// <summary>
    /// For a model with dimensions, its lines and the study's as they were written, for reports.
    /// </summary>
    public IReadOnlyList<WrittenLine> Written { get; init; } = [];

    /// <summary>By the name of an event or an intervention, the subscripts that can make it fail.</summary>
    public ILookup<string, OpenSubscript>? OpenSubscripts { get; init; }

    /// <summary>The definitions that a series reports after the species.</summary>
    public IReadOnlyList<NameExpr> Outputs { get; init; } = [];

    /// <summary>
    /// Whether its own parameters and starting sizes may read anything, as it is at time 0.
    /// </summary>
    public bool ValuesReadTheStart { get; init; }

    public IReadOnlyList<ModelEvent> Events { get; init; } = [];

    /// <summary>One for each species, in a model that has no events.</summary>
    public IReadOnlyList<Generation> Generations { get; init; } = [];

    public IReadOnlyList<Intervention> Interventions { get; init; } = [];

    /// <summary>
    /// The lines of <c>step</c>. One for a species or a variable gives its next value, and any other is a
    /// value for this step.
    /// </summary>
    public IReadOnlyList<Formula> Step { get; init; } = [];

    /// <summary>
    /// The <see cref="Parameters"/> that are carried from step to step. Their values are the starting ones.
    /// </summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    public ModelKind Kind =>
        Step.Count > 0 ? ModelKind.Step
        : Generations.Count > 0 ? ModelKind.Generations
        : ModelKind.Events;

    public bool HasIndexedSpecies => Species.Any(species => species.Name.EndsWith(']'));

    public bool HasDiscreteTime => Kind != ModelKind.Events;

    /// <summary>A size that reaches this fails its replicate.</summary>
    public double SizeLimit => Kind == ModelKind.Step ? Limits.RealSize : Limits.Individuals;

    public string SizeLimitText => Kind == ModelKind.Step ? "1e300" : "2^53";

    /// <summary>
    /// The lines of <see cref="Step"/> that give next values. They are in the order of the state, so that the
    /// order in which they are written changes no random stream.
    /// </summary>
    public IEnumerable<Formula> Updates =>
        StateNames.Join(Step, name => name, line => line.Name, (_, line) => line);

    /// <summary>The other lines.</summary>
    public IEnumerable<Formula> StepValues => Step.ExceptBy(StateNames, line => line.Name);

    /// <summary>All that a step reads and sets.</summary>
    public IEnumerable<Expr> StepExpressions =>
        Updates
            .Select(line => line.Value)
            .Concat(
                Step.OrderBy(line => line.Name, StringComparer.Ordinal)
                    .Select(line => new NameExpr(line.Place, line.Name))
            );

    private IEnumerable<string> StateNames => Species.Select(each => each.Name).Concat(Variables);

    public bool ReadsNegativeRatesAsZero { get; init; }

    /// <summary>As written, since a study finds the names. See <c>QuantityNames</c>.</summary>
    public YamlNode? Watch { get; init; }

    public IReadOnlyList<Formula> Indices { get; init; } = [];

    /// <summary>For some species, the condition under which theory expects it to die out first.</summary>
    public IReadOnlyList<Formula> PredictedLoser { get; init; } = [];

    /// <summary>The expressions that move the state.</summary>
    public IEnumerable<Expr> Dynamics => StepExpressions.Concat(DynamicsOutsideStep);

    public IEnumerable<Expr> DynamicsOutsideStep =>
        Events
            .Select(each => each.Rate)
            .Concat(Generations.SelectMany(each => new[] { each.Growth, each.Birth }))
            .Concat(Interventions.SelectMany(each => each.Expressions));

    /// <summary>
    /// For sizes that are not counts: a net rate can then run backwards from reactants at 0.
    /// </summary>
    public Model WithContinuousSizes() =>
        this with
        {
            Events = [.. Events.Select(each => each.IsReversible ? each with { Needs = [] } : each)],
        };
}
