using Orleans.Sim.Grains.Interfaces;

namespace Orleans.Sim.Silo;

/// <summary>A way to reach the grains: in this process, or in a cluster.</summary>
internal interface IGrainCaller
{
    /// <summary>The call may be made more than once.</summary>
    Task<T> Call<T>(Func<IGrainFactory, Task<T>> call, CancellationToken cancellation);

    /// <summary>Reads stored answers.</summary>
    Task<T> CallResults<T>(Func<IResultsGrain, Task<T>> call, CancellationToken cancellation) =>
        Call(factory => call(factory.GetGrain<IResultsGrain>(0)), cancellation);
}

internal static class GrainCallerExtensions
{
    /// <summary>Makes a call that has no result.</summary>
    public static Task Send(
        this IGrainCaller grains,
        Func<IGrainFactory, Task> call,
        CancellationToken cancellation
    ) =>
        grains.Call(
            async factory =>
            {
                await call(factory);
                return true;
            },
            cancellation
        );
}
