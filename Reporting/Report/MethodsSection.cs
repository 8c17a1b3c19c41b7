using System.Text;
using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Estimation.Fitting;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Report;

/// <summary>How the results were got, in words that a paper can take, and how to get them again.</summary>
internal static class MethodsSection
{
    public static void Write(SavedResults results, Html html)
    {
        var study = results.Study;
        var product = $"Orleans.Sim {results.Facts["versions"]?["orleans-sim"]}";
        html.Add("h2", "Methods")
            .Add(
                "p",
                results.IsAnalysis
                        ? "The equilibria of the model without noise were found numerically at "
                            + $"{Prose.Count(study.Design.Count, "point")} with {product}. "
                            + "Stability is from the eigenvalues of the Jacobian, "
                            + "and an invasion rate is a species' growth per head when rare. "
                            + "Nothing is random, so the seed plays no part."
                    : study.Fit is { } fit ? FitText.Method(results, fit.Model, product)
                    : OfRun(study, product) + FitText.MethodOfLikelihood(study)
            );
        html.Add(
            "p",
            study.Source.Attachments.Count == 0
                ? "To repeat it:"
                : $"To repeat it, with the files that the study names "
                    + $"({Prose.List(study.Source.Attachments.Keys.Order(StringComparer.Ordinal))}):"
        );
        html.Add("pre", Command(results), "command", longest: 20_000);
        using var source = new StreamReader(new MemoryStream(study.Source.Content), Encoding.UTF8);
        html.Raw("<details>")
            .Add("summary", Path.GetFileName(study.Source.Path))
            .Add("pre", source.ReadToEnd(), longest: 20_000)
            .Raw("</details>");
    }

    public static string Command(SavedResults results)
    {
        var source = results.Study.Source;
        var flags = results.Study.Source.Overrides;
        var file = Path.GetFileName(source.Path);
        var name = Path.GetFileNameWithoutExtension(source.Path);
        var isBundled =
            Bundled.Studies.Bytes(name) is { } bundled && bundled.AsSpan().SequenceEqual(source.Content);
        (string Name, string? Value)[] options =
        [
            .. flags.Sets.Select(set => ("--set", (string?)set)),
            ("--seed", flags.Seed),
            ("--replicates", flags.Replicates),
            ("--engine", flags.Engine),
            (
                "--draws",
                results.Study.Fit?.Draws is null or FitEstimator.DefaultDraws ? null : flags.FitDraws
            ),
            ("--format", results.Format == TableFormat.Parquet ? "parquet" : null),
        ];
        var verb =
            results.IsAnalysis ? "analyze"
            : results.Study.Fit is null ? "run"
            : "fit";
        return $"orleans-sim {verb} {Quote(isBundled ? name : file.StartsWith('-') ? $"./{file}" : file)}"
            + string.Concat(
                options
                    .Where(option => option.Value is not null)
                    .Select(option => $" {option.Name} {Quote(option.Value!)}")
            );
    }

    /// <summary>For a POSIX shell.</summary>
    private static string Quote(string word) =>
        word != "" && word.All(c => char.IsLetterOrDigit(c) || "-_.=/+".Contains(c))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";

    private static string OfRun(Study study, string product)
    {
        var setup = study.Setup;
        var method =
            setup.Engine.Method
            + (setup.LeapError is { } error ? $", which is approximate (leap_error {error})" : "");
        var effort = setup.Engine.IsDeterministic
            ? $"Nothing is drawn at random, so the seed ({setup.Seed}) plays no part."
            : (
                study.PrecisionText is { } precision
                    ? $"Each point had {study.ReplicateNoun}s until its intervals were within {precision}, "
                        + $"or it reached {study.Replicates:N0}"
                    : $"Each point had {Prose.Count(study.Replicates, study.ReplicateNoun)}"
            ) + $", from seed {setup.Seed}. {UncertaintyWording.Methods(study)}";
        var until = study.DecidedShare is { } share
            ? setup.HasReplicates
                ? $"until at least {Numbers.Rounded(100 * share)}% of a point's replicates had had an extinction"
                : $"until the chance of an extinction was at least {Numbers.Rounded(100 * share)}%"
            : $"{study.Resolver.Until}" is var end and not "inf"
                ? $"up to time {end}"
                : "until the outcome was decided";
        var level =
            study.Resolver.ExtinctAt is { } at ? $"fell to {at} or below"
            : study.Resolver.Levels.Count > 0
                ? $"fell to its threshold ({Prose.List(study.Resolver.Levels.Select(each => $"{each}"))}) or below"
            : setup.FollowsOnePath ? "ended below 1e-6"
            : "fell to 0";
        return $"The model was run at {Prose.Count(study.Design.Count, "point")} with {product}, "
            + $"by {method}, {until}. {effort} "
            + $"A watched species ({Prose.List(setup.Watch.Select(species => setup.NameOf(species)))}) "
            + $"counted as extinct if it {level}."
            + (setup.Observed.Removes ? "" : " It was not then removed.")
            + (setup.SafeWhen is { } safe ? $" A run ended early once {safe}." : "");
    }
}
