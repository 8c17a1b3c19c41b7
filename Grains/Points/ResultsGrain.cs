using Orleans.Concurrency;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Storage;

namespace Orleans.Sim.Grains.Points;

[Reentrant, StatelessWorker(1), GrainType("results")]
internal sealed class ResultsGrain(Store store) : IResultsGrain
{
    public async Task<PointAnswer?> Read(string pointKey, long replicates) =>
        (await Ledger(pointKey)).AnswerFor(replicates);

    public async Task<PointAnswer?> ReadFor(string studyId, string pointKey, long replicates)
    {
        var ledger = await Ledger(pointKey);
        return ledger.IsUsedBy(studyId) ? ledger.AnswerFor(replicates) : null;
    }

    public async Task<PointPreview?> Preview(string studyId, string pointKey, long replicates)
    {
        var ledger = await Ledger(pointKey);
        if (!ledger.IsUsedBy(studyId))
            return null;
        var complete = ledger.AnswerFor(replicates);
        var answer = complete ?? ledger.AnswerSoFar(replicates);
        return answer is null ? null : new(answer.WithoutRecords(), IsComplete: complete is not null);
    }

    private async Task<PointLedger> Ledger(string pointKey) =>
        PointLedger.FromBytes(await store.Point(pointKey).Read());
}
