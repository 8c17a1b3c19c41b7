using System.Net;
using System.Text.Json.Nodes;
using Orleans.Sim.Tests;

namespace Orleans.Sim.Client.Tests.Clustered;

public sealed class RedisTroubleTests
{
    private const string Small =
        "{model: two-predators, sweep: {d1: {from: 0.1, to: 1, count: 10}}, until: 9}";
    private const string Long =
        "{model: logistic-predation, sweep: {k: {from: 0.4, to: 0.6, count: 5000}}, until: 200, replicates: 64}";

    [Fact]
    public async Task Lost_and_damaged_points_are_computed_again_by_results()
    {
        using var cluster = await LiveCluster.Create("redis");
        await cluster.StartSilo();
        var id = await RunSmall(cluster, "first");
        var points = await cluster.Storage.Redis("keys", "*/state/point/*");
        await cluster.Storage.Redis(["del", .. points[..3]]);
        await cluster.Storage.Redis("hset", points[3], "data", "garbled");

        Assert.Contains(
            "computing 4 points again",
            (await cluster.Run(0, $"results {id} --out second")).Errors
        );

        Assert.Equal(Tool.Tables(cluster.Scratch["first"]), Tool.Tables(cluster.Scratch["second"]));
        Assert.Contains("done, 10 of 10 points", (await cluster.Run(0, $"status {id}")).Output);
    }

    [Fact]
    public async Task A_full_Redis_still_lets_a_silo_join_and_a_user_list_fetch_cancel_and_delete()
    {
        using var cluster = await LiveCluster.Create("redis");
        var first = await cluster.StartSilo();
        var done = await RunSmall(cluster, "first");
        cluster.Scratch.Write("twin.yaml", Small.Replace("until", "name: twin, until"));
        await cluster.Run(0, "run twin.yaml --cluster c/cluster.yaml --out twin");
        var running = await cluster.SubmitUntilUnderWay(Long);

        await cluster.Storage.Redis("config", "set", "maxmemory", "100000");
        await first.Process.Says(line => line.Contains("is full"));
        await cluster.StartSilo();

        Assert.Contains("is full", (await cluster.Run(0, "list")).Errors);
        await cluster.Run(0, $"results {done} --out second");
        Assert.Equal(Tool.Tables(cluster.Scratch["first"]), Tool.Tables(cluster.Scratch["second"]));
        Assert.Contains("cancelled", (await cluster.Run(0, $"cancel {running}")).Output);
        await cluster.Run(0, $"delete {running}");
        await cluster.Run(0, $"delete {done}");
        Assert.Equal(
            "twin",
            (string)JsonNode.Parse((await cluster.Run(0, "list --json")).Output).AsArray().Single()["name"]
        );
        Assert.Equal(10, (await cluster.Storage.Redis("keys", "*/state/point/*")).Length);
    }

    [Fact]
    public async Task Silos_join_a_Redis_that_restarts_empty_and_a_waiting_run_gives_the_same_bytes()
    {
        using var cluster = await LiveCluster.Create("redis");
        LiveSilo[] silos = [await cluster.StartSilo(), await cluster.StartSilo()];
        cluster.Scratch.Write("s.yaml", SizedStudy.Slow.Yaml);
        var client = cluster.Start("run s.yaml --cluster c/cluster.yaml --out out");
        await client.Says(line => line.Contains("/12 points"));

        await cluster.Storage.GoDown();
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await Readiness(silos[0]));
        await cluster.Storage.Start("--appendonly no");
        foreach (var silo in silos)
        {
            await silo.Process.Says(line => line.Contains("Ready in cluster"));
            Assert.Equal(HttpStatusCode.OK, await Readiness(silo));
        }

        await cluster.Ended(client, 0);
        Assert.Equal(await SizedStudy.Slow.EmbeddedTables, Tool.Tables(cluster.Scratch["out"]));
    }

    [Fact]
    public async Task An_ACL_on_the_clusters_prefix_is_enough_and_another_is_named_as_the_cause()
    {
        using var cluster = await LiveCluster.Create("redis");
        await cluster.Storage.Redis(
            "acl",
            "setuser",
            "ann",
            "on",
            ">sesame",
            "~lab/*",
            "+@all",
            "-@dangerous"
        );
        var redis = $"--redis 127.0.0.1:{cluster.Storage.Port},user=ann,password=sesame";

        Assert.Contains("~other/*", (await cluster.Run(3, $"cluster init d --name other {redis}")).Errors);
        await cluster.Storage.Redis("acl", "log", "reset");
        Directory.Delete(cluster.Scratch["c"], recursive: true);
        await cluster.Run(0, $"cluster init c --name lab {redis}");
        await cluster.StartSilo();
        await cluster.Run(0, $"delete {await RunSmall(cluster, "out")}");

        var refusals = await cluster.Storage.Redis("acl", "log", "100");
        Assert.DoesNotContain("key", refusals);
        Assert.DoesNotContain("channel", refusals);
    }

    private static async Task<string> RunSmall(LiveCluster cluster, string folder)
    {
        cluster.Scratch.Write("study.yaml", Small);
        await cluster.Run(0, $"run study.yaml --cluster c/cluster.yaml --out {folder}");
        return TestStudies.Read(Small).Id;
    }

    private static async Task<HttpStatusCode> Readiness(LiveSilo silo)
    {
        using var http = new HttpClient(new HttpClientHandler { UseProxy = false });
        return (await http.GetAsync($"http://127.0.0.1:{silo.HttpPort}/readyz")).StatusCode;
    }
}
