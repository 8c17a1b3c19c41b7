using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.StudyFiles.Data;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles;

/// <summary>A study's keys, as far as they can be read before its names are known.</summary>
internal sealed record GivenKeys(
    Section Section,
    List<YamlMap> Flags,
    Model Model,
    DataReader Data,
    Rules Rules,
    RareReader? Rare,
    StudyValues Values
)
{
    public required string? EngineName { get; init; }

    public required SourceLocation EnginePlace { get; init; }

    public required ulong Seed { get; init; }

    public required ReplicateGoal? Replicates { get; init; }

    public bool IsSaltelli => Values.Design.Axes is [.., { Sampled.Design: Saltelli.Name }];
}
