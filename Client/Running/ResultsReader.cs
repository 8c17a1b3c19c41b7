using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Client.Running;

internal static class ResultsReader
{
    /// <summary>
    /// Reads run ahead of the writer by this many points; fewer when each holds a long series.
    /// </summary>
    private const int ReadAhead = 256,
        ReadAheadWithSeries = 4;

    private const int Groups = 8;

    /// <summary>
    /// With <paramref name="isPartial"/>, a point that the store lacks is pending. Otherwise it was lost, and
    /// is computed again.
    /// </summary>
    public static async IAsyncEnumerable<PointResult> InOrder(
        Study study,
        StudyService service,
        bool isPartial
    )
    {
        var most = study.PointsInMemory(study.Setup.Record is null ? ReadAhead : ReadAheadWithSeries);
        var groupSize = Math.Max(1, most / Groups);
        Queue<Task<Answer?[]>> pending = [];
        for (long index = 0, next = 0; index < study.Design.Count; )
        {
            for (; next < study.Design.Count && pending.Count < most / groupSize; next += groupSize)
                pending.Enqueue(
                    ReadGroup(study, next, (int)Math.Min(groupSize, study.Design.Count - next), service)
                );
            service.Cancellation.ThrowIfCancellationRequested();
            foreach (var found in await pending.Dequeue())
            {
                var answer = found;
                if (answer is null && !isPartial)
                    answer = await LostPoints.ReadOrRecompute(study, service, () =>
                        Read(study, index, service)
                    );
                yield return new(index, answer ?? new(study.At(index), null, null));
                index++;
            }
        }
    }

    /// <summary>An embedded store answers on the caller's thread, so each group gets its own.</summary>
    private static Task<Answer?[]> ReadGroup(Study study, long first, int count, StudyService service) =>
        Task.Run(() => Task.WhenAll(Enumerable.Range(0, count).Select(i => Read(study, first + i, service))));

    private static async Task<Answer?> Read(Study study, long index, StudyService service)
    {
        var answer = await PointSearch.Settle(study, study.At(index), service.AnswersOf(study));

        // Working the outcomes out here lets several points do so at once.
        _ = answer?.Outcomes;
        return answer;
    }
}
