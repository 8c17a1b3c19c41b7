using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Logging;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Grains.Users;
using Orleans.Sim.Silo.Access;
using Orleans.Sim.Silo.Api;
using Orleans.Sim.Silo.Clustered;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Web;

/// <summary>
/// A node's web port, which carries the API and the page. It keeps nothing, so any silo can answer any
/// request.
/// </summary>
internal static class WebServer
{
    public static async Task<(WebApplication App, int Port)> Start(
        WebSettings settings,
        IPAddress address,
        ServingSilo silo,
        ILoggerFactory loggers
    )
    {
        var app = Build(settings, address, silo, loggers);
        try
        {
            await app.StartAsync();
            return (app, new Uri(app.Urls.Single()).Port);
        }
        catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
        {
            await app.DisposeAsync();
            throw new InputException(
                error is InvalidOperationException
                    ? $"The web port cannot start: {error.Message}"
                    : $"Port {settings.Port} is in use on {address}, or not allowed. Choose another with --web-port."
            );
        }
    }

    private static WebApplication Build(
        WebSettings settings,
        IPAddress address,
        ServingSilo silo,
        ILoggerFactory loggers
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(server =>
            {
                server.AddServerHeader = false;
                server.Limits.MaxRequestBodySize = RequestLimits.OtherBytes;
                var https = new HttpsConnectionAdapterOptions
                {
                    ServerCertificate = settings.Certificate.Own,
                    ServerCertificateChain = settings.Certificate.Chain,
                };
                server.Listen(address, settings.Port, port => port.UseHttps(https));
            });
        AddServices(builder.Services.AddSingleton(loggers), settings, silo);

        var app = builder.Build();
        app.Use(AddHeaders);
        app.UseMiddleware<Refusals>();
        app.UseRouting();
        app.UseAuthentication();
        app.UseRateLimiter();
        app.UseAuthorization();
        app.Use(RefuseOtherReleases);
        var api = app.MapGroup("/api");
        ApiDescription.Map(api);
        ClusterRoutes.Map(api);
        StudyRoutes.Map(api);
        PageRoutes.Map(app);
        return app;
    }

    private static void AddServices(IServiceCollection services, WebSettings settings, ServingSilo silo)
    {
        services.AddRouting().AddHttpContextAccessor().LeaveSignalsToCaller();
        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(json => ApiJson.Configure(json.SerializerOptions));
        services.AddSingleton(TimeProvider.System).AddSingleton(silo);
        services.AddSingleton(_ => new ResultsDownloads(settings.Exporter));
        services.AddSingleton(
            new TokenChecker(() => UsersGrain.Read(silo.Service<Store>().Users()), TimeProvider.System)
        );
        services.AddScoped(provider =>
        {
            var context = provider.GetRequiredService<IHttpContextAccessor>().HttpContext!;
            return new GrainStudyHost(silo, TokenAuthentication.CallerOf(context), context.RequestAborted);
        });
        TokenAuthentication.AddTo(services);
        RequestLimits.AddTo(services);
        ApiDescription.AddTo(services);
    }

    private static Task AddHeaders(HttpContext context, RequestDelegate next)
    {
        var headers = context.Response.Headers;
        headers[ApiJson.ReleaseHeader] = SiloIdentity.OwnRelease;
        headers.ContentSecurityPolicy = "default-src 'none'; frame-ancestors 'none'";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "no-referrer";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        return next(context);
    }

    /// <summary>
    /// The command works out the points' keys and decodes their summaries, which releases do differently.
    /// </summary>
    private static Task RefuseOtherReleases(HttpContext context, RequestDelegate next) =>
        context.Request.Headers[ApiJson.ReleaseHeader] is [{ } theirs] && theirs != SiloIdentity.OwnRelease
            ? Refusals.Write(
                context,
                StatusCodes.Status409Conflict,
                $"Refused: incompatible version. The cluster runs orleans-sim {SiloIdentity.OwnRelease}, "
                    + $"and this is {Prose.Quote(theirs)}. Install the cluster's release."
            )
            : next(context);
}
