using Orleans.Sim.Client.Running;
using Orleans.Sim.Client.Terminal;
using Orleans.Sim.Reporting;
using Orleans.Sim.Reporting.Folders;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Analysis;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Commands;

internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var threads = Options.Threads();
        var quiet = Options.Quiet();
        var command = new Command(
            "analyze",
            "Find the growth when rare, the equilibria and who can invade, with no simulation"
        )
        {
            threads,
            quiet,
        };
        var arguments = new StudyArguments(command);
        var output = new OutputArguments(command);
        return command.WithAction(parsed =>
        {
            var study = arguments.Read(parsed, simulates: false);
            if (study.Setup.Model.HiddenSpecies > 0)
            {
                throw new InputException(
                    $"{study.Source.Path}: a rate rule changes a parameter, a compartment or a stoichiometry, "
                        + "and 'analyze' finds the equilibria of species only. "
                        + "Make that variable a species, or follow the model with 'run'."
                );
            }

            if (Analyzer.TimedRate(study.Setup) is { } rate)
            {
                throw new InputException(
                    $"{study.Source.Path}: {rate} reads the time 't', so 'analyze' has no fixed equilibria to find. "
                        + "Put a parameter in the place of 't', or follow the model with 'run'."
                );
            }

            if (Analyzer.WhyNoEquilibria(study.Setup) is { } reason)
                Messages.Say($"{study.Source.Path}: {reason}. So 'analyze' gives only its growth when rare.");

            if (study.Setup.Uncertainty is not null)
                Messages.Say($"{study.Source.Path}: 'analyze' takes each uncertain value at its mean.");

            if (study.Setup.Model.Interventions is { Count: > 0 } interventions)
            {
                var names = Prose.List(interventions.Select(each => Prose.Quote(each.Name)));
                Messages.Say(
                    $"{study.Source.Path}: warning: 'analyze' leaves out interventions ({names}). "
                        + "To include them, use 'run'."
                );
            }

            if (!study.Setup.Engine.IsDeterministic && !parsed.GetValue(quiet))
                Messages.Say(
                    $"{study.Source.Path}: the verdict leaves out noise, "
                        + "which can end a population that is stable without it. To include it, use 'run'."
                );

            var destination = new ResultsWriter(
                study,
                output.Read(parsed),
                new TerminalListener(parsed.GetValue(quiet)),
                ResultKind.Analysis
            );
            destination.CheckWritable(AnalysisTables.For(study).Select(table => table.Name));
            return Analyze(
                study,
                destination,
                Options.ThreadsOr(parsed.GetValue(threads)),
                parsed.GetValue(quiet)
            );
        });
    }

    private static ExitCode Analyze(Study study, ResultsWriter destination, int threads, bool isQuiet)
    {
        var started = DateTimeOffset.UtcNow;
        var overview = new AnalysisOverview(study);
        using var interruption = new Interruption();
        try
        {
            using var results = destination.Open();
            var tables = new PointTableWriter<PointAnalysis>(study, AnalysisTables.For(study), results);
            foreach (var result in Analyzer.InOrder(study, threads, interruption.Token))
            {
                tables.Write(result.Index, result.Point, result);
                overview.Add(result);
            }

            var facts = new RunFacts(started, DateTimeOffset.UtcNow - started, 0, 0, overview.Failed.Count);
            StudyJson.Write(results, study, facts);
            destination.Commit(results, interruption.Token);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw destination.CannotWrite(error);
        }
        catch (OperationCanceledException)
        {
            Messages.Say("Interrupted. Earlier results are unharmed.");
            return ExitCode.Interrupted;
        }

        if (!isQuiet && overview.Failed.Count < study.Design.Count)
        {
            Show(study, overview);
            Messages.Say(
                $"Analyzed in {Messages.Duration((DateTimeOffset.UtcNow - started).TotalSeconds)}. The results are in "
                    + $"{destination.Location}"
            );
        }

        destination.Draw(interruption.Token);
        return destination.Conclude(overview.Failed, study.Design.Count);
    }

    private static void Show(Study study, AnalysisOverview overview)
    {
        var subject = overview.HasEquilibria ? "equilibria" : "growth when rare";
        Messages.Print(
            $"{study.Name}: the {subject} of {Prose.Count(study.Design.Count, "point")}, without noise"
        );
        foreach (var (header, rows, lines) in overview.Tables())
        {
            Messages.Print("");
            if (rows.Count > 0)
            {
                TextTable.Print(header, rows, Spectre.Console.Justify.Left);
                Messages.Print("");
            }

            lines.ForEach(Messages.Print);
        }
    }
}
