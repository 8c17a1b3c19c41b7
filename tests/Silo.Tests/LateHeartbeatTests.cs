using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Reflection;
using Orleans.Sim.Silo.Clustered;

namespace Orleans.Sim.Silo.Tests;

public sealed class LateHeartbeatTests
{
    [Theory]
    [InlineData(SiloStatus.Active, 60, 1)]
    [InlineData(SiloStatus.Active, -60, 0)]
    [InlineData(SiloStatus.Dead, 60, 0)]
    public async Task After_an_outage_only_an_active_silo_that_is_late_writes(SiloStatus status, int minutesAgo, int writes)
    {
        var table = DispatchProxy.Create<IMembershipTable, FalteringTable>();
        var storage = (FalteringTable)table;
        var own = SiloAddress.New(IPAddress.Loopback, 1, 1);
        storage.Row = new() { SiloAddress = own, Status = status, IAmAliveTime = DateTime.UtcNow.AddMinutes(-minutesAgo) };

        var covering = LateHeartbeat.Cover(table, own, TimeSpan.FromMilliseconds(1), storage.Enough.Token);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => covering);
        Assert.Equal(writes, storage.Writes);
        Assert.Equal(status == SiloStatus.Active ? 1 : 0, Roster.Live(storage.Read()).Count);
    }

    /// <summary>Fails twice, answers once, and then ends the test.</summary>
    [SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives from it.")]
    private class FalteringTable : DispatchProxy
    {
        private int reads;

        public CancellationTokenSource Enough { get; } = new();

        public MembershipEntry Row { get; set; }

        public int Writes { get; private set; }

        public MembershipTableData Read() => new(
            Tuple.Create(new MembershipEntry { SiloAddress = Row.SiloAddress, Status = Row.Status, IAmAliveTime = Row.IAmAliveTime }, ""),
            new TableVersion(1, ""));

        protected override object Invoke(MethodInfo targetMethod, object[] args)
        {
            if (targetMethod.Name == nameof(IMembershipTable.UpdateIAmAliveAsync))
            {
                (Row, Writes) = ((MembershipEntry)args[0], Writes + 1);
                return Task.CompletedTask;
            }

            if (++reads > 3)
                Enough.Cancel();
            return reads == 3 ? Task.FromResult(Read()) : throw new IOException("The storage is down.");
        }
    }
}
