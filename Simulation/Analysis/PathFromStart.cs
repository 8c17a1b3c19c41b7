using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Analysis;

/// <summary>
/// Follows a point's ODE or map from its start, with no interventions, to show the search where it settles.
/// </summary>
internal static class PathFromStart
{
    private const int MostStretches = 40,
        Lengthening = 4;

    /// <summary>
    /// The states at ever later times, until the run fails or has had its steps. Steps are counted so that
    /// results never vary.
    /// </summary>
    public static IEnumerable<double[]> States(Point point, VectorField field, CancellationToken cancellation)
    {
        var sizes = point.Start;
        var engine = EngineCatalog.WithoutNoise(point.Setup.Model.Kind);

        // The search misses more as species are added, so a larger model is followed for longer.
        var stepsLeft = Math.Max(4L, sizes.Length * sizes.Length) * (field.IsMap ? 1000 : 100);
        var length = field.IsMap ? 16 : 4 * TimeScale(field, sizes);
        for (var stretch = 0; stretch < MostStretches && stepsLeft > 0; stretch++)
        {
            var run = new Point(
                Undisturbed(point.Setup, engine, stepsLeft),
                point.Parameters,
                sizes,
                length,
                null
            );
            if (engine.Run(run, 0, 1, new(long.MaxValue, cancellation)).Summary is not { } summary)
                yield break;
            sizes = [.. sizes.Select((_, i) => summary.FinalSize(i).Mean)];
            yield return sizes;
            stepsLeft -= summary.Events;
            length *= Lengthening;
        }
    }

    private static double TimeScale(VectorField field, double[] sizes)
    {
        var time = sizes.Sum() / field.At(sizes).Sum(Math.Abs);
        return time > 0 && double.IsFinite(time) ? Math.Min(time, 1e6) : 1;
    }

    private static Setup Undisturbed(Setup setup, Engine engine, long mostSteps) =>
        setup.ForOnePath(
            setup.Model.WithContinuousSizes() with
            {
                Interventions = [],
                Outputs = [],
            },
            engine,
            [.. setup.Watch.Where(quantity => quantity < setup.SpeciesCount)],
            observed: new(),
            record: null,
            mostSteps
        );
}
