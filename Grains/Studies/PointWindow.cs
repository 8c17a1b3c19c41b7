using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Observing;
using Orleans.Sim.Grains.Replicates;
using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Grains.Studies;

/// <summary>
/// Keeps a bounded number of a study's points under way, so that memory does not grow with the sweep, and
/// shares them out among dispatchers, so that no grain's work grows with the cluster. It runs on its grain's
/// scheduler, so nothing here is concurrent.
/// </summary>
internal sealed class PointWindow(
    Study study,
    StudyRecord record,
    IGrainFactory grains,
    RangePlacement placement,
    Instruments instruments,
    TimeProvider clock
) : IStudyWork
{
    /// <summary>
    /// Cheap points wait mostly on storage, which serves many at once for the price of one.
    /// </summary>
    private const int FewestPoints = 256;

    private const int PointsInADispatcher = 256;

    /// <summary>
    /// A point may store a checkpoint each time that it is polled, so this spares the storage of a large
    /// cluster.
    /// </summary>
    private const double PollsPerSecond = 2000;

    /// <summary>Bounds the memory that the summaries of points with long series take.</summary>
    private const long MostSeriesRows = 500_000;

    private readonly Queue<long> resumed = new(record.Open.Keys.Order());
    private readonly List<Dispatcher> dispatchers = [];
    private readonly TaskCompletionSource ended = new();
    private readonly long seriesRows =
        1 + (study.At(0).Point.RecordedTimes().Length * study.Setup.SpeciesCount);
    private int threads;
    private long size;
    private bool isClosed;

    public Task Ended => ended.Task;

    private bool IsOver => isClosed || Ended.IsCompleted;

    /// <summary>Fits the window to the cluster's size, and sets every idle dispatcher to work.</summary>
    public void Fill()
    {
        threads = placement.Threads;
        size = Math.Clamp(
            MostSeriesRows / seriesRows,
            Math.Max(2L, threads),
            Math.Max(FewestPoints, 3L * threads)
        );
        while (dispatchers.Count * PointsInADispatcher < size)
            dispatchers.Add(new(dispatchers.Count, grains.GetGrain<IDispatcherGrain>(Guid.NewGuid())));

        // All are admitted before any starts, since a point's width depends on how many are open.
        var idle = dispatchers.FindAll(dispatcher => dispatcher.Visits.Count == 0);
        idle.ForEach(Admit);
        idle.ForEach(dispatcher => Feed(dispatcher).Ignore());
    }

    public void Close() => isClosed = true;

    public async Task Release()
    {
        Close();
        var busy = dispatchers.Where(dispatcher => dispatcher.Visits.Count > 0);
        await Task.WhenAll(busy.Select(dispatcher => dispatcher.Grain.Release()))
            .WaitAtMost(GrainTiming.LongestPoll, clock);
    }

    private void Admit(Dispatcher dispatcher)
    {
        var room = Math.Min(PointsInADispatcher, size - (dispatcher.Number * PointsInADispatcher));
        while (
            !IsOver && dispatcher.Visits.Count < room && (resumed.Count > 0 || record.Next < record.Visits)
        )
        {
            dispatcher.Visits.Add(resumed.Count > 0 ? resumed.Dequeue() : record.Next++);
            record.Open.TryAdd(dispatcher.Visits[^1], 0);
        }

        if (!IsOver && record.Open.Count == 0 && record.Next == record.Visits)
            ended.TrySetResult();
    }

    /// <summary>Repeats the call, through any outage, for as long as the dispatcher has work.</summary>
    private async Task Feed(Dispatcher dispatcher)
    {
        for (var failures = 0; !IsOver && dispatcher.Visits.Count > 0; )
        {
            try
            {
                // The open points share out two ranges for each thread: one running, and one ready to follow
                // it.
                var width = Math.Max(2, (int)Math.Ceiling(2.0 * threads / record.Open.Count));
                var patience = TimeSpan.FromSeconds(
                    Math.Max(GrainTiming.ShortestPoll.TotalSeconds, record.Open.Count / PollsPerSecond)
                );
                var reply = await dispatcher.Grain.Drive(
                    new(
                        study.Id,
                        [.. dispatcher.Visits],
                        width,
                        patience,
                        record.Trace,
                        record.Claims.Sponsors
                    )
                );
                record.Computed = record.Computed + reply.Computed;
                failures = 0;
                if (!IsOver)
                    RecordResult(dispatcher.Visits, reply.Visits);
                Admit(dispatcher);
            }
            catch (FatalException fault)
            {
                ended.TrySetException(fault);
            }
            catch (Exception error)
            {
                await instruments.BeforeRetry("point", error, failures++);
            }
        }
    }

    private void RecordResult(List<long> visits, VisitProgress[] news)
    {
        foreach (var (visit, (share, isFinished, hasFailed)) in visits.Zip(news))
        {
            if (isFinished)
                record.Open.Remove(visit);
            else
                record.Open[visit] = share;
            if (isFinished && visit < record.Points)
                instruments.PointDone(!hasFailed);
            record.PointsFailed += hasFailed ? 1 : 0;
        }

        visits.RemoveAll(visit => !record.Open.ContainsKey(visit));
    }

    /// <summary>One with no visits has no call out.</summary>
    private sealed record Dispatcher(int Number, IDispatcherGrain Grain)
    {
        public List<long> Visits { get; } = [];
    }
}
