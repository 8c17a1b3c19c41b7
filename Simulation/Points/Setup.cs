using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points.Rounding;
using Orleans.Sim.Simulation.Points.Steps;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Points;

internal enum StopRule
{
    First,
    All,
    Never,
}

/// <summary>What all the points of a study have in common.</summary>
internal sealed class Setup
{
    private byte[]? dynamicsDigest;
    private byte[]? rulesDigest;
    private bool? readsTime;
    private StrongBox<LargeRates?>? largeRates;
    private long maxEvents;
    private Tuple<double, double[]>? lastTimes;

    public required Model Model { get; init; }

    public required EngineTraits Engine { get; init; }

    public required ulong Seed { get; init; }

    /// <summary>
    /// The parameters that a run reads, by name: first the dynamics' own, then those of the rules alone.
    /// </summary>
    public required IReadOnlyList<string> Parameters { get; init; }

    public IReadOnlyDictionary<string, int> ParameterPositions =>
        field ??= Parameters.Index().ToDictionary(each => each.Item, each => each.Index);

    public required int DynamicParameterCount { get; init; }

    /// <summary>The definitions that a run reads, each after those that it reads.</summary>
    public required IReadOnlyList<Formula> Definitions { get; init; }

    public required int DynamicDefinitionCount { get; init; }

    /// <summary>The values of a step, each after those that it reads. They may have draws.</summary>
    public IReadOnlyList<Formula> StepValues { get; init; } = [];

    /// <summary>For each line of the step that is part of an <c>mvnormal</c> draw, that draw.</summary>
    public IReadOnlyDictionary<string, CorrelatedDraw> CorrelatedDraws =>
        field ??= CorrelatedDraw.ByLine(Model.Step);

    /// <summary>The watched quantities, in rising order. See <see cref="Observations"/>.</summary>
    public required int[] Watch { get; init; }

    public Observations Observed { get; init; } = new();

    public Uncertainty? Uncertainty { get; init; }

    /// <summary>If it is set, a replicate is one whole splitting run.</summary>
    public Splitting? Splitting { get; init; }

    /// <summary>
    /// Whether points that differ in anything at all share no random numbers, as Sobol indices need.
    /// </summary>
    public bool HasIndependentPoints { get; init; }

    public required StopRule Stop { get; init; }

    public required Expr? SafeWhen { get; init; }

    public required Recording? Record { get; init; }

    public required long MaxEvents
    {
        get => maxEvents;
        init => maxEvents = value;
    }

    /// <summary>
    /// They cost time in every replicate, so they are kept only for a threshold that reads them.
    /// </summary>
    public required bool KeepsFinalSizes { get; init; }

    /// <summary>
    /// The share by which a leap may change a size or a rate. Null unless the engine leaps.
    /// </summary>
    public double? LeapError { get; init; }

    /// <summary>What results must say of themselves, if they are approximate.</summary>
    public string? Caveat =>
        LeapError is { } error ? $"approximate: {Engine.Name} with leap_error {Numbers.Exact(error)}" : null;

    /// <summary>How many of the watched species must go extinct to end a replicate.</summary>
    public int ExtinctionsToStop =>
        Stop switch
        {
            StopRule.First => 1,
            StopRule.All => Watch.Length,
            _ => int.MaxValue,
        };

    public int SpeciesCount => Model.Species.Count;

    /// <summary>The model's outputs, if there is a series to report them in.</summary>
    public IReadOnlyList<NameExpr> Outputs => Record is null ? [] : Model.Outputs;

    public bool HasDrawnSizes =>
        Uncertainty?.Names.Any(name => StateSlots.GetValueOrDefault(name, SpeciesCount) < SpeciesCount)
        ?? false;

    public int QuantityCount => SpeciesCount + Observed.Derived.Count;

    /// <summary>The quantities in a series at each time.</summary>
    public int[] Recorded => field ??= Observed.Recorded ?? [.. Enumerable.Range(0, QuantityCount)];

    public int SeriesWidth => Recorded.Length;

    /// <summary>
    /// What figures show unless told: all that is recorded, but for the parts and outputs of SBML.
    /// </summary>
    public IEnumerable<int> ShownQuantities =>
        Observed.Recorded
        ?? Recorded.Where(each =>
            each < SpeciesCount - Model.HiddenSpecies || each >= SpeciesCount + Outputs.Count
        );

