using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles.Data;

/// <summary>Builds the <see cref="DataModel"/> of a study that has passed its other checks.</summary>
/// <param name="reader">What the study says of its data.</param>
/// <param name="study">The setup of its plain replicates.</param>
/// <param name="values">What it gives to names.</param>
/// <param name="faults">Takes every fault.</param>
internal sealed class DataModelBuilder(DataReader reader, Setup study, StudyValues values, Faults faults)
{
    /// <summary>Null if the study has no data, or after reporting a fault.</summary>
    public Estimator? BuildEstimator(SourceLocation enginePlace)
    {
        if (reader.Data is not { } data)
            return null;
        if (study.Engine.Output == EngineOutput.Probabilities)
        {
            faults.Add(
                enginePlace,
                $"the engine {study.Engine.Name} cannot give the likelihood of data",
                $"use 'engine: {EngineCatalog.For(study.Model.Kind).First().Name}', or remove 'data'"
            );
            return null;
        }

        var errors = faults.ErrorCount;
        var (model, kept) = KeepStepValues(data);
        var scope = values.ApplyTo(model, faults);
        reader.Declare(scope);
        var priors = reader.Draws is null ? [] : ChoosePriors();
        var declarations = OrderPriors(scope, priors);
        if (faults.ErrorCount > errors)
            return null;

        var built = Build(scope, model, data, kept, priors, declarations);
        CheckPriors(built, priors);
        return reader.Draws is { } draws ? new FitEstimator(built, draws) : new LikelihoodEstimator(built);
    }

    private static string KeptName(string stepValue) => $"{stepValue} of the last step";

    private static IEnumerable<Formula> Formulas(IEnumerable<Declaration> declarations, NameKind kind) =>
        declarations
            .Where(each => each.Kind == kind)
            .Select(each => new Formula(each.Name, each.Place, each.Value!));

    /// <summary>
    /// Gives each step value that is observed a variable of its own, which carries it to the end of its step.
    /// </summary>
    private (Model Model, List<Formula> Kept) KeepStepValues(CensusData data)
    {
        var model = study.Model with { Outputs = [] };
        var stepValues = model.StepValues.Select(line => line.Name).ToHashSet();
        foreach (var (line, (column, _, draw)) in data.Lines.Index())
        {
            var first = data.Censuses.Index().FirstOrDefault(each => !double.IsNaN(each.Item.Values[line]));
            if (
                first.Item is { Time: 0 }
                && draw.Names().FirstOrDefault(use => stepValues.Contains(use.Name)) is { } early
            )
                faults.AddOnce(
                    early.Place,
                    $"'{early.Name}' is a value of a step, and none has ended by "
                        + $"{data.DescribeRow(first.Index, line)}, which is at t = 0",
                    $"give 'start' the time one step earlier, or leave {column} empty in that row"
                );
        }

        var read = data
            .Lines.SelectMany(line => line.Value.Names())
            .Where(use => stepValues.Contains(use.Name))
            .DistinctBy(use => use.Name)
            .ToList();
        return (
            model with
            {
                Parameters =
                [
                    .. model.Parameters,
                    .. read.Select(use => new Formula(
                        KeptName(use.Name),
                        use.Place,
                        new NumberExpr(use.Place, 0)
                    )),
                ],
                Variables = [.. model.Variables, .. read.Select(use => KeptName(use.Name))],
                Step =
                [
                    .. model.Step,
                    .. read.Select(use => new Formula(KeptName(use.Name), use.Place, use)),
                ],
            },
            read.ConvertAll(use => new Formula(use.Name, use.Place, use with { Name = KeptName(use.Name) }))
        );
    }

    /// <summary>A name that <c>--set</c> gives a value is held at it.</summary>
    private List<Formula> ChoosePriors()
    {
        var held = values.Sets.Select(set => set.Name).ToHashSet();
        var varied = values.Design.Axes.SelectMany(axis => axis.Elements ?? [axis.Name]).ToHashSet();
        var priors = reader.Priors.FindAll(prior => !held.Contains(prior.Name));
        foreach (var prior in priors.Where(prior => varied.Contains(prior.Name)))
            faults.AddOnce(
                prior.Place,
                $"'{prior.Name}' is both fitted and varied by the study",
                "remove it from 'fit' to fit the rest at each of its values, or stop varying it"
            );
        if (priors.Count == 0)
            faults.Add(
                reader.FitPlace,
                "there is nothing to fit",
                "give a prior to a name that --set does not fix, as in r: normal(0, 0.1)"
            );
        return priors;
    }

    /// <summary>
    /// Orders the priors and what they read. It leaves the fitted names in the scope as axes.
    /// </summary>
    private static List<Declaration> OrderPriors(Scope scope, List<Formula> priors)
    {
        foreach (var (name, place, value) in priors)
            scope.Set(name, place, value);
        var ordered = scope
            .InOrder(priors.Select(prior => scope.Find(prior.Name)!), _ => true, reportCycles: true)
            .FindAll(each => each.Value is not null);
        foreach (var (name, place, _) in priors)
            scope.Set(name, place, null);
        return ordered;
    }

