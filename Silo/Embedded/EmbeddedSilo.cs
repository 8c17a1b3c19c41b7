using System.Net;
using Microsoft.AspNetCore.Connections;
using Orleans.Storage;

namespace Orleans.Sim.Silo.Embedded;

/// <summary>A cluster of one, inside this process. It listens on nothing, and stores to SQLite.</summary>
internal sealed class EmbeddedSilo : IGrainCaller, IAsyncDisposable
{
    /// <summary>Nothing can be lost on the way, so a slow reply only means a stalled disk or a suspended laptop.</summary>
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromDays(1);

    private readonly IHost host;
    private readonly SqliteGrainStorage storage;

    private EmbeddedSilo(IHost host, SqliteGrainStorage storage) => (this.host, this.storage) = (host, storage);

    public static async Task<EmbeddedSilo> Start(string storeFolder, int threads)
    {
        var storage = new SqliteGrainStorage(SqliteStore.Open(storeFolder));
        var builder = Hosts.NewBuilder();
        builder.UseOrleans(silo => silo
            .UseLocalhostClustering(gatewayPort: 0)
            .Configure<SiloMessagingOptions>(options => options.ResponseTimeout = ResponseTimeout)
            .AddSimulationGrains(threads));
        builder.Services.AddSingleton<IGrainStorage>(storage);
        foreach (var listener in builder.Services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory)).ToList())
            builder.Services.AddKeyedSingleton<IConnectionListenerFactory, DeafListener>(listener.ServiceKey);

        var host = builder.Build();
        await host.StartAsync();
        return new(host, storage);
    }

    public Task<T> Call<T>(Func<IGrainFactory, Task<T>> call, CancellationToken cancellation) =>
        call(host.Services.GetRequiredService<IGrainFactory>()).WaitAsync(cancellation);

    public async ValueTask DisposeAsync()
    {
        // The caller has seen its study end, so all is stored and there is nothing to drain.
        await host.Close(TimeSpan.Zero);
        await storage.DisposeAsync();
    }

    private sealed class DeafListener : IConnectionListenerFactory, IConnectionListener
    {
        private readonly TaskCompletionSource<ConnectionContext?> closed = new();

        public EndPoint EndPoint { get; } = new IPEndPoint(IPAddress.Loopback, 0);

        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken) => new(this);

        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken) => new(closed.Task);

        public ValueTask UnbindAsync(CancellationToken cancellationToken) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            closed.TrySetResult(null);
            return ValueTask.CompletedTask;
        }
    }
}
