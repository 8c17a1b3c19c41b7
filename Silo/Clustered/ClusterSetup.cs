using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Security;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Clustered;

/// <summary>What <c>cluster init</c> was asked for.</summary>
internal sealed record SetupRequest(
    string Folder,
    string? Name,
    string? Redis,
    string? Azure,
    bool Renew,
    bool SkipCheck
);

internal sealed record SetupOutcome(
    string Path,
    string Name,
    string Storage,
    bool IssuedCertificate,
    IReadOnlyList<string> Warnings
);

internal static partial class ClusterSetup
{
    /// <summary>
    /// Safe to repeat: the name and certificates are kept, and nothing is written unless the storage works.
    /// </summary>
    public static async Task<SetupOutcome> Run(SetupRequest request)
    {
        var folder = request.Folder;
        var path = Path.Combine(request.Folder, ClusterFile.FileName);
        var own = new TlsSources(
            In(CertificateAuthority.CaCertificate),
            In(CertificateAuthority.MemberCertificate),
            In(CertificateAuthority.MemberKey)
        );
        var old = File.Exists(path) ? ClusterFile.Read(path) : ClusterFile.Empty with { Tls = own };
        if (request.Name is not null && old.Name is not null && request.Name != old.Name)
            throw new InputException(
                $"{path} is for the cluster {old.Name}, and its results are stored under that name. "
                    + "Use another folder for a new one."
            );

        var file = old.WithStorage(ClusterFile.Variable("REDIS"), ClusterFile.Variable("AZURE"))
            .WithStorage(request.Redis, request.Azure) with
        {
            Name = old.Name
                ?? request.Name
                ?? ClusterFile.Variable("NAME")
                ?? $"sim-{RandomNumberGenerator.GetHexString(8, lowercase: true)}",
        };
        var backend = file.Backend();
        if (file != old && File.Exists(path) && !HoldsOnlySettings(path))
        {
            throw new InputException(
                $"These settings would replace {path}, which is your own or has your comments, so it is "
                    + "left as it is. Make the change in that file, or choose another folder."
            );
        }

        var warnings = request.SkipCheck ? [] : (await backend.Check()).Warnings;
        try
        {
            Directory.CreateDirectory(folder);

            // Certificates that the user has put elsewhere are theirs to renew.
            var issued =
                file.Tls == own
                && CertificateAuthority.Ensure(folder, file.Name!, request.Renew, DateTimeOffset.UtcNow);
            if (file != old)
                file.Write(folder);
            return new(path, file.Name!, backend.Description, issued, warnings);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FatalException(
                $"Cannot write to {folder}: {error.Message.TrimEnd('.')}. Choose a folder that you can write to."
            );
        }

        string In(string name) => Path.Combine(Path.GetDirectoryName(path) ?? "", name);
    }

    /// <summary>
    /// Writing the file again keeps its settings, but would lose a user's comments or link.
    /// </summary>
    private static bool HoldsOnlySettings(string path)
    {
        var lines = File.ReadAllLines(path);
        return new FileInfo(path).LinkTarget is null
            && lines is [var first, ..]
            && first.StartsWith("# An Orleans.Sim cluster.", StringComparison.Ordinal)
            && !lines.Skip(1).Any(line => Comment().IsMatch(line));
    }

    /// <summary>A comment outside quotes, other than the one that the tool writes beside the name.</summary>
    [GeneratedRegex(
        """^([^"]|"(\\.|[^"\\])*")*(?<!\S)#(?! results are stored under this name, so keep it$)"""
    )]
    private static partial Regex Comment();
}
