using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Comparisons;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Estimation.Influences;
using Orleans.Sim.Simulation.Estimation.SobolIndices;
using Orleans.Sim.Simulation.Estimation.Thresholds;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.StudyFiles.Data;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles;

/// <summary>Checks a study's keys against each other and at its points, and puts the study together.</summary>
internal sealed class StudyBuilder(GivenKeys keys, ArrayScope arrays, Faults faults)
{
    private const long DefaultReplicates = 1000;

    /// <summary>
    /// The table of times has some hundred rows a point, so larger studies must ask for it.
    /// </summary>
    private const long MostPointsWithTimes = 1000;

    /// <summary>Null if there is a fault.</summary>
    public Study? Build(string name, string description, StudySource source) =>
        CheckTogether() is { } parts ? Assemble(name, description, source, parts) : null;

    /// <summary>Chooses the engine, reads the keys that use names, and checks every name.</summary>
    private CheckedParts? CheckTogether()
    {
        var (section, flags, model, data, rules, rare, values) = keys;
        var scope = values.ApplyTo(model, faults);
        data.Declare(scope);
        var engine = EngineCatalog.Choose(keys.EngineName, keys.EnginePlace, model, faults);
        if (model.NeedsOde is var (place, what) && !engine.FollowsOnePath)
        {
            faults.Add(
                place,
                $"the engine {engine.Name} cannot run {what}",
                $"use 'engine: {EngineCatalog.WithoutNoise(model.Kind).Name}'"
            );
            return null;
        }

        var leapError = ReadLeapError(section["leap_error"], engine);
        if (!engine.CountsIndividuals)
            model = model.WithContinuousSizes();
        var observed = new ObservationReader(model, scope, arrays, rules, faults);
        var threshold = ThresholdReader.Read(
            IfNamesAreKnown("threshold"),
            values.Design,
            observed,
            arrays,
            faults
        );
        var figures = FigureReader.Read(IfNamesAreKnown("figures"), model, observed, values.Design, faults);
        var compared = CompareReader.Read(IfNamesAreKnown("compare"), values.Design, rules, faults);
        CheckNames(
            scope,
            model,
            rules,
            observed,
            threshold?.Parameters ?? [],
            rare?.Score,
            data.Expressions,
            values.Uncertain?.MayBeUnused ?? []
        );
        if (faults.ErrorCount > 0)
            return null;

        model = WithArrayDetails(model, scope, section, flags);
        var uncertainty = values.Uncertain?.Resolve(scope);
        if (uncertainty is not null)
        {
            engine = values.Uncertain!.WithReplicates(engine);
            var schedules = model
                .Interventions.Where(each => each.IsScheduled)
                .SelectMany(each => each.Trigger);
            values.Uncertain.CheckFixed(
                uncertainty,
                [rules.Until, rules.At, .. observed.Levels, .. schedules, .. threshold?.Parameters ?? []]
            );
        }

        var setup = new SetupBuilder(scope, model, rules, observed)
        {
            Engine = engine,
            Seed = keys.Seed,
            Threshold = threshold,
            LeapError = leapError,
            Uncertainty = uncertainty,
            Rare = rare,
            HasIndependentPoints = keys.IsSaltelli && !engine.IsDeterministic,
        }.Build();
        rare?.Check(setup, rules, threshold);
        return faults.ErrorCount > 0
            ? null
            : new(setup, engine, scope, observed, threshold, compared, figures);

        YamlNode? IfNamesAreKnown(string key) => faults.HidesDeclarations ? null : section[key];
    }

