using Orleans.Sim.Tests;

namespace Orleans.Sim.Client.Tests.Clustered;

/// <summary>A study of 12 points that is still running when a test inflicts its fault.</summary>
internal sealed class SizedStudy
{
    private readonly Lazy<Task<SortedDictionary<string, string>>> embedded;

    private SizedStudy(int replicates)
    {
        Yaml = $$"""
            model: logistic-predation
            sweep: {k: {from: 0.4, to: 0.6, count: 12} }
            until: 200
            replicates: {{replicates}}
            record: {every: 50, trajectories: 2}
            """;
        embedded = new(RunEmbedded);
    }

    /// <summary>It outlasts the start of another silo, or a client's first line of progress.</summary>
    public static SizedStudy Slow { get; } = new(4001);

    /// <summary>For a fault that comes as soon as some work is done.</summary>
    public static SizedStudy Quick { get; } = new(1501);

    public string Yaml { get; }

    public Task<SortedDictionary<string, string>> EmbeddedTables => embedded.Value;

    private async Task<SortedDictionary<string, string>> RunEmbedded()
    {
        using var scratch = new Scratch();
        scratch.Write("s.yaml", Yaml);
        (await Tool.Run(scratch.Root, "run s.yaml --out out")).Expect(0);
        return Tool.Tables(scratch["out"]);
    }
}
