using Orleans.Sim.Reporting.Report;
using Orleans.Sim.Reporting.Saved;

namespace Orleans.Sim.Client.Commands;

internal static class ReportCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder that 'run', 'results' or 'analyze' wrote" };
        var quiet = Options.Quiet();
        return new Command("report", "Draw the figures and the report again from a results folder") { folder, quiet }.Does(parsed =>
        {
            using var interruption = new Interruption();
            var results = SavedResults.Open(parsed.GetRequiredValue(folder), null, interruption.Token);
            try
            {
                ReportWriter.Write(results, Messages.Warn);
            }
            catch (OperationCanceledException)
            {
                Messages.Say("Interrupted. The earlier figures and report are unharmed.");
                return ExitCode.Interrupted;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new FatalException(
                    $"Cannot write the report in {results.Folder}: {error.Message.TrimEnd('.')}. The tables are unharmed.");
            }

            if (!parsed.GetValue(quiet))
                Messages.Say($"The report is {Path.Combine(results.Folder, ReportWriter.FileName)}");
            return ExitCode.Done;
        });
    }
}
