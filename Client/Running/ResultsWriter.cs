using Orleans.Sim.Reporting;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Thresholds;

namespace Orleans.Sim.Client.Running;

/// <summary>Fetches a finished study's results, writes its folder and shows its table.</summary>
internal sealed class ResultsWriter(Study study, string? folder, bool isQuiet)
{
    private readonly DateTimeOffset started = DateTimeOffset.UtcNow;

    public string Location { get; } = folder ?? Path.Combine("results", AsFolderName(study.Name));

    /// <summary>Fails before a long run, rather than after it.</summary>
    public void CheckWritable()
    {
        try
        {
            ResultsFolder.CheckWritable(Location);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(error);
        }
    }

    public async Task<ExitCode> Write(StudyService service, Effort computed)
    {
        var overview = new Overview(study);
        var survey = study.Threshold is { } threshold ? new ThresholdSurvey(study, threshold) : null;
        try
        {
            using var results = new ResultsFolder(Location);
            var tables = new PointTableWriter<PointResult>(study, RunTables.For(study), results);
            await foreach (var result in ResultsReader.InOrder(study, service))
            {
                tables.Write(result.Index, result.Point, result);
                overview.Add(result);
                survey?.Add(result.Answer);
            }

            if (survey is not null)
                ThresholdTables.Write(survey, results);
            var facts = new RunFacts(started, DateTimeOffset.UtcNow - started, computed.Replicates, computed.Events, overview.PointsFailed);
            StudyJson.Write(results.Create("study.json"), study, facts);
            results.Commit();
            if (!isQuiet && overview.PointsFailed < overview.Points)
                Show(overview, survey, facts);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(error);
        }

        return Conclude(overview.Failures, overview.PointsFailed, overview.Points);
    }

    /// <summary>Tells of the failed points, if there are any.</summary>
    public static ExitCode Conclude(IEnumerable<string> reasons, long failed, long points)
    {
        if (failed == 0)
            return ExitCode.Done;
        foreach (var reason in reasons)
            Messages.Say(Prose.Printable(reason));
        Messages.Say($"{failed:N0} of {Prose.Count(points, "point")} failed; points.csv gives each reason.");
        return ExitCode.FailedPoints;
    }

    /// <summary>A study's name is text, so it may not climb out of the results folder or hide in it.</summary>
    private static string AsFolderName(string name)
    {
        var safe = string.Concat(name.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '_' or '.' or ' ' ? c : '-')).Trim('.', ' ', '-');
        return safe == "" ? "study" : safe;
    }

    public FatalException CannotWrite(Exception cause) => new(
        $"Cannot write the results to {Location}: {cause.Message.TrimEnd('.')}. Earlier results and the store are unharmed: " +
        "free some space or choose another folder with --out, and run the command again.");

    private void Show(Overview overview, ThresholdSurvey? survey, RunFacts facts)
    {
        var (header, rows, caption) = overview.Table();
        Messages.Print($"{study.Name}: {Messages.SizeOf(study)}");
        Messages.Print("");
        TextTable.Print(header, rows);
        Messages.Print("");
        Messages.Print(caption);
        if (survey is not null)
        {
            (header, rows, var lines) = ThresholdTables.Overview(study, survey, Overview.MostRows);
            Messages.Print("");
            Messages.Print($"Where {study.Threshold!.Where} first holds:");
            TextTable.Print(header, rows);
            lines.ForEach(Messages.Print);
        }

        var work = facts.ReplicatesComputed == 0
            ? "No new replicates"
            : $"Simulated {Prose.Count(facts.ReplicatesComputed, "replicate")} ({Messages.Amount(facts.EventsComputed)} events)";
        Messages.Say($"{work} in {Messages.Duration(facts.Elapsed.TotalSeconds)}. The results are in {Location}");
    }
}
