using Orleans.Sim.Silo.Clustered;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Access;

/// <summary>All that a user needs to reach a cluster.</summary>
/// <param name="Url">The web port, or whatever stands in front of it.</param>
/// <param name="Token">Says who the user is.</param>
/// <param name="Ca">
/// The CA to trust, as PEM text or a path. With null, the system's trust and the host name count.
/// </param>
internal sealed record UserFile(Uri Url, string Token, string? Ca)
{
    private const string FirstWords = "# Access to an Orleans.Sim cluster";

    public string Address => Url.AbsoluteUri.TrimEnd('/');

    /// <summary>Whether the variables ask for a user's way in.</summary>
    public static bool IsInEnvironment => ClusterFile.Variable("URL") is not null;

    /// <summary>The environment wins over the file, as it does over the operator's.</summary>
    public static UserFile From(SettingsFile? file)
    {
        var (url, token, ca) = file?.Read("a user's cluster file", ["version", "url", "token", "ca"], Read)
            ?? default;
        url = ClusterFile.Variable("URL") ?? url;
        token = (ClusterFile.Variable("TOKEN") ?? token)?.Trim();
        if (url is null || token is null)
        {
            throw new InputException(
                $"No {(url is null ? "address" : "token")} is given for the cluster. "
                    + "It needs 'url' and 'token' in your file, "
                    + "or ORLEANS_SIM_URL and ORLEANS_SIM_TOKEN. The cluster's operator has both for you."
            );
        }

        if (token is "" || token.Any(letter => letter is < '!' or > '~'))
            throw new InputException(
                "The token is empty, or has a space or a letter that no token has. Copy it again."
            );
        return new(CheckUrl(url), token, ClusterFile.Variable("TLS_CA") ?? file?.Locate(ca));
    }

    /// <summary>The text is not repeated in the message, since it may hold a secret.</summary>
    public static Uri CheckUrl(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url)
        && url is { Scheme: "https", UserInfo: "", Query: "", Fragment: "" }
            ? url
            : throw new InputException(
                "The cluster's address must be like https://sim.example.org:8443, with https, "
                    + "and with no name, token or '?' in it."
            );

    /// <summary>Whether a new file may take this path without destroying somebody's work.</summary>
    public static bool MayReplace(string path) =>
        !Path.Exists(path)
        || (
            new FileInfo(path) is { Exists: true, LinkTarget: null } file
            && (
                file.Length == 0
                || File.ReadLines(path).First().StartsWith(FirstWords, StringComparison.Ordinal)
            )
        );

    public string ToYaml(string userName) =>
        $"{FirstWords} for {userName}. The token is a password: keep this file private.\n"
        + $"url: {SettingsFile.Quoted(Address)}\n"
        + $"token: {Token}\n"
        + (Ca is null ? "" : $"ca: |\n  {Ca.Trim().Replace("\n", "\n  ")}\n");

    /// <summary>Keeps the token out of any log that a stray interpolation might reach.</summary>
    public override string ToString() => Address;

    private static (string? Url, string? Token, string? Ca) Read(Section file, Faults faults)
    {
        ModelReader.CheckVersion(file["version"], faults);
        return (Text("url"), Text("token"), Text("ca"));

        string? Text(string key) => file[key].AsText($"'{key}'", faults)?.Value;
    }
}
