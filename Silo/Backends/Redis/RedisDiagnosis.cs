using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using StackExchange.Redis;

namespace Orleans.Sim.Silo.Backends.Redis;

/// <summary>
/// Finds out why Redis cannot be used. The driver reports most faults alike, so this repeats the steps of a
/// connection one at a time. Each answer completes a sentence that begins "Redis at HOST:PORT".
/// </summary>
internal sealed class RedisDiagnosis(ConfigurationOptions settings, string clusterName)
{
    public const string Full =
        "is full, so no more results can be stored. Free memory with 'orleans-sim delete ID', or raise its maxmemory.";

    private const string NoAnswer =
        "does not answer. Check that it is running, and that the host and the port are right.";

    private static readonly TimeSpan StepLimit = TimeSpan.FromSeconds(2);

    private readonly EndPoint endpoint = settings.EndPoints[0];

    private string Host =>
        endpoint is DnsEndPoint named ? named.Host : ((IPEndPoint)endpoint).Address.ToString();

    /// <summary>
    /// Null unless the text holds one of Redis' own error codes. The text itself is never passed on.
    /// </summary>
    public string? ExplainReply(string text) =>
        text switch
        {
            _ when text.Contains("OOM command not allowed") => Full,
            _ when text.Contains("WRONGPASS") || text.Contains("invalid password") => settings.User is null
                ? "refused the password. Check password=, and add user=NAME if Redis has ACL users."
                : "refused the password for that user, or the user is unknown or off. Check user= and password=.",
            _ when text.Contains("NOAUTH") =>
                "needs a password. Add ,password=SECRET to the connection string.",
            _ when text.Contains("without any password configured") =>
                "was given a password, but has none. Remove password=.",
            _ when text.Contains("NOPERM")
                    || text.Contains("user executing the script")
                    || text.Contains("ACL failure") =>
                "has an ACL that forbids a key or a command of this user. "
                    + $"Allow it '~{clusterName}/* +@all -@dangerous', "
                    + "or choose a cluster name that its ACL allows with 'cluster init --name'.",
            _ when text.Contains("READONLY") || text.Contains("issued to a replica") =>
                "is a read-only replica. Give the address of the primary.",
            _ when text.Contains("MISCONF") =>
                "refuses writes because it cannot save to its disk. See its log.",
            _ when text.Contains("DB index is out of range") =>
                "has no database of that number. Check defaultDatabase=.",
            _ when text.Contains("DENIED") =>
                "is in protected mode, which refuses other machines. Give it a password.",
            _ => null,
        };

    public async Task<string> ExplainFailure(Exception error)
    {
        if (error is RedisServerException && ExplainReply(error.Message) is { } refusal)
            return refusal;
        return await FindConnectionFault()
            ?? ExplainReply(error.Message)
            ?? (
                error is RedisServerException
                    ? $"refused a write ({error.Message.Split(' ')[0]}). It must be a primary that allows scripts."
                    : NoAnswer
            );
    }

    private static bool IsBrokenLink(Exception error) =>
        error is IOException or SocketException or OperationCanceledException or AuthenticationException;

    private static async Task<string?> Ask(Stream stream, params string[] command)
    {
        using var limit = new CancellationTokenSource(StepLimit);
        var words = command.Select(word => $"${Encoding.UTF8.GetByteCount(word)}\r\n{word}\r\n");
        try
        {
            await stream.WriteAsync(
                Encoding.UTF8.GetBytes($"*{command.Length}\r\n{string.Concat(words)}"),
                limit.Token
            );
            using var reader = new StreamReader(stream, leaveOpen: true);
            return await reader.ReadLineAsync(limit.Token) is ['+' or '-', ..] reply ? reply : null;
        }
        catch (Exception error) when (IsBrokenLink(error))
        {
            return null;
        }
    }

    private async Task<string?> FindConnectionFault()
    {
        try
        {
            return await (settings.Ssl ? TryTls() : TryPlain());
        }
        catch (SocketException error)
            when (error.SocketErrorCode is SocketError.HostNotFound or SocketError.TryAgain)
        {
            return "cannot be found: its host name is not known. Check the spelling.";
        }
        catch (Exception error) when (IsBrokenLink(error))
        {
            return NoAnswer;
        }
    }

    private async Task<string?> TryPlain()
    {
        await using var stream = await Connect();
        if (await Ask(stream, "PING") is { } reply)
            return await TrySignIn(stream, reply);

        await using var secure = new SslStream(await Connect());
        return (await Handshake(secure)).HasCertificate
            ? "speaks TLS. Add ,ssl=true to the connection string, or write rediss://."
            : NoAnswer;
    }

    private async Task<string?> TryTls()
    {
        await using var secure = new SslStream(await Connect());
        var (hasCertificate, certificateFault) = await Handshake(secure);
        if (certificateFault is not null)
            return certificateFault;
        if (secure.IsAuthenticated && await Ask(secure, "PING") is { } reply)
            return await TrySignIn(secure, reply);
        if (hasCertificate)
            return "ended the TLS connection, as it does when it wants a client certificate. "
                + "Set 'tls-auth-clients no'.";

        // This sends no password, since the link is not encrypted.
        await using var plain = await Connect();
        return await Ask(plain, "PING") is null
            ? NoAnswer
            : "does not speak TLS on that port. Give its TLS port, or remove ssl=true.";
    }

    private async Task<string?> TrySignIn(Stream stream, string replyToPing)
    {
        if (settings.Password is not { } password)
            return ExplainReply(replyToPing);
        var reply = await Ask(
            stream,
            settings.User is { } user ? ["AUTH", user, password] : ["AUTH", password]
        );
        return ExplainReply(reply ?? "") ?? ExplainReply(await Ask(stream, "PING") ?? "");
    }

    private async Task<(bool HasCertificate, string? Fault)> Handshake(SslStream secure)
    {
        (bool HasCertificate, string? Fault) seen = (false, null);
        var options = new SslClientAuthenticationOptions
        {
            TargetHost = settings.SslHost ?? Host,
            RemoteCertificateValidationCallback = (_, _, chain, errors) =>
            {
                seen = (true, ExplainCertificate(chain, errors));
                return errors == SslPolicyErrors.None;
            },
        };
        using var limit = new CancellationTokenSource(StepLimit);
        await secure
            .AuthenticateAsClientAsync(options, limit.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return seen;
    }

    private string? ExplainCertificate(X509Chain? chain, SslPolicyErrors errors)
    {
        if (chain?.ChainStatus.Any(status => status.Status == X509ChainStatusFlags.NotTimeValid) == true)
            return "has a TLS certificate that has expired, or is not valid yet. Renew it, "
                + "or check this machine's clock.";
        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors))
        {
            return "has a TLS certificate from an authority that this machine does not trust. Add the authority to "
                + "the system's store; on Linux, SSL_CERT_FILE may name its file.";
        }

        return errors == SslPolicyErrors.None
            ? null
            : $"has a TLS certificate that is not for {settings.SslHost ?? Host}. "
                + "Add ,sslHost=NAME with the name in it.";
    }

    private async Task<Stream> Connect()
    {
        var port = endpoint is DnsEndPoint named ? named.Port : ((IPEndPoint)endpoint).Port;
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var limit = new CancellationTokenSource(StepLimit);
        try
        {
            // These are the driver's defaults for a host that is given without a port.
            await socket.ConnectAsync(
                Host,
                port != 0 ? port
                    : settings.Ssl ? 6380
                    : 6379,
                limit.Token
            );
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch (Exception)
        {
            socket.Dispose();
            throw;
        }
    }
}
