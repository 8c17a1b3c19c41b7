using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Comparisons;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Estimation.Influences;
using Orleans.Sim.Simulation.Estimation.SobolIndices;
using Orleans.Sim.Simulation.Estimation.Thresholds;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Points;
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
