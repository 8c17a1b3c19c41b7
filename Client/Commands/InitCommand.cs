using Orleans.Sim.Client.Terminal;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Simulation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Commands;

internal static class InitCommand
{
    /// <summary>The templates besides the first, each with the bundled study that it copies.</summary>
    private static readonly Dictionary<string, string> Templates = new(StringComparer.OrdinalIgnoreCase)
    {
        ["count"] = "count-model",
        ["stages"] = "stage-matrix",
        ["metapopulation"] = "metapopulation",
        ["community"] = "community",
        ["fit"] = FitStudy,
    };

    private const string FirstTemplate = "predator-prey",
        FitStudy = "counts-to-risk",
        FitTable = "simulated-counts.csv";

    public static Command Create()
    {
        var name = new Argument<string>("NAME") { Description = "The study's name; the file is NAME.yaml" };
        var template = new Option<string>("--template")
        {
            Description =
                $"The kind of model: {FirstTemplate} (the default), {string.Join(", ", Templates.Keys)}",
            HelpName = "KIND",
        };
        return new Command("init", "Write a commented study to start from") { name, template }.WithAction(
            parsed => Write(parsed.GetRequiredValue(name), parsed.GetValue(template) ?? FirstTemplate)
        );
    }

    private static string StudyOf(string template) =>
        Templates.GetValueOrDefault(template)
        ?? Templates.Values.FirstOrDefault(each => each == template)
        ?? throw new InputException(
            $"There is no template {Prose.Quote(template)}: "
                + $"{Prose.Suggest(template, Templates.Keys.Prepend(FirstTemplate))}"
        );

    private static byte[] FirstStudy()
    {
        using var stream = typeof(InitCommand).Assembly.GetManifestResourceStream("new-study.yaml")!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static ExitCode Write(string name, string kind)
    {
        var study = kind.Equals(FirstTemplate, StringComparison.OrdinalIgnoreCase) ? null : StudyOf(kind);
        if (string.IsNullOrWhiteSpace(Path.GetFileName(name)) || name.StartsWith('-'))
            throw new InputException(
                $"{Prose.Quote(name)} cannot name a study. Try 'orleans-sim init my-study'."
            );
        var path = Path.GetExtension(name).ToLowerInvariant() is ".yaml" or ".yml" ? name : $"{name}.yaml";
        if (Path.Exists(path))
            throw new InputException($"{path} already exists, and is left as it is. Choose another name.");

        WriteNew(path, study is null ? FirstStudy() : Bundled.Studies.Bytes(study)!);
        Messages.Print(
            $"Wrote {path}. Edit it, then: orleans-sim {(study == FitStudy ? "fit" : "run")} {path}"
        );
        var table = Path.Combine(Path.GetDirectoryName(path) ?? "", FitTable);
        if (study == FitStudy && !Path.Exists(table))
        {
            WriteNew(table, Bundled.Tables.Bytes(FitTable)!);
            Messages.Print($"Wrote {table}, which stands in for your own counts.");
        }

        if (kind == FirstTemplate)
            Messages.Say(
                $"For another kind of model, add --template with one of: {string.Join(", ", Templates.Keys)}."
            );
        return ExitCode.Done;
    }

    private static void WriteNew(string path, byte[] content)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using var file = new FileStream(path, FileMode.CreateNew);
            file.Write(content);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FatalException(
                $"Cannot write {path}: {error.Message.TrimEnd('.')}. Choose a folder that you can write to."
            );
        }
    }
}
