using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using Orleans.Sim.Grains;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Observing;
using Orleans.Sim.Grains.Studies;
using Orleans.Sim.Grains.Users;
using Orleans.Sim.Silo.Observing;
using Orleans.Sim.Silo.Web;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Clustered;

/// <summary>
/// One node of a cluster, from its start to its drain. A silo that the others have voted dead, after a freeze
/// or a partition, must not go on, and nor must one that the storage has forgotten. The node then joins again
/// as a new silo, since on Slurm nothing else would restart it.
/// </summary>
internal sealed partial class SiloNode(
    Cluster cluster,
    RequestedEndpoints requested,
    int httpPort,
    WebSettings? web,
    int threads,
    IServiceProvider monitor,
    Action<ISiloBuilder>? adjust
)
{
    private const int FlushMilliseconds = 2000;

    private static readonly TimeSpan Drain = TimeSpan.FromSeconds(18),
        Pause = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan LastReport = TimeSpan.FromSeconds(1);

    /// <summary>
    /// Orleans tries for minutes to record its leaving in a storage that is down, whatever time it is given.
    /// </summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(23);

    private readonly ILogger logger = monitor
        .GetRequiredService<ILoggerFactory>()
        .CreateLogger(Instruments.Name);

    /// <summary>Null while the node is joining or leaving.</summary>
    private volatile MembershipMonitor? membership;

    /// <summary>The silo's services, and null likewise.</summary>
    private volatile IServiceProvider? services;

    /// <summary>Benchmarks put stand-ins in place with <paramref name="adjust"/>.</summary>
    public static async Task Run(
        Cluster cluster,
        RequestedEndpoints requested,
        WebSettings? web,
        int threads,
        TimeSpan patience,
        Action<ISiloBuilder>? adjust,
        CancellationToken stop
    )
    {
        SiloNode? node = null;
        var (monitor, httpPort) = await Monitoring.Start(cluster, requested, () =>
            node?.membership?.IsMember() ?? Task.FromResult(false)
        );
        await using (monitor)
        {
            node = new(cluster, requested, httpPort, web, threads, monitor.Services, adjust);
            using var expiry = CertificateExpiry.Publish(
                ("member", cluster.Credentials?.Member),
                ("web", web?.Certificate.Own)
            );
            await using var webServer = await node.StartWebServer();
            using var overdue = new CancellationTokenSource();
            using var countdown = stop.Register(() => overdue.CancelAfter(LongestStop));
            try
            {
                await node.Live(patience, stop).WaitAsync(overdue.Token);
            }
            catch (OperationCanceledException) when (overdue.IsCancellationRequested)
            {
                node.LogWarning(
                    "Stopped before the drain was over, as when the storage is down. "
                        + "Work goes on from the last checkpoint"
                );
            }
        }
    }

    private async Task<IAsyncDisposable?> StartWebServer()
    {
        if (web is null)
            return null;
        var address = SiloEndpoints.Resolve(requested.Address);
        var (app, port) = await WebServer.Start(
            web,
            address,
            new(() => services),
            monitor.GetRequiredService<ILoggerFactory>()
        );
        LogWebPort(address, port);
        return app;
    }

    /// <summary>
    /// A node that has never joined gives up after <paramref name="patience"/>, since its settings may be
    /// wrong.
    /// </summary>
    private async Task Live(TimeSpan patience, CancellationToken stop)
    {
        if (cluster.Credentials is null)
            LogWarning(
                "TLS is off: anyone who can reach the silo or gateway port can run and delete studies"
            );
        else if (cluster.Credentials.Expires < DateTime.UtcNow.AddDays(30))
            LogWarning(
                $"The certificate expires on {cluster.Credentials.Expires:yyyy-MM-dd}: "
                    + "renew it with 'cluster init DIR --renew'"
            );

        for (var giveUp = DateTime.UtcNow + patience; !stop.IsCancellationRequested; )
        {
            try
            {
                await MembershipReader.Compatible(cluster, LogWarning, stop);
                giveUp = DateTime.MaxValue;
                await Serve(stop);
            }
            catch (Exception) when (stop.IsCancellationRequested)
            {
                break;
            }
            catch (Exception error)
                when (error is not (UnreachableException { IsRefusal: true } or InputException)
                    && DateTime.UtcNow < giveUp
                )
            {
                LogWarning(
                    error is UnreachableException
                        ? error.Message
                        : $"Could not join ({error.GetBaseException().GetType().Name}); trying again"
                );
            }

            await Task.Delay(Pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        LogStopped();
    }

    private async Task Serve(CancellationToken stop)
    {
        // Another silo may take a port before this one binds it. Joining then fails, and the next attempt
        // chooses again.
        var endpoints = SiloEndpoints.Choose(requested with { HttpPort = 0 }) with { HttpPort = httpPort };
        var eviction = new Eviction();
        var host = Build(endpoints, eviction);
        var isExcluded = false;
        var reporting = Task.CompletedTask;
        using var serving = CancellationTokenSource.CreateLinkedTokenSource(stop);
        try
        {
            await host.StartAsync(stop).WaitAsync(stop);

            // Of two unlike silos that joined at once, the later one leaves.
            var own = host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
            var table = host.Services.GetRequiredService<IMembershipTable>();
            MembershipReader.RefuseConflicts(
                cluster,
                MembershipReader
                    .Live(await table.ReadAllAsync(stop))
                    .Where(silo => silo.SiloAddress.CompareTo(own) < 0)
            );
            var watching = new MembershipMonitor(
                table,
                host.Services.GetRequiredService<IClusterMembershipService>(),
                own,
                TimeProvider.System
            );
            watching.Run(serving.Token).Ignore();

            host.Services.GetRequiredService<Instruments>().Announce();
            reporting = host.Services.GetRequiredService<UsageReporter>().Run(serving.Token);
            membership = watching;
            services = host.Services;
            LogReady(
                cluster.Name,
                endpoints.Address,
                endpoints.Port,
                endpoints.GatewayPort,
                endpoints.HttpPort,
                threads
            );
            await Task.WhenAny(eviction.Happened, watching.Lost).WaitAsync(stop);
            isExcluded = true;
            LogWarning(
                "The cluster has declared this silo dead or lost its entry, as after a freeze, a partition or a "
                    + "restart of the storage; joining again"
            );
        }
        finally
        {
            membership = null;
            services = null;
            await serving.CancelAsync();
            await reporting.WaitAtMost(LastReport, TimeProvider.System);

            // The silo's instruments end with it, before the next export would be due.
            monitor.GetRequiredService<MeterProvider>().ForceFlush(FlushMilliseconds);
            await host.Close(isExcluded || eviction.Happened.IsCompleted ? TimeSpan.Zero : Drain);
        }
    }

    private IHost Build(SiloEndpoints endpoints, Eviction eviction)
    {
        var builder = Hosts.NewBuilder();
        builder.UseOrleans(silo =>
        {
            silo.Configure<ClusterOptions>(cluster.Identify)
                .Configure<SiloOptions>(options => options.SiloName = cluster.Identity.ToSiloName())
                .ConfigureEndpoints(endpoints.Address, endpoints.Port, endpoints.GatewayPort)
                .Configure<SiloMessagingOptions>(options =>
                    options.ResponseTimeout = options.SystemResponseTimeout = Cluster.ResponseTimeout
                )
                .Configure<ClusterMembershipOptions>(NoticeDeathsSoon)
                .Configure<ReminderOptions>(options =>
                {
                    options.MinimumReminderPeriod = Watchdog.Period;
                    options.RefreshReminderListPeriod = 3 * Watchdog.Period;
                })
                .AddSimulationGrains(threads);
            cluster.Backend.Configure(silo);
            adjust?.Invoke(silo);
            if (cluster.Credentials is { } credentials)
                silo.UseTls(tls => credentials.Configure(tls, LogRefusal));
        });
        builder
            .Services.AddSingleton(monitor.GetRequiredService<ILoggerFactory>())
            .AddSingleton(new SiloTraits(web?.Certificate.Kind ?? WebPortKind.Off))
            .AddSingleton<IFatalErrorHandler>(eviction);
        return builder.Build();
    }

    /// <summary>
    /// With Orleans' defaults a frozen silo stalls its callers for two minutes, and after a wall-time kill
    /// new silos wait as long for the dead. Probes are answered off the simulation threads, so short timeouts
    /// do not evict a busy silo.
    /// </summary>
    private static void NoticeDeathsSoon(ClusterMembershipOptions options)
    {
        options.ProbeTimeout = options.MinProbeTimeout = TimeSpan.FromSeconds(2);
        options.MaxProbeTimeout = TimeSpan.FromSeconds(4);
        options.IAmAliveTablePublishTimeout = Cluster.Heartbeat;

        // Reading every row at a fixed period costs the square of the cluster's size, so MembershipMonitor
        // decides when to read them.
        options.TableRefreshTimeout = TimeSpan.FromDays(20);
    }

    [LoggerMessage(
        LogLevel.Information,
        "Ready in cluster {Cluster} on {Address}: port {Port}, gateway {GatewayPort}, HTTP {HttpPort}, "
            + "{Threads} threads"
    )]
    private partial void LogReady(
        string cluster,
        System.Net.IPAddress address,
        int port,
        int gatewayPort,
        int httpPort,
        int threads
    );

    [LoggerMessage(LogLevel.Information, "Serving users over HTTPS on {Address}, port {WebPort}")]
    private partial void LogWebPort(System.Net.IPAddress address, int webPort);

    [LoggerMessage(LogLevel.Information, "Drained and stopped")]
    private partial void LogStopped();

    [LoggerMessage(LogLevel.Warning, "Refused a connection: its certificate {Fault}")]
    private partial void LogRefusal(string fault);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private partial void LogWarning(string problem);

    /// <summary>Orleans' own handler would end the process.</summary>
    private sealed class Eviction : IFatalErrorHandler
    {
        private readonly TaskCompletionSource happened = new(
            TaskCreationOptions.RunContinuationsAsynchronously
        );

        public Task Happened => happened.Task;

        public bool IsUnexpected(Exception exception) => true;

        public void OnFatalException(object? sender, string? context, Exception? exception) =>
            happened.TrySetResult();
    }
}
