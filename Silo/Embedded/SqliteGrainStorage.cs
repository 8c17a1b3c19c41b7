using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Storage;
using Orleans.Storage;

namespace Orleans.Sim.Silo.Embedded;

/// <summary>
/// Grain storage on a <see cref="SqliteStore"/>. One thread takes all that is waiting as one transaction, so
/// many writes share one flush to disk, and none is acknowledged before it. After a fault it refuses
/// everything, to do no harm.
/// </summary>
internal sealed class SqliteGrainStorage : IGrainStorage, IAsyncDisposable
{
    private const int LargestBatch = 1024;

    /// <summary>
    /// After a batch of this many, more are on their way, and a short wait saves several flushes.
    /// </summary>
    private const int BusyBatch = 4;
    private static readonly TimeSpan GatheringTime = TimeSpan.FromMilliseconds(3);

    private readonly BlockingCollection<(Func<SqliteStore, bool> Apply, TaskCompletionSource Done)> waiting =
    [];

    /// <summary>Held by the one thread that is using the store.</summary>
    private readonly Lock gate = new();

    /// <summary>Null until it is opened, and once it is closed.</summary>
    private SqliteStore? served;
    private Task worker = Task.CompletedTask;
    private FatalException? fault;

    /// <summary>
    /// Takes the store over, and closes it at the end. A silo needs its storage sooner than a store may be
    /// opened.
    /// </summary>
    public void Serve(SqliteStore store) =>
        worker = Task.Factory.StartNew(
            () => Work(store),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    /// <summary>
    /// While the store is idle the caller's own thread reads, since waking another costs more than a read.
    /// </summary>
    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        return TryAtOnce(Read) ? Task.CompletedTask : Enqueue(Read);

        bool Read(SqliteStore store)
        {
            var row = store.Read(grainId.ToString());
            grainState.State = (T)(object)new StateBytes { Value = row?.Value ?? [] };
            grainState.ETag = row?.Version.ToString();
            grainState.RecordExists = row is not null;
            return true;
        }
    }

    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        Enqueue(store =>
        {
            var version = long.Parse(grainState.ETag ?? "0");
            if (!store.TryWrite(grainId.ToString(), ((StateBytes)(object)grainState.State!).Value, version))
                return false;
            grainState.ETag = $"{version + 1}";
            grainState.RecordExists = true;
            return true;
        });

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        Enqueue(store =>
        {
            store.Delete(grainId.ToString());
            grainState.ETag = null;
            grainState.RecordExists = false;
            return true;
        });

    public async ValueTask DisposeAsync()
    {
        waiting.CompleteAdding();
        await worker;
    }

    /// <summary>
    /// False if the store is busy or has failed. The queue then gives the answer, or the fault.
    /// </summary>
    private bool TryAtOnce(Func<SqliteStore, bool> read)
    {
        if (!gate.TryEnter())
            return false;
        try
        {
            return served is not null && fault is null && read(served);
        }
        catch (Exception error)
        {
            NoteFault(served!, error);
            return false;
        }
        finally
        {
            gate.Exit();
        }
    }

    private Task Enqueue(Func<SqliteStore, bool> apply)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        waiting.Add((apply, done));
        return done.Task;
    }

    private void Work(SqliteStore opened)
    {
        using var store = opened;
        lock (gate)
            served = store;
        List<(Func<SqliteStore, bool> Apply, TaskCompletionSource Done)> batch = [];
        var wasBusy = false;
        foreach (var first in waiting.GetConsumingEnumerable())
        {
            if (wasBusy)
                Thread.Sleep(GatheringTime);
            batch.Add(first);
            while (batch.Count < LargestBatch && waiting.TryTake(out var next))
                batch.Add(next);

            var applied = Transact(store, batch.Select(each => each.Apply));
            foreach (var (i, (_, done)) in batch.Index())
            {
                if (applied is null)
                    done.SetException(new FatalException(fault!.Message));
                else if (applied[i])
                    done.SetResult();
                else
                    done.SetException(new InconsistentStateException());
            }

            wasBusy = batch.Count >= BusyBatch;
            batch.Clear();
        }

        lock (gate)
            served = null;
    }

    /// <summary>Whether each operation applied, or null after a fault.</summary>
    private bool[]? Transact(SqliteStore store, IEnumerable<Func<SqliteStore, bool>> operations)
    {
        lock (gate)
        {
            if (fault is not null)
                return null;
            try
            {
                store.Begin();
                bool[] applied = [.. operations.Select(apply => apply(store))];
                store.Commit();
                return applied;
            }
            catch (Exception error)
            {
                NoteFault(store, error);
                return null;
            }
        }
    }

    private void NoteFault(SqliteStore store, Exception error) =>
        fault = error switch
        {
            SqliteException failure => store.Explain(failure),
            FatalException explained => explained,
            _ => new($"The store is damaged ({error.Message}). Use a new one."),
        };
}
