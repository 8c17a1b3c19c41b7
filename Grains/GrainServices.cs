using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Runtime.MembershipService.SiloMetadata;

namespace Orleans.Sim.Grains;

internal static class GrainServices
{
    /// <summary>Adds all that the grains need but their storage, which is the host's default grain storage.</summary>
    public static ISiloBuilder AddSimulationGrains(this ISiloBuilder silo, int threads)
    {
        silo.Services.TryAddSingleton(TimeProvider.System);
        silo.Services.TryAddSingleton<IRangeRunner, EngineRangeRunner>();
        silo.Services.AddSingleton(_ => new ComputePool(threads));
        silo.Services.AddSingleton<Workforce>();
        silo.Services.AddSingleton<StudyCache>();
        silo.Services.AddSingleton<Store>();
        silo.Services.AddSingleton<Instruments>();
        return silo.UseSiloMetadata(new Dictionary<string, string> { [Workforce.ThreadsKey] = $"{threads}" });
    }
}
