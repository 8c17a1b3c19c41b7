using System.IO.Compression;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Access;

namespace Orleans.Sim.Silo.Web;

/// <summary>
/// Writes a study's results into an empty folder, as 'results' does. It gives the report's path, or null for
/// none.
/// </summary>
internal delegate Task<string?> ResultsExporter(
    IStudyHost host,
    string id,
    string folder,
    bool withReport,
    CancellationToken cancellation
);

/// <summary>
/// The report and the tables, for a user who has only a browser. They are written to a temporary folder, so
/// they have limits that the command does not.
/// </summary>
internal sealed class ResultsDownloads(ResultsExporter export) : IDisposable
{
    private const long MostBytes = 512 << 20;

    /// <summary>
    /// The report keeps its own script and style, in an origin that can reach nothing of the page's.
    /// </summary>
    private const string ReportPolicy =
        "sandbox allow-scripts; default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
        + "script-src 'unsafe-inline'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly TimeSpan LongestWriting = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan SizeCheck = TimeSpan.FromMilliseconds(250);

    /// <summary>Writing takes a core from the simulation. One user can hold only one of these.</summary>
    private readonly SemaphoreSlim writers = new(2);

    public static void Map(RouteGroupBuilder study)
    {
        var downloads = study.MapGroup("").WithMetadata(RequestLimits.Exports, new AcceptsTokenInForm());
        string[] methods = [HttpMethods.Get, HttpMethods.Post];
        downloads
            .MapMethods("/report", methods, (string id, ResultsDownloads self, HttpContext context) =>
                self.Send(id, context, isReport: true)
            )
            .Produces<string>(contentType: "text/html")
            .WithSummary("report.html. A POST may give the token as the form field access_token");
        downloads
            .MapMethods("/tables", methods, (string id, ResultsDownloads self, HttpContext context) =>
                self.Send(id, context, isReport: false)
            )
            .Produces<Stream>(contentType: "application/zip")
            .WithSummary(
                "Every table, in a zip file. A POST may give the token as the form field access_token"
            );
    }

    public void Dispose() => writers.Dispose();

    private static IEnumerable<FileInfo> FilesUnder(DirectoryInfo folder) =>
        folder.EnumerateFiles(
            "*",
            new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = 0 }
        );

    private static bool IsTooLarge(DirectoryInfo folder)
    {
        try
        {
            return FilesUnder(folder).Sum(file => file.Length) > MostBytes;
        }
        catch (IOException)
        {
            // A file was moved into its place meanwhile.
            return false;
        }
    }

    /// <summary>The folder's hidden files are the tool's own bookkeeping.</summary>
    private static string Zip(string results, string path)
    {
        using var zip = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (
            var file in new DirectoryInfo(results).EnumerateFiles().Where(file => !file.Name.StartsWith('.'))
        )
            zip.CreateEntryFromFile(file.FullName, file.Name, CompressionLevel.Fastest);
        return path;
    }

    private async Task Send(string id, HttpContext context, bool isReport)
    {
        var folder = Directory.CreateTempSubdirectory("orleans-sim-download-");
        try
        {
            var path = await Write(id, context, folder, isReport);
            if (isReport)
                context.Response.Headers.ContentSecurityPolicy = ReportPolicy;
            var file = isReport
                ? Results.File(path, "text/html; charset=utf-8")
                : Results.File(path, "application/zip", $"{id}.zip");
            await file.ExecuteAsync(context);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Gives the path of the file to send.</summary>
    private async Task<string> Write(string id, HttpContext context, DirectoryInfo folder, bool isReport)
    {
        await writers.WaitAsync(context.RequestAborted);
        try
        {
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
            limit.CancelAfter(LongestWriting);
            var silo = context.RequestServices.GetRequiredService<ServingSilo>();
            var host = new GrainStudyHost(silo, TokenAuthentication.CallerOf(context), limit.Token);
            var results = Path.Combine(folder.FullName, "results");
            var writing = Task.Run(() => export(host, id, results, isReport, limit.Token));
            while (await Task.WhenAny(writing, Task.Delay(SizeCheck)) != writing)
            {
                if (IsTooLarge(folder))
                    await limit.CancelAsync();
            }

            var report = await writing;
            return isReport
                ? report
                    ?? throw new FatalException(
                        $"The report could not be drawn here. 'orleans-sim results {id}' says why."
                    )
                : Zip(results, Path.Combine(folder.FullName, "tables.zip"));
        }
        catch (OperationCanceledException)
        {
            throw new RefusedException(
                $"These results are too large for the page, which stops at {MostBytes >> 20} MiB or "
                    + $"{LongestWriting.TotalMinutes} minutes. "
                    + $"'orleans-sim results {id}' fetches results of any size."
            );
        }
        finally
        {
            writers.Release();
        }
    }
}
