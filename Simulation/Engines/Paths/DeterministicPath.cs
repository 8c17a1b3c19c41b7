namespace Orleans.Sim.Simulation.Engines.Paths;

/// <summary>Runs a point without its noise, to draw beside the replicates.</summary>
internal static class DeterministicPath
{
    private const int MostGenerations = 20_000, MostSteps = 300_000;

    /// <summary>A figure is not worth a long wait.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromSeconds(3);

    /// <summary>Rows of the time and then each species' size, about so many; or none if the run fails or is refused.</summary>
    public static List<double[]> Follow(Point point, double until, int rows)
    {
        var (setup, isMap) = (point.Setup, point.Setup.Model.Kind == ModelKind.Generations);
        var engine = EngineCatalog.All.First(each => each.Name == (isMap ? "map" : "ode"));
        if (!(until > 0 && double.IsFinite(until)) || !setup.Model.Interventions.All(each => engine.Supports(each.Kind)))
            return [];
        var every = isMap ? Math.Ceiling(until / MostGenerations) : Numbers.RoundToDigits(until / rows, 2);
        var cut = setup.Engine == engine ? point.ExtinctAt : null;
        var calm = point with { Setup = Recorded(setup, engine, every), Until = until, ExtinctAt = cut };
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            if (engine.Refusal(calm) is not null || engine.Run(calm, 0, 1, new(long.MaxValue, patience.Token)).Summary is not { } summary)
                return [];
            var sizes = summary.Trajectories().Single().Value.Chunk(setup.SpeciesCount);
            return [.. calm.RecordedTimes().Zip(sizes, (time, state) => (double[])[time, .. state])];
        }
        catch (Exception error) when (error is OperationCanceledException or ArithmeticException)
        {
            return [];
        }
    }

    private static Setup Recorded(Setup setup, Engine engine, double every) => new()
    {
        Model = setup.Model with { Outputs = [] },
        Engine = engine,
        Seed = setup.Seed,
        Parameters = setup.Parameters,
        DynamicParameterCount = setup.DynamicParameterCount,
        Definitions = setup.Definitions,
        DynamicDefinitionCount = setup.DynamicDefinitionCount,
        Watch = setup.Watch,
        Stop = StopRule.Never,
        SafeWhen = null,
        Record = new(every, 1),
        MaxEvents = MostSteps,
        KeepsFinalSizes = false,
    };
}
