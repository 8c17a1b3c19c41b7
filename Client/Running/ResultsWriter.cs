using Orleans.Sim.Client.Commands;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Reporting;
using Orleans.Sim.Reporting.Folders;
using Orleans.Sim.Reporting.Report;
using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Running;

/// <summary>Fetches a study's results, and writes its folder.</summary>
internal sealed class ResultsWriter(
    Study study,
    Output output,
    IRunListener listener,
    string? givenKind = null
)
{
    private readonly string kind = givenKind ?? (study.Fit is null ? ResultKind.Run : ResultKind.Fit);
    private readonly DateTimeOffset started = DateTimeOffset.UtcNow;
    private bool isChecked;

    public string Location { get; } = output.Folder ?? Path.Combine("results", AsFolderName(study.Name));

    /// <summary>
    /// Whether the simulation was an earlier command's, so that this one's time says nothing of it.
    /// </summary>
    public bool OnlyFetches { get; init; }

    private string PointsFile { get; set; } = ResultsFolder.FileOf("points", output.Format);

    public ResultsFolder Open() => new(Location, output.Format, kind);

    public void Commit(ResultsFolder results, CancellationToken cancellation)
    {
        var plain = PointsFile;
        PointsFile = results.Commit(listener.Say, cancellation).RelativePathOf(plain);
        if (PointsFile != plain)
            listener.Remark($"The folder has other results too, so these points are in {PointsFile}.");
    }

    /// <summary>Fails before a long run, rather than after it.</summary>
    public void CheckWritable(bool isPartial = false)
    {
        var tables = RunTables.For(study).ConvertAll(table => table.Name);
        tables.AddRange(
            NewSurveys(isPartial).SelectMany(each => each.Survey.Tables()).Select(table => table.Name)
        );
        CheckWritable(tables);
    }

    /// <summary>
    /// Fails if the folder cannot be written, or has a user's file where a result would go.
    /// </summary>
    public void CheckWritable(IEnumerable<string> tables)
    {
        List<string> names = [.. tables.Select(table => ResultsFolder.FileOf(table, output.Format))];
        names.Add(StudyJson.FileName);
        if (output.HasFigures)
            names.Add(ReportWriter.FileName);
        try
        {
            ResultsFolder.Check(Location, kind, names, listener.Say);
            isChecked = true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(error);
        }
    }

    public async Task<ExitCode> Write(StudyService service, Effort computed, bool isPartial = false)
    {
        if (!isChecked)
            CheckWritable(isPartial);
        var overview = new Overview(study);
        var pending = 0L;
        var surveys = NewSurveys(isPartial);
        try
        {
            using var results = Open();
            var tables = new PointTableWriter<PointResult>(study, RunTables.For(study), results);
            await foreach (var result in ResultsReader.InOrder(study, service, isPartial))
            {
                tables.Write(result.Index, result.Point, result);
                if (RunTables.IsPending(result))
                    pending++;
                else
                    overview.Add(result);
                surveys.ForEach(each => each.Survey.Add(result.Answer));
            }

            foreach (var (survey, searches) in surveys)
            {
                for (long number = 0; number < searches; number++)
                {
                    foreach (
                        var answer in await LostPoints.ReadOrRecompute(study, service, () =>
                            survey.Search(number, service.AnswersOf(study))
                        )
                    )
                    {
                        var result = new PointResult(overview.Points, answer);
                        tables.Write(result.Index, result.Point, result);
                        overview.Add(result);
                    }
                }

                foreach (var table in survey.Tables())
                    WriteTable(table, results);
            }

            computed += service.Recomputed;
            var facts = new RunFacts(
                started,
                DateTimeOffset.UtcNow - started,
                computed.Replicates,
                computed.Events,
                overview.Failed.Count
            )
            {
                PointsPending = isPartial ? pending : null,
            };
            StudyJson.Write(results, study, facts);
            Commit(results, service.Cancellation);
            var briefs = surveys.Select(each =>
                each.Survey.Brief(Overview.MostRows, name => ResultsFolder.FileOf(name, output.Format))
            );
            if (overview.Failed.Count < overview.Points)
                listener.Show(
                    study,
                    new(
                        overview,
                        [.. briefs.Prepend(overview.MeasuresTable()).OfType<BriefTable>()],
                        facts,
                        Location,
                        OnlyFetches
                    )
                );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(error);
        }

        foreach (var warning in surveys.SelectMany(each => each.Survey.Warnings))
            listener.Warn(warning);
        Draw(service.Cancellation);
        if (overview.Doubt is { } doubt)
            listener.Warn($"{char.ToLowerInvariant(doubt[0])}{doubt[1..]}");
        if (overview.PointsShort > 0)
            listener.Warn(
                $"{Prose.Count(overview.PointsShort, "point")} reached max before the precision; "
                    + $"'reason' in {PointsFile} says which."
            );
        var code = Conclude(overview.Failed, overview.Points);
        if (isPartial)
            listener.Say(PartialResults.Notice(study, pending));
        return isPartial ? ExitCode.Done : code;
    }

    /// <summary>
    /// Draws the figures and the report. The tables are safe by now, so whatever goes wrong is only a
    /// warning.
    /// </summary>
    public void Draw(CancellationToken cancellation)
    {
        if (!output.HasFigures)
            return;
        try
        {
            using var turn = ResultsLock.Take(Location, listener.Say, cancellation);
            var saved = SavedResults.Open(Location, study, kind, cancellation);
            if ((string?)saved.Facts["id"] != study.Id)
            {
                listener.Warn(
                    $"another command has already replaced these results in {Location}. "
                        + "To keep both, give each its own --out."
                );
                return;
            }

            var report = ReportWriter.Write(saved, listener.Warn);
            listener.Remark($"The report is {report}");
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            listener.Warn(
                $"the tables are written, but the figures could not be drawn: {error.Message.TrimEnd('.')}. "
                    + $"'orleans-sim report {Location}' tries again."
            );
        }
    }

    /// <summary>Tells of the failed points, if there are any.</summary>
    public ExitCode Conclude(FailedPoints failed, long points)
    {
        if (failed.Count == 0)
            return ExitCode.Done;
        foreach (var reason in failed.Reasons)
            listener.Say(Prose.Printable(reason));
        listener.Say(
            $"{failed.Count:N0} of {Prose.Count(points, "point")} failed; {PointsFile} gives each reason."
        );
        return ExitCode.FailedPoints;
    }

    private static void WriteTable(ResultTable table, ResultsFolder folder)
    {
        var file = folder.CreateTable(table.Name, table.Columns);
        var start = new RowStart([]);
        foreach (var row in table.Rows)
            file.Write(start, row);
    }

    /// <summary>Partial results have none, since the missing points would bias them.</summary>
    private List<(Survey Survey, long Searches)> NewSurveys(bool isPartial) =>
        [
            .. from estimator in isPartial ? [] : study.Estimators
            let survey = estimator.NewSurvey(study)
            where survey is not null
            select (survey, estimator.CountSearches(study)),
        ];

    /// <summary>
    /// A study's name is text, so it may not climb out of the results folder or hide in it.
    /// </summary>
    private static string AsFolderName(string name)
    {
        var safe = string.Concat(
                name.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '_' or '.' or ' ' ? c : '-')
            )
            .Trim('.', ' ', '-');
        return safe == "" ? "study" : safe;
    }

    public FatalException CannotWrite(Exception cause) =>
        new(
            $"Cannot write the results to {Location}: {cause.Message.TrimEnd('.')}. "
                + "Earlier results and the store are unharmed: "
                + "free some space or choose another folder with --out, and run the command again."
        );
}
