using Microsoft.Extensions.Hosting;

namespace Orleans.Sim.Silo;

/// <summary>Leaves signals to the command, which must checkpoint before the host stops.</summary>
internal sealed class CallerOwnedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
