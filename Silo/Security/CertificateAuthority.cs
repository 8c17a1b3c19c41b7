using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Security;

/// <summary>
/// A cluster's private CA, and the one certificate that it issues to silos and clients alike.
/// </summary>
internal static class CertificateAuthority
{
    public const string CaCertificate = "ca.crt",
        CaKey = "ca.key",
        MemberCertificate = "member.crt",
        MemberKey = "member.key";

    private const int CaYears = 20,
        MemberYears = 2;

    /// <summary>
    /// Makes what the folder lacks, and a new member certificate if asked or the old one is of no use. True
    /// if it issued one.
    /// </summary>
    public static bool Ensure(string folder, string clusterName, bool renew, DateTimeOffset now)
    {
        string In(string name) => Path.Combine(folder, name);
        if (!File.Exists(In(CaCertificate)))
        {
            OwnCertificates.CheckMember(In(MemberCertificate), In(MemberKey));
            OwnCertificates.CheckAuthorityKey(In(CaKey), In(MemberCertificate));
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            var request = new CertificateRequest($"CN={clusterName} CA", key, HashAlgorithmName.SHA256);
            request.CertificateExtensions.Add(
                X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0)
            );
            request.CertificateExtensions.Add(
                new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true)
            );
            request.CertificateExtensions.Add(
                new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false)
            );
            using var created = request.CreateSelfSigned(now.AddDays(-1), now.AddYears(CaYears));
            Save(created, key, In(CaCertificate), In(CaKey));
        }

        if (!renew && Credentials.Works(new(In(CaCertificate), In(MemberCertificate), In(MemberKey))))
            return false;

        OwnCertificates.CheckMember(In(MemberCertificate), In(MemberKey));
        using var authority = Load(In(CaCertificate), In(CaKey));
        using var memberKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var member = new CertificateRequest($"CN={clusterName} member", memberKey, HashAlgorithmName.SHA256);
        member.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        member.CertificateExtensions.Add(
            new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true)
        );
        member.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension(
                [new("1.3.6.1.5.5.7.3.1"), new("1.3.6.1.5.5.7.3.2")],
                critical: false
            )
        );
        member.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false)
        );

        // Starting earlier forgives a node whose clock is behind.
        var from = Later(now.AddHours(-12), authority.NotBefore);
        var to = Earlier(now.AddYears(MemberYears), authority.NotAfter);
        using var issued = member.Create(authority, from, to, RandomNumberGenerator.GetBytes(16));
        Save(issued, memberKey, In(MemberCertificate), In(MemberKey));
        return true;
    }

    private static DateTimeOffset Later(DateTimeOffset a, DateTimeOffset b) => a > b ? a : b;

    private static DateTimeOffset Earlier(DateTimeOffset a, DateTimeOffset b) => a < b ? a : b;

    private static X509Certificate2 Load(string certificate, string key)
    {
        try
        {
            var authority = X509Certificate2.CreateFromPemFile(certificate, key);
            return authority.NotAfter > DateTime.Now ? authority : throw new CryptographicException();
        }
        catch (Exception error)
            when (error is FileNotFoundException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"No certificate can be issued: {key} is missing or is not the key of {certificate}, "
                    + "or that has expired. "
                    + $"Restore the key; or stop every silo, delete {certificate} and run this again for a "
                    + "new CA. The results are kept either way."
            );
        }
    }

    /// <summary>The key goes first, so that a certificate on disk always has one.</summary>
    private static void Save(X509Certificate2 certificate, ECDsa key, string certificatePath, string keyPath)
    {
        PrivateFile.Write(keyPath, key.ExportPkcs8PrivateKeyPem() + "\n");
        File.WriteAllText(certificatePath, certificate.ExportCertificatePem() + "\n");
    }
}