    /// <summary>Checks the values at the points, and adds the estimators.</summary>
    private Study? Assemble(string name, string description, StudySource source, CheckedParts parts)
    {
        var (section, _, _, data, rules, rare, values) = keys;
        var (setup, engine, scope, observed, threshold, compared, figures) = parts;
        var replicates = engine.IsDeterministic
            ? new ReplicateGoal(1)
            : keys.Replicates ?? (rare is null ? new(DefaultReplicates) : RareReader.DefaultGoal);
        if (setup.HasIndependentPoints && replicates.Count < 2)
            faults.Add(
                section["sample"]!.Place,
                "a saltelli design needs at least 2 replicates, to take their noise out",
                "raise 'replicates'; 20 to 100 is usual"
            );
        InterventionChecks.CheckEngine(setup, keys.EnginePlace, faults);
        observed.CheckEngine(engine, keys.EnginePlace);
        var resolver = new PointResolver(
            setup,
            scope,
            values.Design,
            rules.Until!,
            rules.At,
            observed.Levels,
            threshold?.Parameters ?? []
        );
        resolver.Check(values.Design, section["record"]?.Place, keys.EnginePlace, faults);
        var stoppingRule = replicates.NewStoppingRule();
        var ofData = new DataModelBuilder(data, setup, values, faults).BuildEstimator(keys.EnginePlace);
        Estimator?[] estimators =
        [
            compared is var (along, reference)
                ? new Comparison(values.Design, resolver, along, reference, replicates.Count, stoppingRule)
                : null,
            stoppingRule,
            threshold,
            keys.IsSaltelli ? new SobolAnalysis()
            : values.Design.Axes is [.., { Sampled: not null }] ? new Influence()
            : null,
            ofData,
        ];
        return faults.ErrorCount > 0
            ? null
            : new()
            {
                Name = name,
                Description = description,
                Source = source,
                ModelName = (section["model"] as YamlText)?.Value,
                Setup = setup,
                Design = values.Design,
                Resolver = resolver,
                Replicates = replicates.Count,
                Estimators = ofData is FitEstimator ? [ofData] : [.. estimators.OfType<Estimator>()],
                Data = data.Data,
                DecidedShare = ofData is FitEstimator ? null : rules.DecidedShare,
                Figures = figures,
                TabulatesTimes = rules.TabulatesTimes
                    ?? (
                        values.Design.Count <= MostPointsWithTimes && !engine.IsDeterministic && rare is null
                    ),
                Warnings = faults.All,
            };
    }

    /// <summary>
    /// An engine that does not leap ignores the key, so that <c>--engine</c> can check a study against an
    /// exact one.
    /// </summary>
    private double? ReadLeapError(YamlNode? node, Engine engine)
    {
        const double Most = 0.1;
        var given = node.AsNumber(
            "'leap_error'",
            value => value is > 0 and <= Most,
            $"a share above 0, up to {Most}",
            faults
        );
        return engine.DefaultLeapError is { } usual ? given ?? usual : null;
    }

    /// <summary>Adds the checks of open subscripts, and the study's own lines as they were written.</summary>
    private Model WithArrayDetails(Model model, Scope scope, Section study, List<YamlMap> flags)
    {
        if (!arrays.HasDimensions)
            return model;
        List<Formula> definitions =
        [
            .. scope
                .InOrder(scope.ReadBy(model.DynamicsOutsideStep), each => each.Kind == NameKind.Definition)
                .Where(each => each.Kind == NameKind.Definition)
                .Select(each => new Formula(each.Name, each.Place, each.Value!)),
        ];
        var readsTime = model
            .DynamicsOutsideStep.Concat(definitions.Select(each => each.Value))
            .Any(each => each.Names().Any(use => use.Name == NameRules.Time));
        string[] keys = ["parameters", "initial", "interventions"];
        return new OpenSubscripts(definitions).Guard(model, readsTime) with
        {
            Written =
            [
                .. model.Written,
                .. keys.SelectMany(key => WrittenLine.Of(key, study[key])),
                .. flags.SelectMany(flag => WrittenLine.Of("set", flag)),
            ],
        };
    }

    private void CheckNames(
        Scope scope,
        Model model,
        Rules rules,
        ObservationReader observed,
        IEnumerable<Expr> reported,
        Expr? score,
        IEnumerable<Expr> ofData,
        IEnumerable<string> mayBeUnused
    )
    {
        (Expr? Expression, ExpressionContext Reader)[] roots =
        [
            .. model.StepExpressions.Select(expression => (expression, ExpressionContext.Step)),
            .. model
                .DynamicsOutsideStep.Concat(model.Outputs)
                .Append(rules.SafeWhen)
                .Append(score)
                .Select(expression => (expression, ExpressionContext.Dynamic)),
            .. model.PredictedLoser.Select(rule => (rule.Value, ExpressionContext.Report)),
            .. reported.Select(expression => (expression, ExpressionContext.Comparison)),
            (rules.Until, ExpressionContext.Constant),
            (rules.At, ExpressionContext.Constant),
            .. observed.Levels.Distinct().Select(level => (level, ExpressionContext.Constant)),
        ];
        scope.CheckDeclarations();
        foreach (var (expression, reader) in roots)
            scope.Check(expression, reader);
        InterventionChecks.CheckNames(model, scope, faults);
        arrays.CheckInterventions(model.Interventions);
        if (!faults.HidesNames && model.Dynamics.Any())
            scope.CheckAllUsed(
                roots
                    .Select(root => root.Expression)
                    .OfType<Expr>()
                    .Concat(observed.Expressions)
                    .Concat(ofData),
                arrays.Structural.Concat(mayBeUnused)
            );
    }

    private sealed record CheckedParts(
        Setup Setup,
        Engine Engine,
        Scope Scope,
        ObservationReader Observed,
        Threshold? Threshold,
        (Axis Along, long Reference)? Compared,
        List<FigureRequest> Figures
    );
}
