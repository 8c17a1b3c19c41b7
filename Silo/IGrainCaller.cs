namespace Orleans.Sim.Silo;

/// <summary>A way to reach the grains: in this process, or in a cluster.</summary>
internal interface IGrainCaller
{
    /// <summary>The call may be made more than once.</summary>
    Task<T> Call<T>(Func<IGrainFactory, Task<T>> call, CancellationToken cancellation);
}
