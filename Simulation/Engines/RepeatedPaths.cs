using Orleans.Sim.Simulation.Engines.Recorders;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Engines;

/// <summary>
/// Runs an engine without noise once for each replicate, from that replicate's uncertain values.
/// </summary>
internal sealed class RepeatedPaths(Engine engine) : Engine
{
    public override string Name => engine.Name;

    public override int Version => engine.Version;

    public override string Method => $"{engine.Method}, once for each draw of the uncertain values";

    public override EngineOutput Output => EngineOutput.Replicates;

    public override bool ReportsOutputs => engine.ReportsOutputs;

    public override bool FollowsTime => engine.FollowsTime;

    public override bool Runs(ModelKind kind) => engine.Runs(kind);

    public override bool Supports(TriggerKind trigger) => engine.Supports(trigger);

    public override (string Message, string Hint)? Refusal(Point point) => engine.Refusal(point);

    public override RangeResult Run(Point point, long from, long to, Budget budget)
    {
        using var starts = DrawnStarts.For(point)!;
        var setup = point.Setup.ForOnePath(engine);
        var summary = new SampleSummary(point);
        var recorder = new PathRecorder(point, summary);
        var draws = new DrawRecorder(point, summary);
        draws.BeginRange(from, to);
        for (var replicate = from; replicate < to && (replicate == from || !budget.IsSpent()); replicate++)
        {
            var (drawn, refusal) = Draw(point, setup, starts, replicate);
            var (path, failure) = refusal is null
                ? engine.Run(drawn, replicate, replicate + 1, budget)
                : refusal;
            if (failure is not null)
                return refusal ?? WithDrawnValues(failure, point, drawn);
            recorder.Add(replicate, (PathSummary)path!);
            draws.End(replicate, ((PathSummary)path!).Falls.Any(double.IsFinite));
        }

        draws.EndRange(starts);
        return summary;
    }

    public override Failure? Replay(Point point, long replicate, StepObserver observer)
    {
        using var starts = DrawnStarts.For(point)!;
        var (drawn, refusal) = Draw(point, point.Setup.ForOnePath(engine), starts, replicate);
        return refusal ?? engine.Replay(drawn, replicate, observer);
    }

    private static Failure WithDrawnValues(Failure failure, Point point, Point drawn)
    {
        if (point.Setup.Variables.Count == 0)
            return failure;
        var state = (drawn with { Setup = point.Setup }).StartState();
        var values = FailureReasons.DescribeVariables(point.Setup, state);
        return failure with { Reason = $"{failure.Reason} It drew {values}." };
    }

    private static (Point Drawn, Failure? Failure) Draw(
        Point point,
        Setup setup,
        DrawnStarts starts,
        long replicate
    )
    {
        var state = point.StartState();
        var failure = starts.Fill(replicate, state);
        double[] parameters = [.. point.Parameters];
        foreach (var (variable, position) in point.Setup.Variables.Index())
            parameters[position] = state[setup.SpeciesCount + variable];
        return (
            point with
            {
                Setup = setup,
                Parameters = parameters,
                Start = state[..setup.SpeciesCount],
                CancelledParameters = [],
            },
            failure
        );
    }
}
