namespace Orleans.Sim.Grains.Replicates;

/// <summary>
/// The silo's fixed set of simulation threads. Work on the grain scheduler or the thread pool would delay every call.
/// Studies take turns, so a small one is not stuck behind a huge one; within a study the lowest rank goes first.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    private const int StackBytes = 16 << 20;

    private readonly object gate = new();
    private readonly Dictionary<string, PriorityQueue<Action, (long Rank, long Arrival)>> queues = [];
    private readonly Queue<string> turns = [];
    private long arrivals;
    private int queued;
    private int busy;
    private bool isDisposed;

    public ComputePool(int threads)
    {
        Threads = threads;
        for (var i = 0; i < threads; i++)
            new Thread(Work, StackBytes) { IsBackground = true, Name = $"simulation {i}" }.UnsafeStart();
    }

    public int Threads { get; }

    public int Queued => Volatile.Read(ref queued);

    public int Busy => Volatile.Read(ref busy);

    public Task<T> Run<T>(string studyId, long rank, Func<T> work, CancellationToken cancellation)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (gate)
        {
            if (!queues.TryGetValue(studyId, out var queue))
            {
                queues[studyId] = queue = new();
                turns.Enqueue(studyId);
            }

            queue.Enqueue(Job, (rank, arrivals++));
            queued++;
            Monitor.Pulse(gate);
        }

        return done.Task;

        void Job()
        {
            try
            {
                if (cancellation.IsCancellationRequested)
                    done.SetCanceled(cancellation);
                else
                    done.SetResult(work());
            }
            catch (Exception error)
            {
                done.SetException(error);
            }
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            Monitor.PulseAll(gate);
        }
    }

    private void Work()
    {
        while (Take() is { } job)
        {
            Interlocked.Increment(ref busy);
            job();
            Interlocked.Decrement(ref busy);
        }
    }

    private Action? Take()
    {
        lock (gate)
        {
            while (turns.Count == 0 && !isDisposed)
                Monitor.Wait(gate);
            if (isDisposed)
                return null;

            var studyId = turns.Dequeue();
            var job = queues[studyId].Dequeue();
            queued--;
            if (queues[studyId].Count > 0)
                turns.Enqueue(studyId);
            else
                queues.Remove(studyId);
            return job;
        }
    }
}
