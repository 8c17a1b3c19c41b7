using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;
using Orleans.Runtime.MembershipService.SiloMetadata;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Observing;
using Orleans.Sim.Grains.Parcels;
using Orleans.Sim.Grains.Replicates;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Grains.Studies;
using Orleans.Sim.Grains.Users;
using Orleans.Storage;

namespace Orleans.Sim.Grains;

internal static class GrainServices
{
    /// <summary>
    /// Orleans would keep the addresses of a million grains, about 400 MB, though ours are finished within
    /// seconds. This holds the ranges that one point has out on 10,000 cores twice over, and a miss costs
    /// only a lookup.
    /// </summary>
    private const int CachedAddresses = 40_000;

    /// <summary>
    /// Adds all that the grains need but their storage, which is the host's default grain storage. A silo that
    /// <paramref name="isAlone"/> has no other process to send a summary to.
    /// </summary>
    public static ISiloBuilder AddSimulationGrains(this ISiloBuilder silo, int threads, bool isAlone = false)
    {
        silo.Services.TryAddSingleton(TimeProvider.System);
        silo.Services.TryAddSingleton<IRangeRunner, EngineRangeRunner>();
        silo.Services.AddSingleton(_ => new ComputePool(threads));
        silo.Services.AddSingleton(typeof(GrainReferences<>));
        silo.Services.AddSingleton<RangeSimulator>();
        silo.Services.AddSingleton<LocalRanges>();
        silo.Services.AddSingleton<RangePlacement>();
        silo.Services.AddSingleton<StudyCache>();
        silo.Services.AddSingleton<UsageReporter>();
        silo.Services.TryAddSingleton(StudyLimits.Usual);
        silo.Services.TryAddSingleton(new SiloTraits(WebPortKind.Off));
        silo.Services.TryAddSingleton(services => new StorageAccess(
            services.GetRequiredService<IGrainStorage>()
        ));
        silo.Services.AddSingleton<Store>();
        silo.Services.AddSingleton<Instruments>();
        silo.Services.AddSingleton<ParcelCache>();
        if (!isAlone)
            silo.AddIncomingGrainCallFilter<ParcelFilter>().AddOutgoingGrainCallFilter<ParcelFilter>();
        silo.Configure<GrainDirectoryOptions>(options => options.CacheSize = CachedAddresses);
        return silo.UseSiloMetadata(
            new Dictionary<string, string> { [RangePlacement.ThreadsKey] = $"{threads}" }
        );
    }

    /// <summary>Lets a client of a cluster receive summaries that come in parts.</summary>
    public static IClientBuilder AddLargeSummaries(this IClientBuilder client) =>
        client.AddOutgoingGrainCallFilter<ParcelFilter>();
}
