namespace Orleans.Sim.Client.Tests.Clustered;

public sealed class RedisFaultTests() : FaultTests("redis")
{
    [Fact]
    public async Task A_silo_told_to_stop_does_not_wait_for_a_storage_that_has_gone()
    {
        using var cluster = await LiveCluster.Create("redis");
        var silo = await cluster.StartSilo();
        await cluster.Storage.GoDown();

        await silo.Process.Signal("TERM");
        Assert.Contains("Stopped before the drain was over", (await cluster.Ended(silo.Process, 0)).Errors);
    }
}

public sealed class AzureFaultTests() : FaultTests("azure");

/// <summary>How soon work resumes after each fault is measured by tests/Benchmarks/clusters.py.</summary>
public abstract class FaultTests(string storage)
{
    [Fact]
    public async Task A_study_outlives_one_killed_silo_with_no_client_attached()
    {
        using var cluster = await LiveCluster.Create(storage);
        var doomed = await cluster.StartSilo();

        // Alone at first, the doomed silo holds the study's grain and every point's.
        var id = await cluster.SubmitUntilUnderWay(SizedStudy.Slow.Yaml);
        var survivor = await cluster.StartSilo();
        doomed.Process.Kill();

        await survivor.Process.Says(line => line.Contains($"Study {id} is Done"));
        await AssertSameBytes(cluster, id, SizedStudy.Slow);
    }

    [Fact]
    public async Task A_study_and_its_waiting_client_outlive_every_silo()
    {
        using var cluster = await LiveCluster.Create(storage);
        LiveSilo[] doomed = [await cluster.StartSilo(), await cluster.StartSilo()];
        cluster.Scratch.Write("s.yaml", SizedStudy.Slow.Yaml);
        var client = cluster.Start("run s.yaml --cluster c/cluster.yaml --out out");
        await client.Says(line => line.Contains("/12 points"));

        Array.ForEach(doomed, silo => silo.Process.Kill());
        var heir = await cluster.StartSilo();

        await heir.Process.Says(line => line.Contains("is Done"));
        await cluster.Ended(client, 0);
        Assert.Equal(await SizedStudy.Slow.EmbeddedTables, Tool.Tables(cluster.Scratch["out"]));
    }

    [Fact]
    public async Task A_study_outlives_thirty_seconds_without_storage()
    {
        using var cluster = await LiveCluster.Create(storage);
        LiveSilo[] silos = [await cluster.StartSilo(), await cluster.StartSilo()];
        var id = await cluster.SubmitUntilUnderWay(SizedStudy.Quick.Yaml);

        await cluster.Storage.GoDown();

        // This is the length of the fault, not a wait for anything.
        await Task.Delay(TimeSpan.FromSeconds(30));
        await cluster.Storage.Start();

        await await Task.WhenAny(
            silos.Select(silo => silo.Process.Says(line => line.Contains($"Study {id} is Done")))
        );
        await AssertSameBytes(cluster, id, SizedStudy.Quick);
    }

    [Fact]
    public async Task A_drained_silo_leaves_its_work_to_the_next_and_a_deleted_study_is_gone()
    {
        using var cluster = await LiveCluster.Create(storage);
        var first = await cluster.StartSilo();
        var id = await cluster.SubmitUntilUnderWay(SizedStudy.Quick.Yaml);

        await first.Process.Signal("TERM");
        await first.Process.Signal("TERM");
        Assert.DoesNotContain("is Done", (await cluster.Ended(first.Process, 0)).Errors);
        await cluster.StartSilo();

        await cluster.Run(0, $"wait {id}");
        await AssertSameBytes(cluster, id, SizedStudy.Quick);
        await cluster.Run(0, $"delete {id}");
        Assert.Contains("no study", (await cluster.Run(2, $"status {id}")).Errors);
    }

    private static async Task AssertSameBytes(LiveCluster cluster, string id, SizedStudy study)
    {
        await cluster.Run(0, $"results {id} --out out");
        Assert.Equal(await study.EmbeddedTables, Tool.Tables(cluster.Scratch["out"]));
    }
}
