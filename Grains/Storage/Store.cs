using Orleans.Storage;

namespace Orleans.Sim.Grains.Storage;

/// <summary>The records in the silo's grain storage. The kinds and keys are part of the stored format.</summary>
internal sealed class Store(IGrainStorage storage)
{
    public StoredRecord Point(string key) => new(storage, "point", key);

    public StoredRecord Study(string id) => new(storage, "study", id);

    /// <summary>Apart from the study's progress, since it may be large and never changes.</summary>
    public StoredRecord Source(string id) => new(storage, "source", id);
}
