namespace Orleans.Sim.Grains.Replicates;

/// <summary>
/// Holds the results of very short ranges back for a moment, and hands them over together. One by one, each
/// would wake the grains' threads and then the storage's, which costs more than such a range does.
/// </summary>
internal sealed class ResultBatcher : IDisposable
{
    private static readonly TimeSpan ShortRange = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan LongestHold = TimeSpan.FromMilliseconds(25);

    private readonly Lock gate = new();
    private readonly ITimer timer;
    private List<Action> held = [];
    private bool isDisposed;

    public ResultBatcher(TimeProvider clock) =>
        timer = clock.CreateTimer(
            _ => DeliverAll(),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );

    /// <summary>
    /// Results are held only while more ranges are <paramref name="waiting"/> than are held, so the threads
    /// still have work while the next ranges arrive.
    /// </summary>
    public void Add(Action deliver, TimeSpan elapsed, int waiting)
    {
        lock (gate)
        {
            held.Add(deliver);
            if (elapsed < ShortRange && held.Count < waiting && !isDisposed)
            {
                if (held.Count == 1)
                    timer.Change(LongestHold, Timeout.InfiniteTimeSpan);
                return;
            }
        }

        DeliverAll();
    }

    public void Dispose()
    {
        lock (gate)
            isDisposed = true;
        timer.Dispose();
        DeliverAll();
    }

    private void DeliverAll()
    {
        List<Action> due;
        lock (gate)
        {
            due = held;
            held = [];
        }

        due.ForEach(deliver => deliver());
    }
}
