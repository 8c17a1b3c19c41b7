using Orleans.Sim.Simulation;

namespace Orleans.Sim.Client.Commands;

internal static class BundledCommands
{
    public static Command Models() => Create("models", "built-in model", "List the built-in models, or print one", Bundled.Models);

    public static Command Studies() => Create("studies", "bundled study", "List the bundled studies, or print one", Bundled.Studies);

    private static Command Create(string verb, string noun, string description, Bundled files)
    {
        var wanted = new Argument<string?>("NAME") { Description = $"The {noun} to print", Arity = ArgumentArity.ZeroOrOne };
        return new Command(verb, description) { wanted }.Does(parsed =>
        {
            if (parsed.GetValue(wanted) is { } name)
            {
                Console.Out.Write(files.Text(name)?.Content
                    ?? throw new InputException($"No {noun} is called {Prose.Quote(name)}; {Prose.Suggest(name, files.Names)}"));
                return ExitCode.Done;
            }

            var width = files.Names.Max(each => each.Length);
            foreach (var each in files.Names)
                Messages.Print($"{each.PadRight(width)}  {Description(files.Text(each)!)}");
            return ExitCode.Done;
        });
    }

    private static string? Description(SourceText text) =>
        ((YamlMap)YamlReader.Read(text, new())!).Entries.FirstOrDefault(entry => entry.Key.Value == "description").Value.AsText("", new())?.Value;
}
