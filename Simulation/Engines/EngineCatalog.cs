using Orleans.Sim.Simulation.Engines.Gillespie;
using Orleans.Sim.Simulation.Engines.Leslie;
using Orleans.Sim.Simulation.Engines.Map;
using Orleans.Sim.Simulation.Engines.MasterEquation;
using Orleans.Sim.Simulation.Engines.Ode;
using Orleans.Sim.Simulation.Engines.TauLeap;

namespace Orleans.Sim.Simulation.Engines;

internal static class EngineCatalog
{
    /// <summary>The first for each kind of model is its default.</summary>
    public static IReadOnlyList<Engine> All { get; } =
    [
        new GillespieEngine(Machine.WidestVector),
        new LeslieEngine(Machine.WidestVector),
        new OdeEngine(),
        new MapEngine(),
        new TauLeapEngine(),
        new MasterEquationEngine(),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. All.Select(engine => engine.Name)];

    /// <summary>The engine of this name, or the model's default. One for the other kind of model is a fault.</summary>
    public static Engine Choose(string? name, Place place, Model model, Faults faults)
    {
        var fitting = All.Where(engine => engine.Simulates == model.Kind).ToList();
        var chosen = fitting.Find(engine => name is null || engine.Name == name);
        if (chosen is null)
        {
            var key = model.Kind == ModelKind.Events ? "events" : "generations";
            faults.Add(place, $"the engine {name} cannot run a model with '{key}'", $"use one of: {Prose.List(fitting.Select(engine => engine.Name))}");
        }

        return chosen ?? fitting[0];
    }
}
