using Orleans.Sim.Client.Terminal;
using Orleans.Sim.Simulation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.StudyFiles;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Commands;

/// <summary>
/// The STUDY argument and the flags that change it, which every command that takes a study shares.
/// </summary>
internal sealed class StudyArguments
{
    private readonly Argument<string> study = new("STUDY")
    {
        Description = "A study file, or the name of a bundled study",
    };
    private readonly Option<string[]> sets = new("--set")
    {
        Description = "Set a parameter, a starting size or an axis; repeatable",
        HelpName = "NAME=VALUE",
    };
    private readonly Option<string> seed = new("--seed")
    {
        Description = "Replace the study's seed",
        HelpName = "N",
    };
    private readonly Option<string> replicates = new("--replicates")
    {
        Description = "Replace the number of replicates a point",
        HelpName = "N",
    };
    private readonly Option<string> engine = new("--engine")
    {
        Description = $"Replace the study's engine. {EngineCatalog.Describe()}",
        HelpName = "NAME",
    };

    public StudyArguments(Command command)
    {
        command.Add(study);
        foreach (var option in new Option[] { sets, seed, replicates, engine })
            command.Add(option);
    }

    /// <summary>Reads and checks the study, and shows the warnings that concern this command.</summary>
    public Study Read(ParseResult parsed, bool simulates = true, string? fitDraws = null)
    {
        var name = parsed.GetRequiredValue(study);
        var overrides = new Overrides(
            parsed.GetValue(seed),
            parsed.GetValue(replicates),
            parsed.GetValue(engine)
        )
        {
            Sets = parsed.GetValue(sets) ?? [],
            FitDraws = fitDraws,
        };
        var bundled = File.Exists(name) ? null : Bundled.Studies.Bytes(name);
        var path = bundled is null ? name : $"{name.ToLowerInvariant()}.yaml";
        var read = StudyReader.Read(path, bundled ?? ReadStudyFile(name), overrides, named =>
            (bundled is null ? null : Bundled.Tables.Bytes(named))
            ?? ReadFile(Path.Combine(Path.GetDirectoryName(path) ?? "", named), Limits.TableBytes)
        );
        foreach (
            var warning in read.Warnings.Where(warning =>
                (simulates && fitDraws is null) || !warning.IsAboutSimulation
            )
        )
            Messages.Say(warning.ToString());
        if (fitDraws is not null && overrides.Replicates is not null)
            Messages.Warn(
                "--replicates does nothing in a fit, which chooses its own particles. "
                    + "For a more precise posterior, raise --draws."
            );
        return read;
    }

    private static byte[] ReadStudyFile(string path)
    {
        try
        {
            return ReadFile(path);
        }
        catch (IOException error)
        {
            var near = File.Exists($"{path}.yaml")
                ? $"{path}.yaml"
                : Prose.Nearest(path, Bundled.Studies.Names);
            throw new InputException(
                $"Cannot read the study '{path}': {error.Message}. "
                    + (
                        near is null
                            ? "Give the path of a study file, or a name from 'orleans-sim studies'."
                            : $"Did you mean '{near}'?"
                    )
            );
        }
    }

    /// <summary>
    /// Stops just past the size limit, since a pipe or a device has no length to check first.
    /// </summary>
    public static byte[] ReadFile(string path, int most = Limits.FileBytes)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var bytes = new byte[(file.CanSeek && file.Length > 0 ? Math.Min(file.Length, most) : most) + 1];
            return bytes[..file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
        }
        catch (Exception error)
            when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new IOException("there is no such file", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException(Directory.Exists(path) ? "it is a folder" : "permission is denied", error);
        }
    }
}
