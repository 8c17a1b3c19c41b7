namespace Orleans.Sim.Silo.Backends;

/// <summary>Where a cluster keeps its membership, its reminders and its grains' state, through Orleans' own providers.</summary>
internal interface IBackend
{
    /// <summary>Names the storage, with no secret.</summary>
    string Description { get; }

    void Configure(ISiloBuilder silo);

    void Configure(IClientBuilder client);

    /// <summary>Reads and writes the storage, and gives a warning for each way in which it could lose data.</summary>
    /// <exception cref="UnreachableException">It does not answer, or refuses.</exception>
    Task<IReadOnlyList<string>> Check();
}
