using System.Collections.Concurrent;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Silo.Access;

/// <summary>
/// Calls the grains on behalf of one caller, for one command or one request. The web port's routes have no
/// other way to a study.
/// </summary>
internal sealed class GrainStudyHost(IGrainCaller grains, Caller caller, CancellationToken cancellation)
    : IStudyHost
{
    private const int StatusesAtOnce = 64;

    /// <summary>Spares the study's grain a call for each point that is read.</summary>
    private readonly ConcurrentDictionary<string, Task<StudyStatus?>> firstStatuses = [];

    public async Task<StudyStatus> Submit(Study study)
    {
        var source = study.Source.ToBytes();
        while (true)
        {
            if (await Call(study.Id, grain => grain.Submit(caller, source)) is { } status)
                return status;
        }
    }

    public Task<StudyStatus?> Watch(string id, TimeSpan patience) =>
        Call(id, grain => grain.Watch(caller, patience));

    /// <summary>Whether the study was the caller's when this was first asked.</summary>
    public async Task<bool> IsOwn(string id) =>
        await firstStatuses.GetOrAdd(id, _ => Watch(id, TimeSpan.Zero)) is not null;

    public Task<StudyStatus?> Cancel(string id) => Call(id, grain => grain.Cancel(caller));

    public Task<StudyStatus?> Delete(string id) => Call(id, grain => grain.Delete(caller));

    public Task<StudyStatus?> Reopen(string id, long[] visits, long pointsFailed) =>
        Call(id, grain => grain.Reopen(caller, visits, pointsFailed));

    public Task<bool> WasDeleted(string id) => Call(id, grain => grain.WasDeleted(caller));

    /// <summary>Where the file lay on the machine of whoever first submitted it is left out.</summary>
    public async Task<StudySource?> Source(string id)
    {
        if (await Call(id, grain => grain.GetSource(caller)) is not { } bytes)
            return null;
        var source = StudySource.FromBytes(bytes);
        return source with { Path = Path.GetFileName(source.Path) };
    }

    public async Task<PointAnswer?> Read(string id, string pointKey, long replicates)
    {
        if (caller.IsAdmin)
            return await CallResults(results => results.Read(pointKey, replicates));
        return await IsOwn(id)
            ? await CallResults(results => results.ReadFor(id, pointKey, replicates))
            : null;
    }

    public async Task<PointPreview?> Preview(string id, string pointKey, long replicates) =>
        await IsOwn(id) ? await CallResults(results => results.Preview(id, pointKey, replicates)) : null;

    public Task<List<StudyStatus>> List() => ListNewest(int.MaxValue);

    /// <summary>At most this many, oldest first.</summary>
    public async Task<List<StudyStatus>> ListNewest(int count)
    {
        var ids = await grains.Call(
            factory =>
                caller.IsAdmin
                    ? factory.GetGrain<IStudyIndexGrain>(0).List()
                    : factory.GetGrain<IUserStudiesGrain>(caller.Name).List(),
            cancellation
        );
        List<StudyStatus> studies = [];
        foreach (var some in ids.TakeLast(count).Chunk(StatusesAtOnce))
            studies.AddRange((await Task.WhenAll(some.Select(FindListed))).OfType<StudyStatus>());
        return studies;
    }

    /// <summary>A user is told the silos' load, but not where they are or for whom they work.</summary>
    public async Task<SiloReport[]> Silos()
    {
        var silos = await grains.Call(
            factory => factory.GetGrain<ISiloReportGrain>(Guid.NewGuid()).All(),
            cancellation
        );
        return caller.IsAdmin
            ? silos
            :
            [
                .. silos.Select(
                    (silo, i) => silo with { Address = $"{i + 1}", Host = "", ThreadsByUser = [] }
                ),
            ];
    }

    private async Task<StudyStatus?> FindListed(string id)
    {
        var status = await Watch(id, TimeSpan.Zero);
        if (status is null && !caller.IsAdmin)
            await grains.Send(factory => factory.GetGrain<IStudyGrain>(id).Unlist(caller.Name), cancellation);
        return status;
    }

    private Task<T> CallResults<T>(Func<IResultsGrain, Task<T>> call) =>
        grains.CallResults(call, cancellation);

    private async Task<T?> Call<T>(string id, Func<IStudyGrain, Task<T>> call) =>
        Keys.IsLegal(id)
            ? await grains.Call(factory => call(factory.GetGrain<IStudyGrain>(id)), cancellation)
            : default;
}
