using System.Text.Json.Nodes;
using Orleans.Sim.Client.Running;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Clustered;
using Orleans.Sim.Tests;

namespace Orleans.Sim.Client.Tests.Clustered;

internal sealed record LiveSilo(Tool Process, int Port, int GatewayPort, int HttpPort);

/// <summary>Real silo processes on real storage, all on loopback.</summary>
internal sealed class LiveCluster : IDisposable
{
    /// <summary>
    /// These processes live for seconds, and would spend a quarter of that on optimising and guarding code.
    /// The embedded runs that they are compared with keep the settings that users get.
    /// </summary>
    private static readonly string[] QuickStart =
    [
        "DOTNET_TC_CallCountThreshold=7FFF",
        "DOTNET_EnableWriteXorExecute=0",
    ];

    private readonly List<Tool> processes = [];

    private LiveCluster(string kind) => Storage = new(kind, Scratch.Root);

    public Scratch Scratch { get; } = new();

    public StorageServer Storage { get; }

    public Cluster Settings => Cluster.Load(Scratch["c/cluster.yaml"]);

    public static async Task<LiveCluster> Create(string kind)
    {
        var cluster = new LiveCluster(kind);
        try
        {
            await cluster.Storage.Start();
            await cluster.Run(0, $"cluster init c --{kind} {cluster.Storage.Connection}");
            return cluster;
        }
        catch (Exception)
        {
            cluster.Dispose();
            throw;
        }
    }

    public Tool Start(string commandLine, params string[] environment)
    {
        processes.Add(
            Tool.Start(
                Scratch.Root,
                commandLine,
                ["ORLEANS_SIM_CLUSTER=c/cluster.yaml", .. QuickStart, .. environment]
            )
        );
        return processes[^1];
    }

    public async Task<Finished> Run(int code, string commandLine, params string[] environment) =>
        await Ended(Start(commandLine, environment), code);

    public async Task<Finished> Ended(Tool tool, int code)
    {
        var finished = (await tool.Finish()).Expect(code);
        Assert.DoesNotContain(Storage.Secret, finished.Output + finished.Errors);
        return finished;
    }

    public async Task<LiveSilo> StartSilo(params string[] environment)
    {
        var silo = Start("silo --threads 1 --port 0 --gateway-port 0 --http-port 0", environment);
        var ready = JsonNode.Parse(await silo.Says(line => line.Contains("Ready in cluster")))["State"];
        return new(silo, (int)ready["Port"], (int)ready["GatewayPort"], (int)ready["HttpPort"]);
    }

    /// <summary>
    /// Submits from this process, and returns once some of the study is done and most is not.
    /// </summary>
    public async Task<string> SubmitUntilUnderWay(string yaml)
    {
        var study = TestStudies.Read(yaml);
        using var hang = new CancellationTokenSource(Tool.Hang);
        await using var connection = new ClusterConnection(Settings, new(Tool.Hang, _ => { }));
        var status = await new StudyService(
            connection,
            new Terminal.TerminalListener(isQuiet: true),
            hang.Token
        ).Submit(study);
        while (status.Progress == 0)
            status = await connection.Call(
                grains =>
                    grains
                        .GetGrain<IStudyGrain>(study.Id)
                        .Watch(Caller.Operator, TimeSpan.FromMilliseconds(100)),
                hang.Token
            );
        Assert.Equal(StudyState.Running, status.State);
        return study.Id;
    }

    public void Dispose()
    {
        processes.ForEach(process => process.Dispose());
        Storage.Dispose();
        Scratch.Dispose();
    }
}
