using Orleans.Sim.Simulation.Studies;
using Orleans.Sim.Simulation.Thresholds;

namespace Orleans.Sim.Grains.Studies;

/// <summary>
/// Keeps a bounded number of a study's points under way, so that memory does not grow with the sweep.
/// It runs on its grain's scheduler, so nothing here is concurrent.
/// </summary>
internal sealed class PointWindow(
    Study study, StudyRecord record, IGrainFactory grains, Workforce workforce, Instruments instruments, TimeProvider clock) : IStudyWork
{
    /// <summary>Cheap points wait mostly on storage, which serves many at once for the price of one.</summary>
    private const int FewestPoints = 128;

    /// <summary>About a second's worth of polls for one grain.</summary>
    private const double PollsPerSecond = 2000;

    /// <summary>Bounds the memory that the summaries of points with long series take.</summary>
    private const long MostSeriesRows = 500_000;

    private readonly VisitingOrder order = new(record.Points);
    private readonly Queue<long> resumed = new(record.Open.Keys.Order());
    private readonly LinkedList<IPointGrain> asked = [];
    private readonly TaskCompletionSource ended = new();
    private readonly long seriesRows = 1 + (study.At(0).Point.RecordedTimes().Length * study.Setup.SpeciesCount);
    private int driven;
    private bool isClosed;

    public Task Ended => ended.Task;

    private bool IsOver => isClosed || Ended.IsCompleted;

    /// <summary>Starts points until the window is full. Its size follows the cluster's.</summary>
    public void Fill()
    {
        var threads = workforce.Threads;
        var size = Math.Clamp(MostSeriesRows / seriesRows, 2L * threads, Math.Max(FewestPoints, 3L * threads));
        List<long> admitted = [];
        while (!IsOver && driven < size && (resumed.Count > 0 || record.Next < record.Visits))
        {
            driven++;
            admitted.Add(resumed.Count > 0 ? resumed.Dequeue() : record.Next++);
            record.Open.TryAdd(admitted[^1], 0);
        }

        foreach (var visit in admitted)
            Drive(visit).Ignore();
        if (record.Open.Count == 0 && record.Next == record.Visits)
            ended.TrySetResult();
    }

    public void Close() => isClosed = true;

    public async Task Release()
    {
        Close();
        await Task.WhenAll(asked.Select(point => point.Release(study.Id))).WaitAtMost(Pacing.LongestPoll, clock);
    }

    private async Task Drive(long visit)
    {
        try
        {
            if (!await (visit < record.Points ? SettlePoint(visit) : Search(visit)))
                return;
            record.Open.Remove(visit);
            driven--;
            Fill();
        }
        catch (Exception error)
        {
            ended.TrySetException(error as FatalException
                ?? new($"Internal fault ({error.GetType().Name}: {error.Message}). Please report this, with the study file."));
        }
    }

    private async Task<bool> SettlePoint(long visit)
    {
        var index = order.PointAt(visit);
        using var span = Traces.Point(record.Trace, visit, index);
        if (await PointSearch.Settle(
            study, study.At(index), (point, replicates) => Ask(visit, point, replicates, span?.Id)) is not { } answer)
            return false;
        record.PointsFailed += answer.Failure is null ? 0 : 1;
        instruments.PointDone(answer.Failure is null);
        return true;
    }

    private async Task<bool> Search(long visit) =>
        await ThresholdSearch.Run(study, visit - record.Points, (point, replicates) => Ask(visit, point, replicates, null)) is not null;

    private async Task<Answer?> Ask(long visit, StudyPoint point, long replicates, string? trace)
    {
        var grain = grains.GetGrain<IPointGrain>(point.Point.Key());
        var entry = asked.AddLast(grain);
        var answer = await Poll(grain, new(new(study.Id, point.Coordinates, point.Point.Until), replicates, visit, 0, default, trace));
        asked.Remove(entry);
        return answer?.For(point);
    }

    /// <summary>Repeats the call until the point has its answer, through any outage. Null if the window closes first.</summary>
    private async Task<PointAnswer?> Poll(IPointGrain grain, PointOrder wanted)
    {
        for (var failures = 0; !IsOver;)
        {
            try
            {
                // The open points share out two ranges for each thread: one running, and one ready to follow it.
                var width = Math.Max(2, (int)Math.Ceiling(2.0 * workforce.Threads / record.Open.Count));
                var patience = TimeSpan.FromSeconds(Math.Max(Pacing.ShortestPoll.TotalSeconds, record.Open.Count / PollsPerSecond));
                var reply = await grain.Advance(wanted with { Width = width, Patience = patience });
                record.Computed += reply.Computed;
                if (IsOver)
                    break;
                if (reply.Answer is not null)
                    return reply.Answer;
                (record.Open[wanted.Rank], failures) = ((double)reply.ReplicatesDone / wanted.Replicates, 0);
            }
            catch (Exception error) when (error is not FatalException)
            {
                await instruments.BeforeRetry("point", error, failures++);
            }
        }

        return null;
    }
}
