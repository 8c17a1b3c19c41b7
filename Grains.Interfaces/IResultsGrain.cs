namespace Orleans.Sim.Grains.Interfaces;

/// <summary>Reads stored answers. They never change, so no point needs to be activated for it.</summary>
[Alias("results")]
internal interface IResultsGrain : IGrainWithIntegerKey
{
    /// <summary>Null if the point has no answer for that many replicates yet.</summary>
    [Alias("Read")]
    Task<PointAnswer?> Read(string pointKey, long replicates);
}
