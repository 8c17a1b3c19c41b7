namespace Orleans.Sim.Grains.Replicates;

/// <summary>
/// Gives each study an equal share of time, so a small one is not stuck behind a huge one: the study that has had least
/// goes next. Within a study the lowest rank goes first. Not safe for concurrent use.
/// </summary>
internal sealed class FairQueue
{
    private readonly Dictionary<string, Share> shares = [];
    private long arrivals;

    public int Count { get; private set; }

    public void Add(string studyId, long rank, Action job)
    {
        // A newcomer starts just ahead of the others, and gets no credit for the time before it came.
        if (!shares.TryGetValue(studyId, out var share))
            shares[studyId] = share =
                new() { Used = shares.Count == 0 ? TimeSpan.Zero : shares.Values.Min(each => each.Used) - Pacing.Range };
        share.Jobs.Enqueue(job, (rank, arrivals++));
        Count++;
    }

    /// <summary>The job is charged as a typical range until <see cref="Finish"/> says what it took.</summary>
    public (string StudyId, Action Job) Take()
    {
        var (studyId, share) = shares.Where(each => each.Value.Jobs.Count > 0).MinBy(each => each.Value.Used);
        (share.Used, share.Running, Count) = (share.Used + Pacing.Range, share.Running + 1, Count - 1);
        return (studyId, share.Jobs.Dequeue());
    }

    public void Finish(string studyId, TimeSpan took)
    {
        var share = shares[studyId];
        share.Used += took - Pacing.Range;
        if (--share.Running == 0 && share.Jobs.Count == 0)
            shares.Remove(studyId);
    }

    private sealed class Share
    {
        public PriorityQueue<Action, (long Rank, long Arrival)> Jobs { get; } = new();

        public TimeSpan Used { get; set; }

        public int Running { get; set; }
    }
}