    private DataModel Build(
        Scope scope,
        Model model,
        CensusData data,
        List<Formula> kept,
        List<Formula> priors,
        List<Declaration> declarations
    )
    {
        var dynamic = ReadBy(model.Dynamics);
        var observed = ReadBy(data.Lines.Select(line => line.Value));
        var setup = NewSetup(
            model,
            data,
            dynamic,
            [.. Formulas(observed, NameKind.Parameter).Select(each => each.Name), .. model.Variables]
        );

        var following = priors.Select(prior => prior.Name).ToHashSet();
        foreach (
            var each in scope
                .InOrder(scope.All, _ => true)
                .Where(each => each.Value?.Names().Any(use => following.Contains(use.Name)) ?? false)
        )
            following.Add(each.Name);
        int[] varying =
        [
            .. Enumerable
                .Range(0, setup.Parameters.Count)
                .Except(setup.Variables)
                .Where(i => following.Contains(setup.Parameters[i])),
        ];
        var fitted = new Factor(1, priors.ConvertAll(prior => new Axis(prior.Name, prior.Place, _ => 0)));
        return new()
        {
            Setup = setup,
            Observation = new(data, [.. kept, .. Formulas(observed, NameKind.Definition)], varying),
            Resolver = new(
                setup,
                scope,
                new([.. values.Design.Factors, fitted]),
                new NumberExpr(reader.FitPlace, data.LatestTime),
                null,
                [],
                []
            ),
            StudyAxes = values.Design.Axes,
            Fitted = priors.ConvertAll(prior => prior.Name),
            PriorDeclarations = declarations,
            Carried =
            [
                .. model
                    .ShownSpecies.Select(species => species.Name)
                    .Concat(study.Model.Variables)
                    .Union(setup.StateNames.Skip(setup.SpeciesCount))
                    .Except(kept.Select(each => KeptName(each.Name))),
            ],
        };

        List<Declaration> ReadBy(IEnumerable<Expr> expressions) =>
            scope.InOrder(scope.ReadBy(expressions), each =>
                each.Kind is NameKind.Definition or NameKind.StepValue
            );
    }

    /// <summary>Nothing is watched, and a path records its whole state at each census.</summary>
    private Setup NewSetup(Model model, CensusData data, List<Declaration> dynamic, string[] otherParameters)
    {
        List<string> parameters = [.. Formulas(dynamic, NameKind.Parameter).Select(each => each.Name)];
        List<Formula> definitions = [.. Formulas(dynamic, NameKind.Definition)];
        var changing = model
            .Interventions.SelectMany(each => each.Sets)
            .Concat(model.Step)
            .Select(line => line.Name);
        return new()
        {
            Model = model,
            Engine = study.Engine,
            Seed = study.Seed,
            Parameters = [.. parameters.Union(otherParameters)],
            DynamicParameterCount = parameters.Count,
            Definitions = definitions,
            DynamicDefinitionCount = definitions.Count,
            StepValues = [.. Formulas(dynamic, NameKind.StepValue)],
            Watch = [],
            Observed = new()
            {
                Derived =
                [
                    .. parameters.Intersect(changing).Select(name => new DerivedValue(name, [name], [])),
                ],
            },
            Stop = StopRule.Never,
            SafeWhen = null,
            Record = new(Every: 1, Trajectories: 1) { At = [.. data.Censuses.Select(census => census.Time)] },
            MaxEvents = study.MaxEvents,
            LeapError = study.LeapError,
            KeepsFinalSizes = false,
        };
    }

    /// <summary>
    /// A prior must have valid arguments and some spread. One that reads other fitted names is tried at
    /// several draws of them.
    /// </summary>
    private void CheckPriors(DataModel model, List<Formula> written)
    {
        const int Tries = 64;
        var priors = new Priors(model, values.Design.Coordinates(0));
        var positions = Enumerable
            .Range(0, written.Count == 0 ? 0 : Tries)
            .Select(number => priors.DrawPosition(new StreamKey(1, 2).For(number)))
            .ToList();
        foreach (var (i, (name, _, value)) in written.Index())
        {
            var drawn = positions.Select(position => position[i]).Where(double.IsFinite).Distinct().Count();
            var function = ((CallExpr)value).Function;
            if (drawn == 0)
                faults.AddOnce(
                    value.Place,
                    $"the prior of '{name}' cannot be drawn from",
                    $"{function.Name} needs {function.Distribution!.Needs}, and a prior needs some spread"
                );
            else if (drawn == 1)
                faults.AddOnce(
                    value.Place,
                    $"the prior of '{name}' has no spread",
                    "widen it, or give the name its value under 'parameters' and remove it here"
                );
        }
    }
}
