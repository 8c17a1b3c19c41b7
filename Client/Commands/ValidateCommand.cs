namespace Orleans.Sim.Client.Commands;

internal static class ValidateCommand
{
    public static Command Create()
    {
        var command = new Command("validate", "Report every fault of a study, or its size");
        var arguments = new StudyArguments(command);
        return command.Does(parsed =>
        {
            var study = arguments.Read(parsed);
            var total = study.Setup.Engine.IsDeterministic ? "" : $", {(Int128)study.Design.Count * study.Replicates:N0} in all";
            Messages.Print($"{study.Name} is valid: {Messages.SizeOf(study)}{total}.");
            return ExitCode.Done;
        });
    }
}
