using Orleans.Runtime.MembershipService.SiloMetadata;
using Orleans.Runtime.Placement;
using Orleans.Sim.Grains.Interfaces;

namespace Orleans.Sim.Grains.Replicates;

/// <summary>
/// Sends each range to the silo that has the fewest of ours outstanding for each of its threads. A slow silo
/// holds on to what it has and so gets less, and a new one has none and so gets the next, with no gossip
/// about load. Each silo shares out only its own threads, so a user's ranges are first spread over all of
/// them.
/// </summary>
internal sealed class RangePlacement(
    IClusterMembershipService membership,
    ISiloMetadataCache metadata,
    ILocalSiloDetails local,
    ComputePool pool,
    LocalRanges localRanges,
    GrainReferences<IReplicateGrain> replicates,
    TimeProvider clock
)
{
    public const string ThreadsKey = "threads";

    /// <summary>
    /// A silo that failed a call is passed over for this long, which gives the cluster time to judge it.
    /// </summary>
    private static readonly TimeSpan Distrust = TimeSpan.FromSeconds(5);

    private readonly Lock gate = new();
    private Worker[] workers = [];
    private MembershipVersion? known;

    public int Threads
    {
        get
        {
            lock (gate)
                return Workers().Sum(worker => worker.Threads);
        }
    }

    public int Silos
    {
        get
        {
            lock (gate)
                return Workers().Length;
        }
    }

    /// <summary>Makes a call that, if it activates a grain, does so on this silo.</summary>
    public static Task<T> PlacedOn<T>(SiloAddress silo, Func<Task<T>> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        var reply = call();
        RequestContext.Remove(IPlacementDirector.PlacementHintKey);
        return reply;
    }

    /// <summary>
    /// Runs a range to its end, or gives null once it is no longer wanted. A point's first range is all of a
    /// cheap point, and a grain would cost more than the work, so it gets none if it stays on this silo.
    /// </summary>
    public async Task<RangeReply?> Run(Guid attempt, RangeOrder order, bool isFirst, Func<bool> isWanted)
    {
        var user = order.Users[0];
        var worker = Choose(user);
        try
        {
            if (isFirst && worker.Address.Equals(local.SiloAddress))
                return await localRanges.Run(attempt, order, isWanted);
            var grain = GrainOf(attempt);
            while (isWanted())
            {
                if (await PlacedOn(worker.Address, () => grain.Run(order)) is { } reply)
                    return reply;
            }

            Abandon(attempt);
            return null;
        }
        catch (Exception error) when (error is not (FatalException or TransientException))
        {
            lock (gate)
                worker.DistrustedUntil = clock.GetUtcNow() + Distrust;
            throw;
        }
        finally
        {
            lock (gate)
                worker.Count(user, -1);
        }
    }

    public void Abandon(Guid attempt)
    {
        if (!localRanges.TryCancel(attempt))
            GrainOf(attempt).Abandon().Ignore();
    }

    private IReplicateGrain GrainOf(Guid attempt) =>
        replicates.For(GrainIdKeyExtensions.CreateGuidKey(attempt));

    private Worker Choose(string user)
    {
        var now = clock.GetUtcNow();
        lock (gate)
        {
            // The random part keeps many senders from all choosing the same silo.
            var chosen = Workers()
                .MinBy(worker =>
                    (
                        worker.DistrustedUntil > now,
                        worker.OutstandingFor(user) / worker.Threads,
                        (worker.Outstanding + Random.Shared.NextDouble()) / worker.Threads
                    )
                )!;
            chosen.Count(user, 1);
            return chosen;
        }
    }

    private Worker[] Workers()
    {
        var snapshot = membership.CurrentSnapshot;
        if (snapshot.Version == known)
            return workers;

        var active = snapshot
            .Members.Values.Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress);
        var counted = active
            .DefaultIfEmpty(local.SiloAddress)
            .Select(address => (Address: address, Threads: ThreadsOf(address)))
            .ToList();
        var old = workers.ToDictionary(worker => worker.Address);
        workers =
        [
            .. counted.Select(each => old.GetValueOrDefault(each.Address) ?? new Worker(each.Address)),
        ];
        foreach (var (worker, (_, threads)) in workers.Zip(counted))
            worker.Threads = threads ?? 1;

        // A new silo's metadata arrives a moment after it does, so look again until all is known.
        known = counted.All(each => each.Threads is not null) ? snapshot.Version : null;
        return workers;
    }

    private int? ThreadsOf(SiloAddress silo) =>
        silo.Equals(local.SiloAddress) ? pool.Threads
        : int.TryParse(metadata.GetSiloMetadata(silo).Metadata.GetValueOrDefault(ThreadsKey), out var threads)
            ? threads
        : null;

    private sealed class Worker(SiloAddress address)
    {
        private readonly Dictionary<string, int> byUser = [];

        public SiloAddress Address => address;

        public int Threads { get; set; }

        public int Outstanding { get; private set; }

        public DateTimeOffset DistrustedUntil { get; set; }

        public int OutstandingFor(string user) => byUser.GetValueOrDefault(user);

        public void Count(string user, int change)
        {
            Outstanding += change;
            byUser[user] = OutstandingFor(user) + change;
        }
    }
}
