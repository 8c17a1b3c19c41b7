using Orleans.Concurrency;
using Orleans.Placement;

namespace Orleans.Sim.Grains.Studies;

/// <summary>Owns a study's state. The points hold the results, so losing the last moments of this state costs only some reads.</summary>
[Reentrant, RandomPlacement, GrainType("study")]
internal sealed class StudyGrain(Store store, StudyCache studies, Workforce workforce, TimeProvider clock) : Grain, IStudyGrain, IDisposable
{
    /// <summary>Changes of state take turns, while reads and the window's work go on around them.</summary>
    private readonly SemaphoreSlim turn = new(1);
    private StoredRecord? stored;
    private StudyRecord? record;
    private PointWindow? window;
    private Task running = Task.CompletedTask;
    private IGrainTimer? keepAlive;

    private string Id => this.GetPrimaryKeyString();

    public async Task<StudyStatus> Submit(byte[] source) => (await InTurn(async () =>
    {
        var study = await studies.Admit(Id, source);
        if (record is null)
        {
            var kept = store.Source(Id);
            if (await kept.Read() is null)
                await kept.Write(() => source);
        }

        if (record?.State is not (StudyState.Running or StudyState.Done))
        {
            record ??= new() { Name = study.Name, Points = study.Design.Count, Submitted = clock.GetUtcNow() };
            await Become(StudyState.Running);
        }

        await Resume();
    }))!;

    public async Task<StudyStatus?> Watch(TimeSpan patience)
    {
        await InTurn(Resume);
        await running.WaitAtMost(patience, clock);
        return await InTurn(() => Task.CompletedTask);
    }

    public Task<StudyStatus?> Cancel() => InTurn(async () =>
    {
        if (record?.State != StudyState.Running)
            return;
        await Stop();
        await Become(StudyState.Cancelled);
    });

    public Task<byte[]?> GetSource() => store.Source(Id).Read();

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (window is null)
            return;
        window.Close();
        window = null;
        if (!stored!.IsStale)
            await stored.Write(record!.ToBytes);
    }

    public void Dispose() => turn.Dispose();

    private async Task<StudyStatus?> InTurn(Func<Task> change)
    {
        await turn.WaitAsync();
        try
        {
            if (stored is null)
            {
                var unread = store.Study(Id);
                record = await unread.Read() is { } bytes ? StudyRecord.FromBytes(bytes) : null;
                stored = unread;
            }

            await change();
            return record?.ToStatus(Id);
        }
        finally
        {
            turn.Release();
            if (stored is { IsStale: true } || record is null)
                DeactivateOnIdle();
        }
    }

    /// <summary>A state is never reported before it is stored.</summary>
    private async Task Become(StudyState state)
    {
        var old = record!.State;
        (record.State, record.Fault) = (state, null);
        try
        {
            await stored!.Write(record.ToBytes);
        }
        catch (Exception)
        {
            record.State = old;
            throw;
        }
    }

    private async Task Resume()
    {
        if (record?.State != StudyState.Running || window is not null)
            return;
        window = new(await studies.Get(Id), record, GrainFactory, workforce, clock);
        keepAlive ??= this.RegisterGrainTimer(() => Task.CompletedTask, new(Pacing.Lease, Pacing.Lease) { KeepAlive = true, Interleave = true });
        running = Supervise(window);
    }

    private async Task Stop()
    {
        (var closing, window) = (window, null);
        keepAlive?.Dispose();
        keepAlive = null;
        await (closing?.Release() ?? Task.CompletedTask);
    }

    /// <summary>Checkpoints while the window is open, and stores how it ended.</summary>
    private async Task Supervise(PointWindow supervised)
    {
        for (var failures = 0; window == supervised;)
        {
            try
            {
                supervised.Fill();
                await supervised.Ended.WaitAtMost(Pacing.Checkpoint, clock);
                if (window == supervised && !supervised.Ended.IsCompleted)
                    await stored!.Write(record!.ToBytes);
                else if (window == supervised)
                    await InTurn(() => window == supervised ? Finish(supervised) : Task.CompletedTask);
            }
            catch (FatalException fault)
            {
                await InTurn(() => Fail(fault));
            }
            catch (Exception) when (stored!.IsStale)
            {
                supervised.Close();
                window = null;
                DeactivateOnIdle();
            }
            catch (Exception)
            {
                await Task.Delay(Pacing.RetryAfter(failures++), clock);
            }
        }
    }

    private async Task Finish(PointWindow ended)
    {
        await ended.Ended;
        await Become(StudyState.Done);
        await Stop();
    }

    /// <summary>The fault may be the store's own, so the state is reported even if it cannot be stored.</summary>
    private async Task Fail(FatalException fault)
    {
        await Stop();
        (record!.State, record.Fault) = (StudyState.Failed, fault.Message);
        await stored!.Write(record.ToBytes).WaitAtMost(Pacing.LongestPoll, clock);
    }
}
