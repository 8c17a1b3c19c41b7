using Orleans.Sim.Simulation.Engines.Paths;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Map;

/// <summary>A model's generations or steps, with no noise.</summary>
internal sealed class MapEngine : Engine
{
    private const int MostEndlessSteps = 10_000_000;

    public override string Name => "map";

    public override int Version => 1;

    public override string Method => "iteration of its difference equations";

    public override EngineOutput Output => EngineOutput.OnePath;

    public override bool FollowsTime => true;

    public override bool Runs(ModelKind kind) => kind != ModelKind.Events;

    public override bool Supports(TriggerKind trigger) => trigger != TriggerKind.Rate;

    public override (string Message, string Hint)? Refusal(Point point) => PathRules.Refusal(point);

    public override RangeResult Run(Point point, long from, long to, Budget budget) =>
        ResidueRetry.Run(point, tried => Follow(tried, from, null, budget));

    public override Failure? Replay(Point point, long replicate, StepObserver observer) =>
        Follow(point with { ZeroesNegativeResidues = true }, replicate, observer, Budget.Unlimited).Failure;

    private static RangeResult Follow(Point point, long replicate, StepObserver? observer, Budget budget)
    {
        var externalInputs = new ExternalInputs(point);
        var isEndless = double.IsInfinity(point.Until);
        var rules = new PathRules(point, externalInputs);
        var intervener = new PathIntervener(point, externalInputs, rules, replicate, observer);
        MapStep step =
            point.Setup.Model.Kind == ModelKind.Step
                ? new MeanStepMap(point, externalInputs)
                : new GenerationMap(point, externalInputs);
        var sizes = Array.ConvertAll(point.Start, size => (ExtendedDouble)size);
        var next = new ExtendedDouble[sizes.Length];
        var time = 0L;
        observer?.Invoke(0, "", point.Start);
        var stops = rules.Review(0, sizes) || intervener.Apply(0, sizes);
        step.Restart(sizes);
        var reasons = Reasons;
        var earlier = sizes.ToArray();
        var earlierVariables = externalInputs.Variables.ToArray();
        var mayRepeat = true;
        while (
            !stops
            && time + 1 <= point.Until
            && (!step.KeepsEmptyState || Array.Exists(sizes, size => !size.IsZero) || !IsLeftAlone())
        )
        {
            budget.Poll();
            if (time >= point.Setup.MaxEvents)
                return Reasons().TooManyEvents(step.Name);
            if (isEndless && time >= MostEndlessSteps)
                return Reasons()
                    .Because(
                        $"the sizes still change after {MostEndlessSteps:N0} {step.Name}s",
                        "Give 'until' a time"
                    );
            while (rules.NextRecord < time + 1)
                rules.Record(sizes);

            mayRepeat = mayRepeat && isEndless && IsLeftAlone();
            if (step.Take(sizes, next, reasons) is { } fault)
                return fault;

            (sizes, next) = (next, sizes);
            externalInputs.MoveTo(++time);
            stops = rules.Review(time, sizes);
            observer?.Invoke(time, step.Name, Values());
            stops =
                stops
                || intervener.Apply(time, sizes)
                || (
                    mayRepeat
                    && Repeats(earlier, sizes)
                    && earlierVariables.SequenceEqual(externalInputs.Variables)
                );
            if (intervener.Applied is not null)
                step.Restart(sizes);

            // Brent's way to find a cycle of any length: compare with the state at the last power of two.
            if (long.IsPow2(time))
            {
                earlier = [.. sizes];
                earlierVariables = [.. externalInputs.Variables];
                mayRepeat = true;
            }
        }

        return intervener.Failure is { } failure ? failure : rules.Finish(replicate, time, sizes);

        // Whether the time no longer matters to what follows from these sizes.
        bool IsLeftAlone() =>
            double.IsInfinity(intervener.NextAfter(time))
            && !point.Setup.Observed.FollowsTime
            && step.IsSteadyFrom(time, sizes);

        double[] Values() => Array.ConvertAll(sizes, size => size.Value);

        FailureReasons Reasons() => new(point, replicate, time, Values());
    }

    private static bool Repeats(ExtendedDouble[] earlier, ExtendedDouble[] sizes)
    {
        var hasMoved = false;
        for (var i = 0; i < sizes.Length; i++)
            hasMoved |= sizes[i] != earlier[i] && !ExtendedDouble.IsFading(earlier[i], sizes[i]);
        return !hasMoved;
    }
}
