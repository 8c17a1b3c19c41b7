using Orleans.Sim.Grains;
using Orleans.Sim.Grains.Interfaces;

namespace Orleans.Sim.Silo.Clustered;

/// <summary>
/// A client's link to a cluster. Every grain call is safe to repeat, so it repeats them through faults.
/// </summary>
internal sealed class ClusterConnection(Cluster cluster, OutageRetry retry) : IGrainCaller, IAsyncDisposable
{
    private static readonly TimeSpan LongestAttempt = TimeSpan.FromSeconds(15);

    private readonly Lock gate = new();
    private Task<IHost>? connecting;
    private string? refusedCertificate;

    /// <exception cref="UnreachableException">The cluster refused us, or did not answer in time.</exception>
    public Task<T> Call<T>(Func<IGrainFactory, Task<T>> call, CancellationToken cancellation)
    {
        Task<IHost>? link = null;
        return retry.Run(Attempt, Cause, Recover, cancellation);

        async Task<T> Attempt()
        {
            link = Connect();
            var host = await link.WaitAsync(cancellation);
            return await call(host.Services.GetRequiredService<IGrainFactory>()).WaitAsync(cancellation);
        }

        // The silos may have been replaced by ones that would refuse us, which only a new link finds out.
        Task Recover(Exception error) => error is TransientException ? Task.CompletedTask : Drop(link);
    }

    public async ValueTask DisposeAsync() => await Drop(connecting);

    private Task<IHost> Connect()
    {
        lock (gate)
            return connecting = connecting is null or { IsFaulted: true } or { IsCanceled: true }
                ? Task.Run(Open)
                : connecting;
    }

    private async Task Drop(Task<IHost>? link)
    {
        lock (gate)
        {
            if (link != connecting || link is not { IsCompletedSuccessfully: true })
                return;
            connecting = null;
        }

        await (await link).Close(TimeSpan.FromSeconds(1));
    }

    private async Task<IHost> Open()
    {
        using var attempt = new CancellationTokenSource(LongestAttempt);
        if (
            !(await MembershipReader.Compatible(cluster, retry.Warn, attempt.Token)).Any(silo =>
                silo.Status == SiloStatus.Active
            )
        )
            throw new UnreachableException(
                $"No silo of the cluster {cluster.Name} is running. Start one with 'orleans-sim silo'."
            );

        var builder = Hosts.NewBuilder();
        builder.UseOrleansClient(client =>
        {
            client
                .Configure<ClusterOptions>(cluster.Identify)
                .Configure<ClientMessagingOptions>(options =>
                    options.ResponseTimeout = Cluster.ResponseTimeout
                )
                .Configure<GatewayOptions>(options =>
                    options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(3)
                )
                .AddLargeSummaries()
                .UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            cluster.Backend.Configure(client);
            if (cluster.Credentials is { } credentials)
                client.UseTls(tls => credentials.Configure(tls, fault => refusedCertificate = fault));
        });
        var host = builder.Build();
        try
        {
            await host.StartAsync(attempt.Token).WaitAsync(attempt.Token);
            return host;
        }
        catch (Exception)
        {
            await host.Close(TimeSpan.Zero);
            if (refusedCertificate is { } fault)
                throw new UnreachableException(
                    $"Refused: a silo's certificate {fault}. Renew it, and restart the silos.",
                    isRefusal: true
                );
            throw;
        }
    }

    private string Cause(Exception error) =>
        error is UnreachableException or TransientException
            ? error.Message
            : $"The silos of the cluster {cluster.Name} do not answer. Check that they are running, "
                + "and that this machine can reach their gateway ports.";
}
