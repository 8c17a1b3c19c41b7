using System.Diagnostics;
using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Engines;

namespace Orleans.Sim.Grains.Replicates;

/// <summary>
/// Runs at most <see cref="Threads"/> ranges at once, on threads of its own: work on the grain scheduler or
/// the thread pool would delay every call. While several studies have work, ranges take turns in time slices.
/// A paused range keeps its thread and its state, so pausing changes no result and loses no work.
/// </summary>
internal sealed class ComputePool(int threads) : IDisposable
{
    private const int StackBytes = 16 << 20;

    /// <summary>A study's paused ranges go on before it starts others, which bounds their number.</summary>
    private const long PausedRank = long.MinValue;

    private readonly Lock gate = new();
    private readonly FairQueue<Job> queue = new();
    private readonly Stack<Worker> idleWorkers = [];
    private readonly HashSet<Job> running = [];
    private readonly ResultBatcher results = new(TimeProvider.System);
    private Dictionary<string, TimeSpan> usage = [];
    private volatile bool isContended;
    private int busy;
    private bool isDisposed;

    public int Threads => threads;

    public int Queued => queue.Count;

    public int Busy => Volatile.Read(ref busy);

    public Task<T> Run<T>(
        string studyId,
        string[] users,
        long rank,
        Func<IPausable, T> work,
        CancellationToken cancellation
    )
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (gate)
        {
            queue.Add(studyId, users, rank, new(this, studyId, Execute));
            GrantTurns();
        }

        return done.Task;

        Action Execute(IPausable job)
        {
            if (cancellation.IsCancellationRequested)
                return () => done.SetCanceled(cancellation);
            try
            {
                var result = work(job);
                return () => done.SetResult(result);
            }
            catch (Exception error)
            {
                return () => done.SetException(error);
            }
        }
    }

    /// <summary>The time that threads have spent for each user since the last call.</summary>
    public Dictionary<string, TimeSpan> TakeUsage()
    {
        lock (gate)
        {
            foreach (var job in running)
                CountUsage(job);
            var taken = usage;
            usage = [];
            return taken;
        }
    }

    /// <summary>
    /// Idle threads end now. The others end with their ranges, which their grains have cancelled.
    /// </summary>
    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            while (idleWorkers.TryPop(out var worker))
                worker.Wake(null);
        }

        results.Dispose();
    }

    /// <summary>Gives each free core to the job whose turn it is. The caller holds the lock.</summary>
    private void GrantTurns()
    {
        while (busy < threads && queue.Count > 0)
        {
            var (job, user) = queue.Take();
            busy++;
            running.Add(job);
            job.User = user;
            job.TurnStarted = Stopwatch.GetTimestamp();
            job.CountedUntil = job.TurnStarted;
            job.Worker ??= idleWorkers.TryPop(out var idle) ? idle : new(this);
            job.Worker.Wake(job);
        }

        isContended = queue.Count > 0 && queue.StudyCount > 1;
    }

    private void EndTurn(Job job)
    {
        busy--;
        running.Remove(job);
        CountUsage(job);
        queue.Finish(job.StudyId, job.User, Stopwatch.GetElapsedTime(job.TurnStarted));
        GrantTurns();
    }

    private void CountUsage(Job job)
    {
        var now = Stopwatch.GetTimestamp();
        usage[job.User] = usage.GetValueOrDefault(job.User) + Stopwatch.GetElapsedTime(job.CountedUntil, now);
        job.CountedUntil = now;
    }

    private void Pause(Job job)
    {
        lock (gate)
        {
            queue.AddAgain(job.StudyId, PausedRank, job);
            EndTurn(job);
        }

        job.Worker!.WaitForJob();
    }

    private void Finish(Job job, Action deliver)
    {
        var elapsed = Stopwatch.GetElapsedTime(job.TurnStarted);
        int waiting;
        lock (gate)
        {
            waiting = queue.Count;
            if (isDisposed || idleWorkers.Count >= threads)
                job.Worker!.Wake(null);
            else
                idleWorkers.Push(job.Worker!);
            EndTurn(job);
        }

        results.Add(deliver, elapsed, waiting);
    }

    private sealed class Job(ComputePool pool, string studyId, Func<IPausable, Action> execute) : IPausable
    {
        public string StudyId => studyId;

        /// <summary>The thread that runs it, from its first turn on.</summary>
        public Worker? Worker { get; set; }

        /// <summary>The user from whose share its latest turn came.</summary>
        public string User { get; set; } = "";

        public long TurnStarted { get; set; }

        public long CountedUntil { get; set; }

        public long PausedTicks { get; private set; }

        /// <summary>Does the work, and gives what hands its result to the caller.</summary>
        public Action Execute() => execute(this);

        public void PauseIfDue()
        {
            if (!pool.isContended || Stopwatch.GetElapsedTime(TurnStarted) < GrainTiming.TimeSlice)
                return;
            var pausedAt = Stopwatch.GetTimestamp();
            pool.Pause(this);
            PausedTicks += Stopwatch.GetTimestamp() - pausedAt;
        }
    }

    /// <summary>
    /// A thread that waits until it is given a job, or its paused job is given another turn.
    /// </summary>
    private sealed class Worker
    {
        private readonly object signal = new();
        private Job? granted;
        private bool isWoken;

        public Worker(ComputePool pool) =>
            new Thread(() => Work(pool), StackBytes)
            {
                IsBackground = true,
                Name = "simulation",
            }.UnsafeStart();

        /// <summary>With null, the thread ends.</summary>
        public void Wake(Job? job)
        {
            lock (signal)
            {
                granted = job;
                isWoken = true;
                Monitor.Pulse(signal);
            }
        }

        public Job? WaitForJob()
        {
            lock (signal)
            {
                while (!isWoken)
                    Monitor.Wait(signal);
                var job = granted;
                granted = null;
                isWoken = false;
                return job;
            }
        }

        private void Work(ComputePool pool)
        {
            while (RunNext(pool)) { }
        }

        /// <summary>
        /// In a frame of its own, or an idle thread would keep its last job's summary alive.
        /// </summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private bool RunNext(ComputePool pool)
        {
            if (WaitForJob() is not { } job)
                return false;
            pool.Finish(job, job.Execute());
            return true;
        }
    }
}
