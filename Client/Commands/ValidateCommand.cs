using Orleans.Sim.Client.Terminal;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Commands;

internal static class ValidateCommand
{
    public static Command Create()
    {
        var noPilot = new Option<bool>("--no-pilot")
        {
            Description = "Only check the study: simulate nothing, and estimate nothing",
        };
        var command = new Command("validate", "Report every fault of a study, or its size and likely cost")
        {
            noPilot,
        };
        var arguments = new StudyArguments(command);
        return command.WithAction(async parsed =>
        {
            var study = arguments.Read(parsed);
            var isCounted = !study.Setup.Engine.IsDeterministic && study.PrecisionText is null;
            var total = isCounted ? $", {(Int128)study.Design.Count * study.Replicates:N0} in all" : "";
            Messages.Print($"{study.Name} is valid: {Messages.SizeOf(study)}{total}.");
            if (!parsed.GetValue(noPilot))
                Show(study, await PilotRun.Run(study));
            return ExitCode.Done;
        });
    }

    private static void Show(Study study, Forecast forecast)
    {
        var about = forecast.IsLowerBound ? "more than" : "about";
        var cores = Options.ThreadsOr(null);
        Messages.Print(
            $"Estimated time: {about} {Messages.Duration(forecast.CoreSeconds)} of simulation on one core, "
                + $"{Messages.Duration(forecast.CoreSeconds / cores)} on the {Prose.Count(cores, "core")} here"
                + (
                    study.PrecisionText is null
                        ? ""
                        : $", for about {Messages.Amount(forecast.Replicates)} replicates"
                )
                + (study.Threshold?.Tolerance is null ? "." : ", before the threshold's search.")
        );
        if (forecast.Samples.Count == 0)
            return;

        var tables = RunTables.For(study);
        var csv = forecast.Samples.Average(answer =>
            tables
                .SelectMany(table => table.Rows(new(0, answer)))
                .Sum(row =>
                    $"{study.Design.Count},{string.Join(',', answer.Point.Coordinates)},".Length
                    + $"{string.Join(',', row)}\n".Length
                )
        );
        var stored = forecast.Samples.Average(answer => answer.Summary?.ToBytes().Length ?? 0);
        Messages.Print(
            $"Estimated size: {Messages.Size(csv * study.Design.Count)} of CSV files, and at least "
                + $"{Messages.Size(stored * study.Design.Count)} in the store. From a pilot of "
                + $"{Prose.Count(forecast.Samples.Count, "point")}."
        );
        if (forecast.Samples.FirstOrDefault(answer => answer.Failure is not null) is { } failed)
            Messages.Warn($"a point of the pilot failed. {Prose.Printable(failed.Failure!.Reason)}");
    }
}
