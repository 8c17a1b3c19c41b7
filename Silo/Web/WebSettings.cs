using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Clustered;
using Orleans.Sim.Silo.Security;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Web;

/// <summary>A silo's web port.</summary>
/// <param name="Port">With 0, any free one.</param>
/// <param name="Certificate">What it shows to clients.</param>
/// <param name="Exporter">Writes the results that the page offers.</param>
internal sealed record WebSettings(int Port, WebCertificate Certificate, ResultsExporter Exporter);

/// <summary>A certificate with its key, and those of the authorities between it and its root.</summary>
internal sealed record WebCertificate(
    WebPortKind Kind,
    X509Certificate2 Own,
    X509Certificate2Collection Chain
)
{
    /// <summary>
    /// The site's certificate and key, each a path or PEM text; or with neither, the cluster's.
    /// </summary>
    public static WebCertificate Choose(Cluster cluster, string? certificate, string? key)
    {
        if (certificate is not null && key is not null)
            return LoadSite(certificate, key);
        if (certificate is not null || key is not null)
            throw new InputException(
                "--web-certificate and --web-key go together. Give both, or neither for the cluster's own certificate."
            );
        return cluster.Credentials is { } credentials
            ? new(WebPortKind.ClusterCertificate, credentials.Member, [])
            : throw new InputException(
                "The web port serves only HTTPS, and this cluster has TLS off. Give --web-certificate and --web-key."
            );
    }

    private static WebCertificate LoadSite(string certificate, string key)
    {
        var pem = Read(certificate, "--web-certificate");
        try
        {
            X509Certificate2Collection chain = [];
            chain.ImportFromPem(pem);
            using var paired = X509Certificate2.CreateFromPem(pem, Read(key, "--web-key"));
            if (paired.NotAfter < DateTime.Now)
                throw new InputException(
                    $"The web certificate expired on {paired.NotAfter.ToUniversalTime():yyyy-MM-dd}. Renew it."
                );
            chain.RemoveAt(0);
            return new(WebPortKind.SiteCertificate, Credentials.ForTls(paired), chain);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(
                "--web-certificate must be a PEM file that starts with the site's certificate, "
                    + "and --web-key that certificate's key, in PEM and with no passphrase."
            );
        }
    }

    private static string Read(string source, string flag)
    {
        try
        {
            return Credentials.ReadPem(source);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{flag}: the file {Credentials.NameOf(source)} is missing, or cannot be read by this user."
            );
        }
    }
}
