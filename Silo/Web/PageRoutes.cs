using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;

namespace Orleans.Sim.Silo.Web;

/// <summary>
/// Serves the files of the Page folder, which are compiled into the tool. They hold nobody's data.
/// </summary>
internal static class PageRoutes
{
    private const string Folder = "page/";

    /// <summary>
    /// With trusted types required and none allowed, a browser refuses to read any text as HTML.
    /// </summary>
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        + "form-action 'self'; "
        + "base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    public static void Map(IEndpointRouteBuilder app)
    {
        var assembly = typeof(PageRoutes).Assembly;
        var types = new FileExtensionContentTypeProvider().Mappings;
        foreach (
            var resource in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith(Folder, StringComparison.Ordinal))
        )
        {
            var name = resource[Folder.Length..];
            app.MapGet(name == "index.html" ? "/" : $"/{name}", (HttpResponse response) =>
                {
                    response.Headers.ContentSecurityPolicy = Policy;
                    return Results.Stream(
                        assembly.GetManifestResourceStream(resource)!,
                        $"{types[Path.GetExtension(name)]}; charset=utf-8"
                    );
                })
                .AllowAnonymous()
                .DisableRateLimiting()
                .ExcludeFromDescription();
        }
    }
}
