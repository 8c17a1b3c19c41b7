using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Orleans.Sim.Silo.Web;

/// <summary>
/// What one user may ask of one silo, for one kind of request. Each user has an allowance of their own, so
/// nobody can use up another's.
/// </summary>
/// <param name="What">The kind of request, in the plural.</param>
/// <param name="PerSecond">The lasting rate. A burst may take five seconds' worth at once.</param>
/// <param name="AtOnce">How many may be under way.</param>
/// <param name="Queued">How many more may wait for those.</param>
internal sealed record RequestLimits(string What, int PerSecond, int AtOnce, int Queued)
{
    public const int SubmissionBytes = 64 << 20;
    public const int OtherBytes = 256 << 10;

    private const int BurstSeconds = 5;

    public static RequestLimits Usual { get; } = new("requests", 100, 512, 0);

    public static RequestLimits Submissions { get; } = new("submissions", 20, 2, 256);

    /// <summary>A search reads one point after another, as fast as the network allows.</summary>
    public static RequestLimits Answers { get; } = new("requests for answers", 1000, 8, 256);

    public static RequestLimits Previews { get; } = new("requests for outcomes", 5, 1, 16);

    public static RequestLimits Exports { get; } = new("requests for reports and tables", 2, 1, 4);

    /// <summary>These count for each network address.</summary>
    public static RequestLimits WithoutToken { get; } = new("requests without a good token", 50, 512, 0);

    public static string TooLarge { get; } =
        $"The request is too large. A submission may have {SubmissionBytes >> 20} MiB, which holds "
        + $"{(SubmissionBytes >> 20) * 3 / 4} MiB of files, and any other request {OtherBytes >> 10} KiB.";

    public static void AddTo(IServiceCollection services) =>
        services.AddRateLimiter(options =>
        {
            options.GlobalLimiter = PartitionedRateLimiter.CreateChained(
                PartitionedRateLimiter.Create<HttpContext, Allowance>(context =>
                    RateLimitPartition.GetTokenBucketLimiter(Allowance.Of(context), each =>
                        each.Limits.Rate()
                    )
                ),
                PartitionedRateLimiter.Create<HttpContext, Allowance>(context =>
                    RateLimitPartition.GetConcurrencyLimiter(Allowance.Of(context), each =>
                        each.Limits.Concurrency()
                    )
                )
            );
            options.OnRejected = (rejected, _) =>
                new(
                    Refusals.Write(
                        rejected.HttpContext,
                        StatusCodes.Status429TooManyRequests,
                        Allowance.Of(rejected.HttpContext).Limits.Exceeded()
                    )
                );
        });

    private TokenBucketRateLimiterOptions Rate() =>
        new()
        {
            TokenLimit = BurstSeconds * PerSecond,
            TokensPerPeriod = PerSecond,
            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
        };

    private ConcurrencyLimiterOptions Concurrency() => new() { PermitLimit = AtOnce, QueueLimit = Queued };

    private string Exceeded() =>
        $"Too many {What}: the limit is {PerSecond:N0} a second, and {AtOnce + Queued:N0} at once. "
        + "Wait a moment and try again.";

    private sealed record Allowance(string Holder, RequestLimits Limits)
    {
        public static Allowance Of(HttpContext context) =>
            context.User.Identity?.Name is { } user
                ? new(user, context.GetEndpoint()?.Metadata.GetMetadata<RequestLimits>() ?? Usual)
                : new($"{context.Connection.RemoteIpAddress}", WithoutToken);
    }
}