    /// <summary>How many of the first recorded quantities have a correlogram and a spectrum.</summary>
    public int RhythmWidth => ObservesOnlySpecies ? SpeciesCount : SeriesWidth;

    /// <summary>Whether results give the chance that every watched quantity is lost, and when.</summary>
    public bool KeepsAllLost { get; init; }

    /// <summary>Then its keys are those of release 0.2, which could observe nothing else.</summary>
    private bool ObservesOnlySpecies =>
        Observed is { Recorded: null, Removes: true, Measures: [] }
        && Observed.Derived.Count == Outputs.Count;

    /// <summary>
    /// The parameters that are uncertain, or that steps or interventions set, by position among
    /// <see cref="Parameters"/>.
    /// </summary>
    public IReadOnlyList<int> Variables =>
        field ??= [
            .. Parameters
                .Index()
                .IntersectBy(
                    Model
                        .Interventions.SelectMany(one => one.Sets)
                        .Concat(Model.Step)
                        .Concat(Uncertainty?.Formulas ?? [])
                        .Select(set => set.Name),
                    each => each.Item
                )
                .Select(each => each.Index),
        ];

    /// <summary>What can change during a replicate: the species, then the <see cref="Variables"/>.</summary>
    public IEnumerable<string> StateNames =>
        Model.Species.Select(species => species.Name).Concat(Variables.Select(i => Parameters[i]));

    public IReadOnlyDictionary<string, int> StateSlots =>
        field ??= StateNames.Index().ToDictionary(each => each.Item, each => each.Index);

    public int StateCount => SpeciesCount + Variables.Count;

    public bool ReadsTime =>
        readsTime ??= Model
            .Dynamics.Concat(Definitions.Concat(StepValues).Select(each => each.Value))
            .Append(SafeWhen)
            .Any(expression => expression?.Names().Any(use => use.Name == NameRules.Time) ?? false);

    public LargeRates? LargeRates => (largeRates ??= new(LargeRates.Of(this))).Value;

    public CancellingForms CancellingForms => field ??= new(this);

    /// <summary>Whether anything but the species' sizes decides what happens next.</summary>
    public bool Varies => ReadsTime || Model.Interventions.Count > 0;

    /// <summary>A hash of what decides a replicate's path, besides the point's values.</summary>
    public byte[] DynamicsDigest =>
        dynamicsDigest ??= SHA256.HashData(
            Binary.Write(writer =>
            {
                writer.Write(Engine.Name);
                writer.Write(Engine.IsDeterministic ? 0 : Seed);
                writer.WriteList(Model.Species, species => writer.Write(species.Name));
                WriteNames(
                    writer,
                    Parameters.Take(DynamicParameterCount),
                    Definitions.Take(DynamicDefinitionCount)
                );
                writer.Write(Model.ReadsNegativeRatesAsZero);
                writer.WriteList(Model.Events, each =>
                {
                    WriteAmounts(writer, each.Needs);
                    WriteAmounts(writer, each.Changes);
                    writer.Write(each.Rate.ToString());
                });
                foreach (var (growth, birth) in Model.Generations)
                    writer.Write($"{growth}; {birth}");
                foreach (var line in StepValues.Concat(Model.Updates))
                    writer.Write($"{line.Name}: {line.Value}");
                foreach (var intervention in Model.Interventions)
                    writer.Write($"{intervention.Name}: {intervention}");
                foreach (var formula in Uncertainty?.Formulas ?? [])
                    writer.Write($"{formula.Name} ~ {formula.Value}");
                if (HasIndependentPoints)
                    writer.Write("independent");
                if (LeapError is { } error)
                    writer.Write(error);
            })
        );

