using System.Collections.Concurrent;
using Orleans.Sim.Simulation.Studies;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Grains.Studies;

/// <summary>The studies that this silo has read, so that a message need only name one.</summary>
internal sealed class StudyCache(Store store)
{
    private const int MostKept = 64;

    private readonly ConcurrentDictionary<string, Lazy<Task<Study>>> known = new();

    public async Task<Study> Get(string id)
    {
        if (known.Count > MostKept)
            known.Clear();
        var entry = known.GetOrAdd(id, _ => new(() => Load(id)));
        try
        {
            return await entry.Value;
        }
        catch (Exception)
        {
            known.TryRemove(new(id, entry));
            throw;
        }
    }

    /// <summary>Checks a submitted study exactly as the command does, and remembers it.</summary>
    public async Task<Study> Admit(string id, byte[] source)
    {
        try
        {
            var study = await Task.Run(() => StudyReader.Read(StudySource.FromBytes(source)));
            if (study.Id != id)
                throw new RefusedException(
                    $"This release reads study {id} as another study, {study.Id}. Submit its file again with this release.");
            known[id] = new(Task.FromResult(study));
            return study;
        }
        catch (Exception error) when (error is InputException or InvalidDataException)
        {
            throw new RefusedException($"The study is not valid: {error.Message}");
        }
    }

    private async Task<Study> Load(string id)
    {
        var source = await store.Source(id).Read()
            ?? throw new FatalException($"The files of study {id} are not in the store. Submit it again.");
        try
        {
            return await Admit(id, source);
        }
        catch (RefusedException refused)
        {
            throw new FatalException(refused.Message);
        }
    }
}
