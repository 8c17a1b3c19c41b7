using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Sim.Client.Tests.Clustered;
using Orleans.Sim.Tests;

namespace Orleans.Sim.Client.Tests.Users;

public sealed class WebPortFaultTests
{
    [Fact]
    public async Task A_run_through_a_sites_certificate_outlasts_the_silo_that_answers_it()
    {
        using var cluster = await LiveCluster.Create("redis");
        IssueSiteCertificate(cluster.Scratch);
        var port = StorageServer.FreePorts(1)[0];
        string[] web =
        [
            $"ORLEANS_SIM_WEB_PORT={port}",
            "ORLEANS_SIM_WEB_CERTIFICATE=site.crt",
            "ORLEANS_SIM_WEB_KEY=site.key",
        ];
        var doomed = await cluster.StartSilo(web);
        await cluster.Run(0, $"cluster user add ann --url https://127.0.0.1:{port}");
        Assert.DoesNotContain("ca:", File.ReadAllText(cluster.Scratch["ann.yaml"]));
        const string Trust = "SSL_CERT_FILE=root.crt";
        var otherName = await cluster.Run(
            3,
            "list --cluster ann.yaml",
            Trust,
            $"ORLEANS_SIM_URL=https://localhost:{port}"
        );
        Assert.Contains("another host name", otherName.Errors);

        cluster.Scratch.Write("s.yaml", SizedStudy.Slow.Yaml);
        var client = cluster.Start("run s.yaml --cluster ann.yaml --out out", Trust);
        await doomed.Process.Says(line => line.Contains("is Running"));
        await client.Says(line => line.Contains("/12 points"));
        doomed.Process.Kill();
        await cluster.StartSilo(web);

        await cluster.Ended(client, 0);
        Assert.Equal(await SizedStudy.Slow.EmbeddedTables, Tool.Tables(cluster.Scratch["out"]));
    }

    /// <summary>
    /// As a site's would, it has an authority between it and the root, which the silo must send.
    /// </summary>
    private static void IssueSiteCertificate(Scratch scratch)
    {
        var authority = X509BasicConstraintsExtension.CreateForCertificateAuthority();
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var now = DateTimeOffset.UtcNow;
        using var root = Issue("root", authority, null);
        using var middle = Issue("middle", authority, root);
        using var site = Issue("site", names.Build(), middle);
        scratch.Write("root.crt", root.ExportCertificatePem());
        scratch.Write("site.crt", $"{site.ExportCertificatePem()}\n{middle.ExportCertificatePem()}");
        scratch.Write("site.key", site.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem());

        X509Certificate2 Issue(string name, X509Extension extension, X509Certificate2 issuer)
        {
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
            request.CertificateExtensions.Add(extension);
            return issuer is null
                ? request.CreateSelfSigned(now.AddDays(-1), now.AddDays(1))
                : request.Create(issuer, now.AddDays(-1), now.AddDays(1), [1]).CopyWithPrivateKey(key);
        }
    }
}