    /// <summary>A hash of what decides, given the paths, what a point stores.</summary>
    public byte[] RulesDigest =>
        rulesDigest ??= SHA256.HashData(
            Binary.Write(writer =>
            {
                writer.Write(Engine.Version);
                writer.WriteList(Model.Events, each => writer.Write(each.Name));
                WriteNames(
                    writer,
                    Parameters.Skip(DynamicParameterCount),
                    Definitions.Skip(DynamicDefinitionCount)
                );
                writer.WriteList(Watch, writer.Write);
                writer.Write((int)Stop);
                writer.WriteOptional(SafeWhen?.ToString());
                writer.Write(Record?.Every ?? 0);
                writer.Write(Record?.Trajectories ?? 0);
                writer.Write(Record?.CorrelogramFrom ?? -1);
                writer.Write(Record?.Lags ?? 0);
                writer.Write(Record?.SpectrumFrom ?? -1);
                writer.Write(MaxEvents);
                writer.Write(KeepsFinalSizes);
                foreach (var output in Outputs)
                    writer.Write(output.Name);
                if (Splitting is not null)
                    writer.Write($"splitting by {Observed.Statistics[^1].Key}");
                if (!ObservesOnlySpecies || Splitting is not null)
                    Observed.WriteDigest(writer);
            })
        );

    /// <summary>
    /// The setup of one replicate's path, once its values are drawn, for an engine without noise.
    /// </summary>
    public Setup ForOnePath(EngineTraits engine) =>
        new()
        {
            Model = Model,
            Engine = engine,
            Seed = Seed,
            Parameters = Parameters,
            DynamicParameterCount = DynamicParameterCount,
            Definitions = Definitions,
            DynamicDefinitionCount = DynamicDefinitionCount,
            StepValues = StepValues,
            Watch = Watch,
            Observed = Observed,
            Stop = Stop,
            KeepsAllLost = KeepsAllLost,
            SafeWhen = SafeWhen,
            Record = Record,
            MaxEvents = MaxEvents,
            KeepsFinalSizes = false,
        };

    public Setup WithMaxEvents(long most)
    {
        var copy = (Setup)MemberwiseClone();
        copy.maxEvents = most;
        copy.rulesDigest = null;
        return copy;
    }

    /// <summary>
    /// The same values under another model and engine, with no rule that could stop a path early.
    /// </summary>
    public Setup ForOnePath(
        Model model,
        EngineTraits engine,
        int[] watch,
        Observations observed,
        Recording? record,
        long mostSteps
    ) =>
        new()
        {
            Model = model,
            Engine = engine,
            Seed = Seed,
            Parameters = Parameters,
            DynamicParameterCount = DynamicParameterCount,
            Definitions = Definitions,
            StepValues = StepValues,
            DynamicDefinitionCount = DynamicDefinitionCount,
            Watch = watch,
            Observed = observed,
            Stop = StopRule.Never,
            SafeWhen = null,
            Record = record,
            MaxEvents = mostSteps,
            KeepsFinalSizes = false,
        };

    public string NameOf(int quantity) => DerivedAt(quantity)?.Name ?? Model.Species[quantity].Name;

    /// <summary>Null for a species.</summary>
    public DerivedValue? DerivedAt(int quantity) =>
        quantity < SpeciesCount ? null : Observed.Derived[quantity - SpeciesCount];

    /// <summary>Whether it is a species or a total of species, and so never negative.</summary>
    public bool IsSize(int quantity) => DerivedAt(quantity)?.IsTotalOfSpecies ?? true;

    /// <summary>The species that are set to 0 when this quantity falls.</summary>
    public int[] EmptiedBy(int quantity) =>
        Observed.Removes ? DerivedAt(quantity)?.Species ?? [quantity] : [];

    /// <summary>
    /// Decimal steps are slow, and most points share an end time, so the last answer is kept.
    /// </summary>
    public double[] RecordedTimes(double until)
    {
        if (Record is null)
            return [];
        if (Record.At is { } given)
            return given;
        if (lastTimes is { } last && last.Item1 == until)
            return last.Item2;
        var steps = Record.Times(until);
        double[] times = [.. Enumerable.Range(0, (int)steps.Count).Select(i => steps[i])];
        lastTimes = Tuple.Create(until, times);
        return times;
    }

    private static void WriteNames(
        BinaryWriter writer,
        IEnumerable<string> parameters,
        IEnumerable<Formula> definitions
    )
    {
        writer.WriteList([.. parameters], (string name) => writer.Write(name));
        writer.WriteList([.. definitions.Select(each => $"{each.Name} = {each.Value}")], (string line) =>
            writer.Write(line)
        );
    }

    private static void WriteAmounts(BinaryWriter writer, IReadOnlyList<Amount> amounts) =>
        writer.WriteList(amounts, amount =>
        {
            writer.Write(amount.Species);
            writer.Write(amount.Count);
        });
}
