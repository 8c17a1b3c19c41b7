using System.Text.RegularExpressions;
using Orleans.Sim.Silo.Backends;
using Orleans.Sim.Silo.Backends.Redis;
using Orleans.Sim.Silo.Security;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Clustered;

/// <summary>
/// A cluster's settings as written, in cluster.yaml or the environment. A null <paramref name="Tls"/> turns
/// TLS off.
/// </summary>
internal sealed partial record ClusterFile(string? Name, string? Redis, string? Azure, TlsSources? Tls)
{
    public const string FileName = "cluster.yaml";

    private const string NameRule =
        "use 3 to 40 lower-case letters and digits, with single hyphens between them";

    public static ClusterFile Empty { get; } = new(null, null, null, new(null, null, null));

    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable($"ORLEANS_SIM_{name}") is { Length: > 0 } value ? value : null;

    public static ClusterFile Read(string path) => Read(SettingsFile.Open(path));

    public static ClusterFile Read(SettingsFile file) =>
        file.IsUsers
            ? throw new InputException(
                $"{file.Path} is a user's file, and this command needs the operator's: "
                    + $"the {FileName} that 'orleans-sim cluster init' wrote."
            )
            : file.Read("a cluster file", ["version", "name", "redis", "azure", "tls"], (section, faults) =>
                Read(section, file, faults)
            );

    /// <summary>The environment wins over the file.</summary>
    public ClusterFile WithEnvironment()
    {
        var tls = Tls ?? Empty.Tls!;
        var isOff = Variable("TLS") is { } setting
            ? setting.Equals("off", StringComparison.OrdinalIgnoreCase)
            : Tls is null;
        return WithStorage(Variable("REDIS"), Variable("AZURE")) with
        {
            Name = Variable("NAME") ?? Name,
            Tls = isOff
                ? null
                : new(
                    Variable("TLS_CA") ?? tls.Ca,
                    Variable("TLS_CERTIFICATE") ?? tls.Certificate,
                    Variable("TLS_KEY") ?? tls.Key
                ),
        };
    }

    public ClusterFile WithStorage(string? redis, string? azure) =>
        (redis ?? azure) is null ? this : this with { Redis = redis, Azure = azure };

    public IBackend Backend()
    {
        if (Name is null)
            throw new InputException(
                "No cluster is named. Give --cluster FILE, or set ORLEANS_SIM_CLUSTER or ORLEANS_SIM_NAME."
            );
        if (!LegalName().IsMatch(Name))
            throw new InputException($"{Prose.Quote(Name)} cannot name a cluster: {NameRule}.");
        return (Redis, Azure) switch
        {
            ({ } redis, null) => new RedisBackend(redis, Name),
            (null, { } azure) => new AzureBackend(azure, Name),
            _ => throw new InputException(
                "A cluster needs exactly one storage: Redis (--redis, ORLEANS_SIM_REDIS) or Azure (--azure, "
                    + "ORLEANS_SIM_AZURE)."
            ),
        };
    }

    public void Write(string folder)
    {
        var tls = Tls is null
            ? " off"
            : $"\n  ca: {Local(Tls.Ca)}\n  certificate: {Local(Tls.Certificate)}\n  key: {Local(Tls.Key)}";
        PrivateFile.Write(
            Path.Combine(folder, FileName),
            $"""
            # An Orleans.Sim cluster. This file may hold a password: keep it private.
            version: 1
            name: {Name}  # results are stored under this name, so keep it
            {(Redis is null ? "azure" : "redis")}: {SettingsFile.Quoted(Redis ?? Azure)}
            tls:{tls}

            """
        );

        string Local(string? path) => SettingsFile.Quoted(Path.GetRelativePath(folder, path ?? folder));
    }

    /// <summary>Keeps the connection string out of any log that a stray interpolation might reach.</summary>
    public override string ToString() => $"cluster {Name}";

    private static ClusterFile Read(Section file, SettingsFile source, Faults faults)
    {
        ModelReader.CheckVersion(file["version"], faults);
        var isOff = file["tls"] is YamlText word && word.AsKeyword("'tls'", ["off"], faults) is not null;
        var tls = new Section(
            file["tls"] as YamlMap ?? new(file.Place, []),
            "'tls'",
            ["ca", "certificate", "key"],
            faults
        );
        return new(
            Text(file, "name"),
            Text(file, "redis"),
            Text(file, "azure"),
            isOff ? null : new(Near("ca"), Near("certificate"), Near("key"))
        );

        string? Text(Section section, string key) => section[key].AsText($"'{key}'", faults)?.Value;

        string? Near(string key) => source.Locate(Text(tls, key));
    }

    [GeneratedRegex(@"^(?=.{3,40}\z)[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex LegalName();
}
