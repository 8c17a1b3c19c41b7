namespace Orleans.Sim.Client.Commands;

internal static class SchemaCommand
{
    public static Command Create()
    {
        var kind = new Argument<string>("KIND") { Description = "The kind of file", DefaultValueFactory = _ => "study" };
        kind.AcceptOnlyFromAmong("study", "model");
        return new Command("schema", "Print the JSON Schema with which an editor completes and checks a file") { kind }.Does(parsed =>
        {
            using var schema = new StreamReader(
                typeof(SchemaCommand).Assembly.GetManifestResourceStream($"{parsed.GetValue(kind)}.schema.json")!);
            Console.Out.Write(schema.ReadToEnd());
            return ExitCode.Done;
        });
    }
}
