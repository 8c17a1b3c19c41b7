using Orleans.Sim.Simulation.Statistics;

namespace Orleans.Sim.Client.Running;

internal static class ResultsReader
{
    /// <summary>Reads run ahead of the writer by this many points; fewer when each holds a long series.</summary>
    private const int ReadAhead = 256, ReadAheadWithSeries = 4;

    public static async IAsyncEnumerable<PointResult> InOrder(Study study, StudyService service)
    {
        Queue<Task<PointResult>> pending = [];
        var most = study.Setup.Record is null ? ReadAhead : ReadAheadWithSeries;
        for (long next = 0; next < study.Design.Count || pending.Count > 0;)
        {
            while (next < study.Design.Count && pending.Count < most)
                pending.Enqueue(Read(study, next++, service));
            service.Cancellation.ThrowIfCancellationRequested();
            yield return await pending.Dequeue();
        }
    }

    private static async Task<PointResult> Read(Study study, long index, StudyService service)
    {
        var point = study.At(index);
        var (summary, failure) = await service.Read(point.Point.Key(), study.Replicates) ?? throw new FatalException(
            $"The store is damaged: point {index} was finished, but is no longer in it. Restore the store from a copy, or use a new one.");
        return new(index, point, summary is null ? null : Summary.FromBytes(summary), failure is null ? null : new(failure.Replicate, failure.Reason));
    }
}
