using System.Diagnostics;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Studies;

namespace Orleans.Sim.Benchmarks;

/// <summary>Times a study's first point on one thread, with no grains and no storage.</summary>
internal static class EngineTimer
{
    private const int Rounds = 9;

    /// <summary>Prints the best round's nanoseconds an event, the events in a replicate, and the seconds to compile.</summary>
    public static void Report(string path, TimeSpan round)
    {
        var study = StudyReader.Read(path, File.ReadAllBytes(path), new(), File.ReadAllBytes);
        var (engine, point) = (study.Setup.Engine, study.At(0).Point);
        var first = Stopwatch.StartNew();
        engine.Run(point, 0, 1, Budget.Unlimited);
        first.Stop();

        var (nanoseconds, events) = Enumerable.Range(0, Rounds).Select(_ => Round()).Min();
        Console.WriteLine($"{nanoseconds:G4} {events} {first.Elapsed.TotalSeconds:G3}");

        (double Nanoseconds, long Events) Round()
        {
            var clock = Stopwatch.StartNew();
            var (summary, failure) = engine.Run(point, 0, int.MaxValue, Budget.Of(round, CancellationToken.None));
            return summary is null
                ? throw new InvalidOperationException(failure.Reason)
                : (clock.Elapsed.TotalNanoseconds / summary.Events, summary.Events / summary.Replicates);
        }
    }
}
