using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Simulation;
using Orleans.Sim.Simulation.Engines;

namespace Orleans.Sim.Silo.Clustered;

/// <summary>
/// What a member must have in common with every silo: the release, and the CA. A silo shows its identity as
/// its name in the membership table, where a newcomer can read it, and be told why it would be refused,
/// before it connects.
/// </summary>
internal sealed record SiloIdentity(string Release, string Authority)
{
    public const string NoTls = "none";

    /// <summary>Raise with any change to the grains' contracts.</summary>
    public const int Protocol = 4;

    /// <summary>
    /// Two builds of one version number still differ here if their messages, records or results would.
    /// </summary>
    public static string OwnRelease { get; } =
        $"{Product.Version}+p{Protocol}.f{Envelope.Format}.e{EngineCatalog.All.Sum(engine => engine.Version)}";

    public static SiloIdentity FromSiloName(string? name) =>
        name?.Split(' ') is ["orleans-sim", var release, var authority, ..]
            ? new(release, authority)
            : new("unknown", NoTls);

    public string ToSiloName() => $"orleans-sim {Release} {Authority} {Guid.NewGuid():N}";

    /// <summary>Why a silo with <paramref name="theirs"/> cannot work with us, or null if it can.</summary>
    public string? Conflict(SiloIdentity theirs, string silo) =>
        theirs.Release != Release
            ? $"Refused: incompatible version. The silo at {silo} runs orleans-sim {theirs.Release}, "
                + $"and this is {Release}. "
                + "Use one release everywhere; to upgrade, stop every silo first."
        : theirs.Authority == Authority ? null
        : Authority == NoTls
            ? $"Refused: no certificate. The silo at {silo} requires TLS, and it is off here. "
                + "Use the files that 'cluster init' wrote."
        : theirs.Authority == NoTls
            ? $"Refused: the silo at {silo} has TLS off and shows no certificate. Restart it with TLS."
        : $"Refused: our certificate is from another CA ({Authority}) than the one that the silo at {silo} "
            + $"trusts ({theirs.Authority}). "
            + "Use the same ca.crt, member.crt and member.key everywhere.";
}
