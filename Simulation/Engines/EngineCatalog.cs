using Orleans.Sim.Simulation.Engines.Gillespie;

namespace Orleans.Sim.Simulation.Engines;

internal static class EngineCatalog
{
    public static IReadOnlyList<Engine> All { get; } = [new GillespieEngine(Machine.WidestVector)];

    public static IReadOnlyList<string> Names { get; } = [.. All.Select(engine => engine.Name)];

    public static Engine Named(string name) => All.Single(engine => engine.Name == name);
}
