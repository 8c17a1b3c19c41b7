using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Points.Rounding;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Designs;

/// <summary>What must hold of interventions, and of reading the time, before any engine starts.</summary>
internal static class InterventionChecks
{
    public static void CheckNames(Model model, Scope scope, Faults faults)
    {
        if (model.Interventions.Count == 0)
            return;
        var readers = ReadersOfParameters(model, scope);
        var targets = model.Interventions.SelectMany(each => each.Sets).ToList();
        HashSet<SourceLocation> warned = [];
        foreach (var target in targets)
        {
            var declared = scope.Find(target.Name);
            if (
                declared?.Kind is NameKind.Definition or NameKind.StepValue
                || target.Name == NameRules.Time
                || (declared is null && Numbers.SpellsInfinity(target.Name))
            )
                faults.AddOnce(
                    target.Place,
                    $"'{target.Name}' cannot be set",
                    "an intervention sets species and parameters"
                );
            if (
                declared?.Kind == NameKind.Parameter
                && !model.Variables.Contains(target.Name)
                && readers.GetValueOrDefault(target.Name) is { } reader
                && warned.Add(target.Place)
            )
                faults.WarnOfSimulation(
                    target.Place,
                    $"'{reader.Name}' is worked out from '{target.Name}' once, and will not follow this",
                    $"to have it follow, move '{reader.Name}' under 'define'"
                );
        }

        var assigned = targets.Select(target => target.Name).ToHashSet();
        foreach (
            var time in model.Interventions.Where(each => each.IsScheduled).SelectMany(each => each.Trigger)
        )
        {
            scope.Check(time, ExpressionContext.Constant);
            foreach (
                var use in time.Names()
                    .Where(use =>
                        assigned.Contains(use.Name) && scope.Find(use.Name)?.Kind == NameKind.Parameter
                    )
            )
                faults.Add(
                    use.Place,
                    $"'{use.Name}' is set by an intervention, and a schedule is fixed",
                    "use 'when' for a time that moves"
                );
        }
    }

    public static void CheckEngine(Setup setup, SourceLocation engine, Faults faults)
    {
        var name = setup.Engine.Name;
        var instead = EngineCatalog.For(setup.Model.Kind).First().Name;
        if (setup.Outputs is [var output, ..] && !setup.Engine.ReportsOutputs)
            faults.Add(
                engine,
                $"the engine {name} cannot record '{output}', which an assignment rule sets",
                $"use {instead}"
            );
        if (setup.ReadsTime && !setup.Engine.FollowsTime)
            faults.Add(
                engine,
                $"the engine {name} cannot run a model that reads the time 't'",
                $"use {instead}"
            );
        foreach (var each in setup.Model.Interventions.Where(each => !setup.Engine.Supports(each.Kind)))
        {
            faults.Add(
                each.Place,
                $"the engine {name} cannot run the intervention {Prose.Quote(each.Name)}, whose trigger is "
                    + $"'{each.Kind.ToString().ToLowerInvariant()}'",
                setup.Model.Kind == ModelKind.Step && each.Kind == TriggerKind.Rate
                        ? "draw it in the step with bernoulli(CHANCE), or write every: "
                            + "1 and set the size to if(bernoulli(CHANCE), ..., N)"
                    : setup.Model.HasDiscreteTime && each.Kind == TriggerKind.Rate
                        ? "in discrete time write every: 1, and set the size to if(uniform(0, 1) < CHANCE, ..., N)"
                    : $"use {instead}"
            );
        }
    }

    /// <summary>Each schedule that cannot be kept at this point.</summary>
    public static IEnumerable<(SourceLocation Place, string Message, string Hint)> ScheduleFaults(
        Point point
    ) =>
        from each in point.Setup.Model.Interventions.Zip(Schedule.AllPlain(point))
        from time in each.Second?.Given ?? []
        let hint = each.Second!.IsPeriodic && !(time > 0) ? "give a period above 0"
        : !(time >= 0) && !IsSoundOnPaper(point, each.First) ? "give a time of 0 or more"
        : point.Setup.Model.HasDiscreteTime && time != Math.Floor(time) && !IsSoundOnPaper(point, each.First)
            ? "in discrete time, give a whole number"
        : null
        where hint is not null
        select (
            each.First.Trigger[0].Place,
            $"{Prose.Quote(each.First.Name)} is scheduled by {Numbers.Exact(time)}",
            hint
        );

    private static bool IsSoundOnPaper(Point point, Intervention intervention)
    {
        var constants = PaperTimes.Constants(point);
        return intervention
            .Trigger.Select(time => Fraction.Snap(constants.Evaluate(time).Value))
            .All(time =>
                (intervention.Kind == TriggerKind.Every ? time > 0 : time >= 0)
                && (point.Setup.Model.Kind == ModelKind.Events || time == Math.Floor(time))
            );
    }

    /// <summary>
    /// For each name that a parameter of the dynamics is worked out from, one such parameter.
    /// </summary>
    private static Dictionary<string, Declaration> ReadersOfParameters(Model model, Scope scope)
    {
        Dictionary<string, Declaration> readers = [];
        var dynamic = scope.InOrder(scope.ReadBy(model.Dynamics), each =>
            each.Kind is NameKind.Definition or NameKind.StepValue
        );
        var parameters = scope
            .InOrder(dynamic.Where(IsParameter), IsParameter)
            .Where(each => IsParameter(each) && each.Value is not null);
        foreach (var parameter in parameters.Reverse())
        {
            foreach (var read in scope.ReadBy([parameter.Value!]))
                readers.TryAdd(read.Name, readers.GetValueOrDefault(parameter.Name, parameter));
        }

        return readers;

        static bool IsParameter(Declaration each) => each.Kind == NameKind.Parameter;
    }
}
