using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.StudyFiles.Data;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles;

/// <summary>
/// Reads a study, and has a <see cref="StudyBuilder"/> check it. All its faults come together, in one
/// <see cref="InputException"/>.
/// </summary>
internal sealed class StudyReader
{
    private readonly Faults faults = new();
    private readonly StudySource source;
    private readonly Attachments attachments;
    private readonly ArrayScope arrays;

    private StudyReader(StudySource source, FileOpener open, IReadOnlySet<string>? varied)
    {
        this.source = source;
        attachments = new(source.Path, open, faults);
        arrays = new(attachments.OpenTable, faults, varied);
    }

    public static IReadOnlyList<string> Keys { get; } =
    [
        "version",
        "name",
        "description",
        "model",
        "parameters",
        "initial",
        "sweep",
        "points",
        "engine",
        "until",
        "replicates",
        "seed",
        "max_events",
        "extinction",
        "record",
        "threshold",
        "sample",
        "leap_error",
        "interventions",
        "figures",
        "data",
        "fit",
        "measures",
        "uncertain",
        "compare",
        "rare",
    ];

    public static Study Read(string path, byte[] content, Overrides overrides, FileOpener open)
    {
        // A file may be a pipe, which cannot be read twice.
        Dictionary<string, byte[]> opened = [];
        var source = new StudySource(path, content, overrides, new Dictionary<string, byte[]>());
        for (IReadOnlySet<string>? varied = null; ; )
        {
            var reader = new StudyReader(
                source,
                name => opened.TryGetValue(name, out var bytes) ? bytes : opened[name] = open(name),
                varied
            );
            var study = reader.ReadStudy();
            if ((varied = reader.arrays.Rereading) is null)
                return study ?? throw new InputException(reader.faults);
        }
    }

    public static Study Read(StudySource source) =>
        Read(source.Path, source.Content, source.Overrides, path =>
            source.Attachments.GetValueOrDefault(path)
            ?? throw new FileNotFoundException("it was not sent with the study")
        );

    private static YamlText? Flag(string name, string? value) =>
        value is null ? null : YamlText.Standalone(name, value);

    private Study? ReadStudy()
    {
        if (
            !Attachments.FitsLimit(source.Path, source.Content, faults)
            || YamlReader.Read(SourceText.Decode(source.Path, source.Content), faults) is not { } root
        )
        {
            return null;
        }

        var section = new Section(root, "a study", Keys, faults);
        ModelReader.CheckVersion(section["version"], faults);
        var name = section["name"].AsText("'name'", faults)?.Value.Trim()
            ?? Path.GetFileNameWithoutExtension(source.Path);
        var description = section["description"].AsText("'description'", faults)?.Value.Trim() ?? "";
        return ReadKeys(section, root.Place) is { } keys
            ? new StudyBuilder(keys, arrays, faults).Build(
                name,
                description,
                source with
                {
                    Attachments = attachments.Files,
                }
            )
            : null;
    }

    /// <summary>Reads what can be read before the study's names are known.</summary>
    private GivenKeys? ReadKeys(Section section, SourceLocation start)
    {
        var flags = StudyValues.ReadFlags(source.Overrides, faults);
        arrays.ExpectReplacements([section["parameters"], .. flags]);
        var model = ReadModel(section.Required("model", "two-predators"));
        var interventions = InterventionReader.Read(section["interventions"], arrays, faults);
        var kept = model?.Interventions.ExceptBy(interventions.Select(each => each.Name), each => each.Name);
        model = model is null ? null : model with { Interventions = [.. kept!, .. interventions] };
        var data = new DataReader(section, source.Overrides.FitDraws, model, arrays, attachments, faults);
        var rules = RulesReader.Read(section, data.DefaultUntil, arrays, faults);
        var rare = RareReader.Read(section["rare"], arrays, faults);
        var engineFlag = Flag("--engine", source.Overrides.Engine);
        var enginePlace = (engineFlag ?? section["engine"])?.Place ?? start;
        var engineName = Either(section["engine"], engineFlag, node =>
            node.AsKeyword("the engine", EngineCatalog.Names, faults)
        );
        var seed = Either(section["seed"], Flag("--seed", source.Overrides.Seed), node =>
            node.AsWhole("the seed", long.MinValue, ulong.MaxValue, faults)
        );
        var replicates = Either(
            section["replicates"],
            Flag("--replicates", source.Overrides.Replicates),
            node => ReplicatesReader.Read(node, faults)
        );

        // A table's columns are matched to the model's names, so it is not read unless all those are known.
        var knownModel = faults.HidesDeclarations ? null : model;
        var errorsBefore = faults.ErrorCount;
        var values = StudyValues.Read(
            section,
            flags,
            arrays,
            knownModel,
            rules,
            attachments,
            (ulong)(seed ?? 1),
            faults
        );
        if (section["points"] is not null && faults.ErrorCount > errorsBefore)
            faults.HideDeclarations();
        return model is null || arrays.Rereading is not null
            ? null
            : new(section, flags, model, data, rules, rare, values)
            {
                EngineName = engineName,
                EnginePlace = enginePlace,
                Seed = (ulong)(seed ?? 1),
                Replicates = replicates,
            };
    }

    /// <summary>The flag's value if there is one. The file's is checked either way.</summary>
    private static T? Either<T>(YamlNode? inFile, YamlNode? flag, Func<YamlNode?, T?> read) =>
        (read(inFile), read(flag)) switch
        {
            (_, { } flagged) => flagged,
            var (filed, _) => filed,
        };

    private Model? ReadModel(YamlNode? node)
    {
        if (node is YamlMap)
            return ModelReader.Read(node, arrays, faults);
        if (node.AsText("'model'", faults) is not { } name)
            return null;

        var text = Bundled.Models.Text(name.Value);
        if (text is null && name.Value.IndexOfAny(['.', '/', '\\']) < 0)
        {
            var hint = Prose.Suggest(
                name.Value,
                Bundled.Models.Names,
                "give the path of a model file, or one of"
            );
            faults.Add(name.Place, $"no built-in model is called {Prose.Quote(name.Value)}", hint);
        }
        else if (text is null && attachments.Open(name) is var (path, bytes))
        {
            text = SourceText.Decode(path, bytes);
        }

        return text is null ? null : ModelReader.Read(text, arrays, faults);
    }
}
