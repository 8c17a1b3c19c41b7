using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Engines.Paths;

/// <summary>Runs a point without its noise, to draw beside the replicates.</summary>
internal static class DeterministicPath
{
    private const int MostGenerations = 20_000,
        MostSteps = 300_000;

    /// <summary>A figure is not worth a long wait.</summary>
    public static TimeSpan TimeLimit { get; } = TimeSpan.FromSeconds(3);

    /// <summary>
    /// Rows of the time and then each quantity, about so many; or none if the run fails or is refused.
    /// </summary>
    public static List<double[]> Follow(Point point, double until, int rows, bool withInterventions = true)
    {
        var setup = point.Setup;
        var isMap = point.Setup.Model.HasDiscreteTime;
        var engine = EngineCatalog.WithoutNoise(setup.Model.Kind);
        var model = setup.Model with
        {
            Outputs = [],
            Interventions = withInterventions ? setup.Model.Interventions : [],
        };
        if (
            !(until > 0 && double.IsFinite(until))
            || !model.Interventions.All(each => engine.Supports(each.Kind))
        )
            return [];

        // An odd stride keeps both halves of a two-point cycle in sight.
        var every = isMap
            ? (2 * Math.Floor(Math.Ceiling(until / MostGenerations) / 2)) + 1
            : Numbers.RoundToDigits(until / rows, 2);
        var cut = setup.Engine == engine ? point.ExtinctAt : null;
        var calm = point with
        {
            Setup = Recorded(setup, model, engine, every),
            Until = until,
            ExtinctAt = cut,
        };
        using var patience = new CancellationTokenSource(TimeLimit);
        try
        {
            if (
                engine.Refusal(calm) is not null
                || engine.Run(calm, 0, 1, new(long.MaxValue, patience.Token)).Summary is not { } summary
            )
                return [];
            var sizes = summary.Trajectories().Single().Value.Chunk(setup.QuantityCount);
            return [.. calm.RecordedTimes().Zip(sizes, (time, state) => (double[])[time, .. state])];
        }
        catch (Exception error) when (error is OperationCanceledException or ArithmeticException)
        {
            return [];
        }
    }

    private static Setup Recorded(Setup setup, Model model, Engine engine, double every) =>
        setup.ForOnePath(
            model,
            engine,
            setup.Watch,
            setup.Observed.WithoutMeasures() with
            {
                Recorded = null,
            },
            record: new(every, 1),
            MostSteps
        );
}
