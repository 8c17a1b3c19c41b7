namespace Orleans.Sim.Silo.Clustered;

/// <summary>
/// After a storage outage Orleans backs off for up to two minutes before its next heartbeat, and until then the
/// <see cref="Roster"/> would take a working silo for a killed one. This writes the heartbeat whenever it is late.
/// </summary>
internal static class LateHeartbeat
{
    public static async Task Cover(IMembershipTable table, SiloAddress own, TimeSpan period, CancellationToken stop)
    {
        using var timer = new PeriodicTimer(period);
        while (await timer.WaitForNextTickAsync(stop))
        {
            // While the storage is down this fails, and Orleans reports that already.
            await Write(table, own, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task Write(IMembershipTable table, SiloAddress own, CancellationToken stop)
    {
        if ((await table.ReadRowAsync(own, stop)).TryGet(own)?.Item1 is { Status: SiloStatus.Active } entry
            && DateTime.UtcNow - entry.IAmAliveTime > 2 * Cluster.Heartbeat)
        {
            entry.IAmAliveTime = DateTime.UtcNow;
            await table.UpdateIAmAliveAsync(entry, stop);
        }
    }
}
