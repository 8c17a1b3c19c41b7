using Orleans.Sim.Reporting;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Sampling;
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
        var influences = InfluenceSurvey.For(study);
        try
        {
            using var results = new ResultsFolder(Location);
            var tables = new PointTableWriter<PointResult>(study, RunTables.For(study), results);
            await foreach (var result in ResultsReader.InOrder(study, service))
            {
                tables.Write(result.Index, result.Point, result);
                overview.Add(result);
                survey?.Add(result.Answer);
                influences?.Add(result.Answer);
            }

            for (long line = 0, lines = ThresholdSearch.CountIn(study); line < lines; line++)
            {
                var refinement = await ResultsReader.Refined(study, line, service);
                survey!.Add(refinement);
                foreach (var result in refinement.Added.Select(answer => new PointResult(overview.Points, answer)))
                {
                    tables.Write(result.Index, result.Point, result);
                    overview.Add(result);
                }
            }

            if (survey is not null)
                ThresholdTables.Write(survey, results);
            if (influences is not null)
                InfluenceTable.Write(study, influences, results);
            var facts = new RunFacts(started, DateTimeOffset.UtcNow - started, computed.Replicates, computed.Events, overview.PointsFailed);
            StudyJson.Write(results.Create("study.json"), study, facts);
            results.Commit();
            if (!isQuiet && overview.PointsFailed < overview.Points)
                Show(overview, survey, influences, facts);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(error);
        }

        if (overview.PointsShort > 0)
            Messages.Say($"warning: {Prose.Count(overview.PointsShort, "point")} reached max before the precision; 'reason' in points.csv says which.");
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

    private void Show(Overview overview, ThresholdSurvey? survey, InfluenceSurvey? influences, RunFacts facts)
    {
        var (header, rows, caption) = overview.Table();
        Messages.Print($"{study.Name}: {Messages.SizeOf(study)}");
        Messages.Print("");
        TextTable.Print(header, rows);
        Messages.Print("");
        Messages.Print(caption);
        if (study.Setup.Caveat is { } caveat)
            Messages.Print($"These results are {caveat}. The intervals leave out its bias; halve leap_error to check it.");
        if (survey is not null)
        {
            (header, rows, var lines) = ThresholdTables.Overview(study, survey, Overview.MostRows);
            Messages.Print("");
            Messages.Print($"Where {study.Threshold!.Where} first holds:");
            TextTable.Print(header, rows);
            lines.ForEach(Messages.Print);
        }

        if (influences is not null && InfluenceTable.Strongest(study, influences) is (var titles, [_, ..] strongest))
        {
            Messages.Print("");
            Messages.Print("The strongest influences, as partial rank correlations; influence.csv has them all:");
            TextTable.Print(titles, strongest);
        }

        var work = facts.ReplicatesComputed == 0
            ? "No new replicates"
            : $"Simulated {Prose.Count(facts.ReplicatesComputed, "replicate")} ({Messages.Amount(facts.EventsComputed)} events)";
        Messages.Say($"{work} in {Messages.Duration(facts.Elapsed.TotalSeconds)}. The results are in {Location}");
    }
}
