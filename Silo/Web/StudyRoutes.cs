using System.ComponentModel;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using Orleans.Sim.Grains;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Studies;
using Orleans.Sim.Silo.Access;
using Orleans.Sim.Silo.Api;

namespace Orleans.Sim.Silo.Web;

internal static class StudyRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var studies = api.MapGroup("").WithTags("studies");
        studies
            .MapGet("/studies", List)
            .WithSummary("Your studies, oldest first, as 'list --json' prints them");
        studies
            .MapPost("/studies", Submit)
            .WithMetadata(
                RequestLimits.Submissions,
                new RequestSizeLimitAttribute(RequestLimits.SubmissionBytes)
            )
            .ProducesRefusal(StatusCodes.Status400BadRequest)
            .ProducesRefusal(StatusCodes.Status413PayloadTooLarge)
            .WithSummary("Checks a study and starts it. Safe to repeat");

        var study = studies
            .MapGroup("/studies/{id}")
            .AddEndpointFilter(RequireOwnStudy)
            .ProducesRefusal(StatusCodes.Status404NotFound);
        study.MapGet("", Watch).WithSummary("How far the study has come");
        study.MapDelete("", Delete).WithSummary("Starts to remove the study. It is gone once it is unknown");
        study.MapPost("/cancel", Cancel).WithSummary("Stops the study and keeps its work");
        study.MapPost("/reopen", Reopen).WithSummary("Computes points again that the storage has lost");
        study
            .MapGet("/source", Source)
            .WithMetadata(RequestLimits.Submissions)
            .WithSummary("The study as it was submitted");
        study
            .MapPost("/answers", AnswerRoute.Send)
            .WithMetadata(RequestLimits.Answers)
            .Produces<Stream>(contentType: "application/octet-stream")
            .WithSummary(
                $"Streams the stored answers of up to {AnswerStream.MostAnswers} of the study's points, "
                    + "for the command to decode"
            );
        study
            .MapGet("/outcomes", Outcomes)
            .WithMetadata(RequestLimits.Previews)
            .WithSummary("The outcomes so far, at some of the study's points");
        ResultsDownloads.Map(study);
    }

    /// <summary>
    /// Stands before every route that names a study, so that none runs for another user's. The study's grain
    /// decides, and decides again for each change.
    /// </summary>
    private static async ValueTask<object?> RequireOwnStudy(
        EndpointFilterInvocationContext call,
        EndpointFilterDelegate next
    )
    {
        var host = call.HttpContext.RequestServices.GetRequiredService<GrainStudyHost>();
        var id = (string)call.HttpContext.GetRouteValue("id")!;
        return await host.IsOwn(id)
            ? await next(call)
            : throw new UnknownStudyException(await host.WasDeleted(id));
    }

    private static async Task<List<StudyView>> List(
        GrainStudyHost host,
        [Description("Only this many of the newest.")] int? newest
    ) => (await host.ListNewest(newest ?? int.MaxValue)).ConvertAll(StudyView.Of);

    private static async Task<StudyView> Submit(Submission files, GrainStudyHost host, ServingSilo silo) =>
        StudyView.Of(await host.Submit(await silo.Service<StudyCache>().Check(files.ToSource().ToBytes())));

    private static Task<StudyView> Watch(
        string id,
        GrainStudyHost host,
        [Description("Seconds to wait, at most 3, while the study is running.")] double? wait
    )
    {
        var seconds = wait > 0 ? Math.Min(wait.Value, GrainTiming.LongestPoll.TotalSeconds) : 0;
        return View(id, host, host.Watch(id, TimeSpan.FromSeconds(seconds)));
    }

    private static Task<StudyView> Cancel(string id, GrainStudyHost host) => View(id, host, host.Cancel(id));

    /// <summary>A study that stays for another user is gone at once for this one.</summary>
    private static async Task<StudyView> Delete(string id, GrainStudyHost host)
    {
        var before = await View(id, host, host.Watch(id, TimeSpan.Zero));
        return await host.Delete(id) is { } after
            ? StudyView.Of(after)
            : before with
            {
                State = StudyState.Deleting,
            };
    }

    private static Task<StudyView> Reopen(string id, LostVisits lost, GrainStudyHost host) =>
        View(id, host, host.Reopen(id, lost.Visits, lost.PointsFailed));

    private static async Task<Submission> Source(string id, GrainStudyHost host) =>
        Submission.Of(await host.Source(id) ?? throw new FatalException(StudyCache.MissingSource));

    private static async Task<OutcomesView> Outcomes(string id, GrainStudyHost host, ServingSilo silo) =>
        await OutcomesSoFar.Read(await silo.Service<StudyCache>().Get(id), host);

    private static async Task<StudyView> View(string id, GrainStudyHost host, Task<StudyStatus?> call) =>
        StudyView.Of(await call ?? throw new UnknownStudyException(await host.WasDeleted(id)));
}
