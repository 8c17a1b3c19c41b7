using Orleans.Sim.Simulation.Engines.Ode;

namespace Orleans.Sim.Simulation.Engines.Map;

/// <summary>A model's generations with no noise: each size is multiplied by its growth.</summary>
internal sealed class MapEngine : Engine
{
    private const string StepName = "generation";
    private const int MostEndlessSteps = 10_000_000;

    public override string Name => "map";

    public override int Version => 1;

    public override ModelKind Simulates => ModelKind.Generations;

    public override bool IsDeterministic => true;

    public override (string Message, string Hint)? Refusal(Point point) => PathJudge.Refusal(point);

    public override RangeResult Run(Point point, long from, long to, Budget budget) => Follow(point, from, null, budget.Cancellation);

    public override Failure? Replay(Point point, long replicate, StepObserver observer) =>
        Follow(point, replicate, observer, CancellationToken.None).Failure;

    private static RangeResult Follow(Point point, long replicate, StepObserver? observer, CancellationToken cancellation)
    {
        var (model, judge, isEndless) = (point.Setup.Model, new PathJudge(point), double.IsInfinity(point.Until));
        var growths = WideTape.Record(point, bindings => model.Generations.Select(each => bindings.Evaluate(each.Growth)));
        var leaders = Twins.Leaders(point, growths.Tape);
        var sizes = Array.ConvertAll(point.Start, size => (Wide)size);
        var (next, earlier, time) = (new Wide[sizes.Length], sizes.ToArray(), 0L);
        observer?.Invoke(0, "", point.Start);
        for (var stops = judge.Review(0, sizes); !stops && time + 1 <= point.Until && Array.Exists(sizes, size => !size.IsZero);)
        {
            cancellation.ThrowIfCancellationRequested();
            if (time >= point.Setup.MaxEvents)
                return Reasons().TooManyEvents(StepName);
            if (isEndless && time >= MostEndlessSteps)
                return Reasons().Because($"the sizes still change after {MostEndlessSteps:N0} generations", "Give 'until' a time");
            while (judge.NextRecord < time + 1)
                judge.Record(sizes);

            growths.Run(sizes);
            for (var i = 0; i < sizes.Length; i++)
            {
                var growth = growths[leaders[i]];
                if (sizes[i].IsZero || (growth.Digits < 0 && model.ReadsNegativeRatesAsZero))
                    growth = 0;
                if (!(growth.Digits >= 0 && double.IsFinite(growth.Value)))
                    return Reasons().BadGrowth(i, growth.Value);
                if ((next[i] = growth * sizes[i]).Value >= Limits.Individuals)
                    return Reasons().Outgrown(StepName, i);
            }

            (sizes, next) = (next, sizes);
            stops = judge.Review(++time, sizes) || (isEndless && Repeats(earlier, sizes));
            observer?.Invoke(time, StepName, Values());

            // Brent's way to find a cycle of any length: compare with the state at the last power of two.
            if (long.IsPow2(time))
                sizes.CopyTo(earlier, 0);
        }

        return judge.Finish(time, sizes);

        double[] Values() => Array.ConvertAll(sizes, size => size.Value);

        FailureReasons Reasons() => new(point.Setup, replicate, time, Values());
    }

    private static bool Repeats(Wide[] earlier, Wide[] sizes)
    {
        var hasMoved = false;
        for (var i = 0; i < sizes.Length; i++)
            hasMoved |= sizes[i] != earlier[i] && !Stillness.IsFading(earlier[i], sizes[i]);
        return !hasMoved;
    }
}
