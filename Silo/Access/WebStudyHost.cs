using System.Net.Http.Json;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Silo.Api;
using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Silo.Access;

/// <summary>A user's way in: the API on a cluster's web port.</summary>
internal sealed class WebStudyHost(WebConnection connection, CancellationToken cancellation) : IStudyHost
{
    /// <summary>The reply comes as soon as the study stops, so a longer wait only spares requests.</summary>
    private static readonly TimeSpan ShortestWait = TimeSpan.FromSeconds(1);

    /// <summary>A large study takes a while to send and to check.</summary>
    private static readonly TimeSpan SubmitTimeout = TimeSpan.FromMinutes(10);

    private readonly AnswerBatcher answers = new(connection, cancellation);

    public async Task<StudyStatus> Submit(Study study)
    {
        var request = new ApiRequest(HttpMethod.Post, "studies", Submission.Of(study.Source))
        {
            Timeout = SubmitTimeout,
            IsLarge = true,
        };
        var status = (await Required<StudyView>(request)).ToStatus();
        return status.Id == study.Id
            ? status
            : throw new FatalException(
                $"The cluster reads study {study.Id} as another study, {status.Id}. "
                    + "Use the same release as the cluster."
            );
    }

    public Task<StudyStatus?> Watch(string id, TimeSpan patience)
    {
        var wait = patience == TimeSpan.Zero || patience > ShortestWait ? patience : ShortestWait;
        return Status(HttpMethod.Get, id, $"?wait={wait.TotalSeconds}");
    }

    public Task<StudyStatus?> Cancel(string id) => Status(HttpMethod.Post, id, "/cancel");

    public Task<StudyStatus?> Delete(string id) => Status(HttpMethod.Delete, id, "");

    public Task<StudyStatus?> Reopen(string id, long[] visits, long pointsFailed) =>
        Status(HttpMethod.Post, id, "/reopen", new LostVisits(visits, pointsFailed));

    public Task<bool> WasDeleted(string id) =>
        connection.Send(
            () => new(HttpMethod.Get, $"studies/{id}"),
            reply => Task.FromResult(reply.Problem?.Title == Problem.Deleted),
            cancellation
        );

    public async Task<StudySource?> Source(string id) =>
        (
            await Optional<Submission>(
                new(HttpMethod.Get, $"studies/{id}/source") { Timeout = SubmitTimeout }
            )
        )?.ToSource();

    public Task<PointAnswer?> Read(string id, string pointKey, long replicates) =>
        answers.Read(id, new(pointKey, replicates));

    public async Task<List<StudyStatus>> List() =>
        (await Required<List<StudyView>>(new(HttpMethod.Get, "studies"))).ConvertAll(study =>
            study.ToStatus()
        );

    public async Task<SiloReport[]> Silos() =>
        [.. (await Required<SilosView>(new(HttpMethod.Get, "silos"))).Silos.Select(silo => silo.ToReport())];

    private async Task<StudyStatus?> Status(HttpMethod method, string id, string rest, object? body = null) =>
        Keys.IsLegal(id)
            ? (await Optional<StudyView>(new(method, $"studies/{id}{rest}", body)))?.ToStatus()
            : null;

    private async Task<T> Required<T>(ApiRequest request)
        where T : class => await Optional<T>(request) ?? throw connection.NotACluster();

    private Task<T?> Optional<T>(ApiRequest request)
        where T : class =>
        connection.Send(
            () => request,
            async reply =>
                reply.Content is { } content
                    ? await content.ReadFromJsonAsync<T>(ApiJson.Options, reply.Cancellation)
                    : null,
            cancellation
        );
}
