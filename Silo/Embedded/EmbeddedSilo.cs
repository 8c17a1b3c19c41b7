using System.Net;
using Microsoft.AspNetCore.Connections;
using Orleans.Sim.Grains;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Points;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Grains.Studies;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Storage;

namespace Orleans.Sim.Silo.Embedded;

/// <summary>A cluster of one, inside this process. It listens on nothing, and stores to SQLite.</summary>
internal sealed class EmbeddedSilo : IGrainCaller, IAsyncDisposable
{
    /// <summary>
    /// Nothing can be lost on the way, so a slow reply only means a stalled disk or a suspended laptop.
    /// </summary>
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromDays(1);

    private readonly Task<IHost> starting;
    private readonly SqliteGrainStorage storage = new();

    /// <summary>
    /// Starts in the background, which takes most of a small study's time. It touches no file until
    /// <see cref="Open"/>.
    /// </summary>
    public EmbeddedSilo(int threads) => starting = Task.Run(() => Start(threads));

    /// <summary>Reads and writes wait for this.</summary>
    public void Open(
        string storeFolder,
        Action<string>? say = null,
        CancellationToken cancellation = default
    ) => storage.Serve(SqliteStore.Open(storeFolder, say, null, cancellation));

    /// <summary>The command has checked this study, so the silo need not read it again.</summary>
    public async Task Remember(Study study) =>
        (await starting).Services.GetRequiredService<StudyCache>().Remember(study);

    public async Task<T> Call<T>(Func<IGrainFactory, Task<T>> call, CancellationToken cancellation) =>
        await call((await starting).Services.GetRequiredService<IGrainFactory>()).WaitAsync(cancellation);

    /// <summary>
    /// The results grain has no state and the store is in this process, so no message is needed.
    /// </summary>
    public async Task<T> CallResults<T>(Func<IResultsGrain, Task<T>> call, CancellationToken cancellation) =>
        await call(new ResultsGrain((await starting).Services.GetRequiredService<Store>()))
            .WaitAsync(cancellation);

    /// <summary>
    /// The caller has seen its study end, so all is stored. Nothing needs draining, so it does not wait for
    /// the host.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        await storage.DisposeAsync();
        Task.Run(async () => await (await starting).Close(TimeSpan.Zero)).Ignore();
    }

    private async Task<IHost> Start(int threads)
    {
        var builder = Hosts.NewBuilder();
        builder.UseOrleans(silo =>
            silo.UseLocalhostClustering(gatewayPort: 0)
                .Configure<SiloMessagingOptions>(options => options.ResponseTimeout = ResponseTimeout)
                .AddSimulationGrains(threads, isAlone: true)
        );
        builder.Services.AddSingleton<IGrainStorage>(storage);
        foreach (
            var listener in builder
                .Services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory))
                .ToList()
        )
            builder.Services.AddKeyedSingleton<IConnectionListenerFactory, DeafListener>(listener.ServiceKey);

        var host = builder.Build();
        await host.StartAsync();
        return host;
    }

    private sealed class DeafListener : IConnectionListenerFactory, IConnectionListener
    {
        private readonly TaskCompletionSource<ConnectionContext?> closed = new();

        public EndPoint EndPoint { get; } = new IPEndPoint(IPAddress.Loopback, 0);

        public ValueTask<IConnectionListener> BindAsync(
            EndPoint endpoint,
            CancellationToken cancellationToken
        ) => new(this);

        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken) =>
            new(closed.Task);

        public ValueTask UnbindAsync(CancellationToken cancellationToken) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            closed.TrySetResult(null);
            return ValueTask.CompletedTask;
        }
    }
}
