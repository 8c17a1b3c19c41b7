using System.Net;
using System.Net.Http.Json;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Api;
using Orleans.Sim.Silo.Clustered;
using Orleans.Sim.Silo.Security;

namespace Orleans.Sim.Silo.Access;

/// <summary>A request to a path under /api, with a body to send as JSON.</summary>
internal sealed record ApiRequest(HttpMethod Method, string Path, object? Body = null)
{
    /// <summary>After this long the silo counts as dead, and the request is made again.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The body is held back until the silo asks for it, so that a refusal comes at once.</summary>
    public bool IsLarge { get; init; }
}

/// <summary>What a silo answered.</summary>
/// <param name="Content">Null if the caller has no such study.</param>
/// <param name="Problem">What the silo said in that case.</param>
/// <param name="ExtendTimeout">Starts the request's timeout again, while a long body is arriving.</param>
/// <param name="Cancellation">Cancelled by that timeout too.</param>
internal sealed record ApiReply(
    HttpContent? Content,
    Problem? Problem,
    Action ExtendTimeout,
    CancellationToken Cancellation
);

/// <summary>
/// A user's link to a web port. Every request is safe to repeat, so it repeats them through faults.
/// </summary>
internal sealed class WebConnection : IDisposable
{
    private readonly UserFile user;
    private readonly OutageRetry retry;
    private readonly HttpClient http;
    private volatile string? certificateFault;

    public WebConnection(UserFile user, OutageRetry retry)
    {
        this.user = user;
        this.retry = retry;
        var authority = user.Ca is null ? null : Credentials.LoadAuthority(user.Ca);
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = !user.Url.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            Expect100ContinueTimeout = TimeSpan.FromSeconds(10),

            // The address may come to stand for other silos.
            PooledConnectionLifetime = TimeSpan.FromMinutes(1),
        };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, errors) =>
        {
            certificateFault = Judge(certificate as X509Certificate2, errors, authority);
            return certificateFault is null;
        };
        http = new(handler) { BaseAddress = new($"{user.Address}/api/"), Timeout = Timeout.InfiniteTimeSpan };
        http.DefaultRequestHeaders.Authorization = new("Bearer", user.Token);
        http.DefaultRequestHeaders.Add(ApiJson.ReleaseHeader, SiloIdentity.OwnRelease);
    }

    /// <exception cref="UnreachableException">The cluster refused us, or did not answer in time.</exception>
    public Task<T> Send<T>(
        Func<ApiRequest> request,
        Func<ApiReply, Task<T>> read,
        CancellationToken cancellation
    ) =>
        retry.Run(
            () => SendOnce(request(), read, cancellation),
            Cause,
            _ => Task.CompletedTask,
            cancellation
        );

    public UnreachableException NotACluster() =>
        new(
            $"{user.Address} answers, but not as an Orleans.Sim cluster does. Check 'url' in your cluster file.",
            isRefusal: true
        );

    public void Dispose() => http.Dispose();

    private static string? Judge(
        X509Certificate2? certificate,
        SslPolicyErrors errors,
        X509Certificate2? authority
    )
    {
        if (certificate is null)
            return "is missing";
        if (authority is not null)
            return Credentials.Judge(certificate, authority);
        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors))
            return "has expired or is from a CA that this machine does not trust, and no 'ca' is given";
        return errors == SslPolicyErrors.None ? null : "is for another host name";
    }

    private async Task<T> SendOnce<T>(
        ApiRequest request,
        Func<ApiReply, Task<T>> read,
        CancellationToken cancellation
    )
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExtendTimeout();
        using var message = new HttpRequestMessage(request.Method, request.Path);
        if (request.Body is { } body)
        {
            message.Content = new ByteArrayContent(
                JsonSerializer.SerializeToUtf8Bytes(body, ApiJson.Options)
            );
            message.Content.Headers.ContentType = new("application/json");
            message.Headers.ExpectContinue = request.IsLarge;
        }

        using var response = await Exchange(message, timeout.Token);
        var isFromSilo = response.Headers.Contains(ApiJson.ReleaseHeader);
        if (response.IsSuccessStatusCode && isFromSilo)
            return await read(new(response.Content, null, ExtendTimeout, timeout.Token));
        if (!isFromSilo)
            throw FromProxy(response.StatusCode);
        var problem = (await response.Content.ReadFromJsonAsync<Problem>(ApiJson.Options, timeout.Token))!;
        return problem.Title is Problem.Unknown or Problem.Deleted
            ? await read(new(null, problem, ExtendTimeout, timeout.Token))
            : throw problem.ToException();

        void ExtendTimeout() => timeout.CancelAfter(request.Timeout);
    }

    private async Task<HttpResponseMessage> Exchange(
        HttpRequestMessage message,
        CancellationToken cancellation
    )
    {
        try
        {
            return await http.SendAsync(message, HttpCompletionOption.ResponseHeadersRead, cancellation);
        }
        catch (HttpRequestException) when (certificateFault is { } fault)
        {
            throw new UnreachableException(
                $"Refused: the certificate of {user.Address} {fault}. Check 'url', "
                    + "or ask the cluster's operator for a new file.",
                isRefusal: true
            );
        }
    }

    /// <summary>
    /// A load balancer answers for itself while it has no silo, and may have limits of its own.
    /// </summary>
    private Exception FromProxy(HttpStatusCode status) =>
        (int)status switch
        {
            413 => new RefusedException(
                $"The study is too large for the proxy at {user.Address}. Ask its operator to allow larger requests."
            ),
            404 or 408 or 429 or >= 500 => new TransientException(
                $"{user.Address} answers with HTTP status {(int)status}, and not from a silo."
            ),
            _ => NotACluster(),
        };

    private string Cause(Exception error) =>
        error is TransientException
            ? error.Message
            : $"The cluster at {user.Address} does not answer. "
                + "Check that this machine can reach that address, and that a silo runs there with --web-port.";
}
