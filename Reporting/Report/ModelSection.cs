using System.Text.Json.Nodes;
using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;

namespace Orleans.Sim.Reporting.Report;

/// <summary>The model as it was run: its events, equations, interventions and values.</summary>
internal static class ModelSection
{
    public static void Write(SavedResults results, Html html)
    {
        var study = results.Study;
        var model = results.Study.Setup.Model;
        html.Add("h2", study.ModelName is null ? "Model" : $"Model: {study.ModelName}");
        if (model.Description != "")
            html.Add("p", model.Description);
        if (ArrayText.HasDimensions(model))
            WriteAsWritten(model, html);
        else
            WriteSpeltOut(model, html);
        html.Formulas(
            $"Interventions{(results.IsAnalysis ? ", which the analysis leaves out" : "")}",
            ArrayText.HasDimensions(model)
                ? ArrayText.Lines(model, "interventions")
                : model.Interventions.Select(each => (each.Name, $"{each}"))
        );
        html.Formulas(
            "Varied",
            study.Design.Factors.SelectMany(factor =>
                factor.Axes.Select(axis => (axis.Name, Levels(axis, factor.Levels)))
            )
        );
        var priors = study
            .Fit?.Model.PriorDeclarations.IntersectBy(study.Fit.Model.Fitted, each => each.Name)
            .Select(each => (each.Name, $"{each.Value}"))
            .ToList()
            ?? [];
        html.Formulas("Observations", (study.Data?.Lines ?? []).Select(each => (each.Name, $"{each.Value}")));
        html.Formulas("Priors", priors);
        html.Formulas(
            "Parameters",
            Fixed("parameters").ExceptBy(priors.Select(each => each.Name), each => each.Item1)
        );
        html.Formulas(
            "Starting sizes",
            Fixed("initial").ExceptBy(priors.Select(each => each.Name), each => each.Item1)
        );

        IEnumerable<(string, string)> Fixed(string key) =>
            (results.Facts["study"]?[key] as JsonObject ?? [])
                .Where(each => study.Design.Axes.All(axis => axis.Name != each.Key))
                .Select(each => (each.Key, $"{each.Value}"));
    }

    private static void WriteAsWritten(Model model, Html html)
    {
        html.Formulas("Dimensions", ArrayText.Lines(model, "dimensions"));
        html.Formulas("Events", ArrayText.Lines(model, "events"));
        html.Formulas("Step", ArrayText.Lines(model, "step"));
        html.Formulas("Generations", ArrayText.Lines(model, "generations"));
        html.Formulas("Definitions", ArrayText.Lines(model, "define"));
    }

    private static void WriteSpeltOut(Model model, Html html)
    {
        html.Formulas("Events", model.Events.Select(each => (each.Name, ModelText.Of(each, model))));
        html.Formulas("Step", model.Step.Select(each => (each.Name, $"{each.Value}")));
        html.Formulas(
            "Equations, without noise",
            (model.Kind == ModelKind.Step ? [] : model.Species).Select(
                (species, i) =>
                    model.Kind == ModelKind.Events
                        ? ($"d{species.Name}/dt", Derivative(model, i))
                        : (
                            $"{species.Name}(t + 1)",
                            $"{species.Name} * {Factor(model.Generations[i].Growth)}"
                        )
            )
        );
        html.Formulas(
            "Birth rates",
            model.Species.Zip(model.Generations, (species, each) => (species.Name, $"{each.Birth}"))
        );
        html.Formulas("Definitions", model.Definitions.Select(each => (each.Name, $"{each.Value}")));
    }

    /// <summary>The sum of the events' changes times their rates.</summary>
    private static string Derivative(Model model, int species)
    {
        var terms = string.Concat(
            from each in model.Events
            from change in each.Changes
            where change.Species == species && change.Count != 0
            let size = Math.Abs(change.Count)
            select $" {(change.Count > 0 ? '+' : '-')} {(size == 1 ? "" : $"{size} * ")}{Factor(each.Rate)}"
        );
        return terms == "" ? "0" : (terms[1] == '-' ? "-" : "") + terms[3..];
    }

    /// <summary>
    /// In brackets, if anything outside its own brackets binds more loosely than a product.
    /// </summary>
    private static string Factor(Expr expression)
    {
        var text = $"{expression}";
        var depth = 0;
        var outer = string.Concat(
            text.Where(c =>
                (
                    depth +=
                        c == '(' ? 1
                        : c == ')' ? -1
                        : 0
                ) == 0
            )
        );
        return
            outer.AsSpan().ContainsAny("+-<>=")
            || outer.Split(' ').Any(word => word is "and" or "or" or "not")
            ? $"({text})"
            : text;
    }

    private static string Levels(Axis axis, long count) =>
        axis.Sampled is { } range
            ? $"{count:N0} values sampled from "
                + $"{range.Distribution ?? $"{axis.Show(range.From)} to {axis.Show(range.To)}"}"
        : count <= 12
            ? string.Join(
                ", ",
                Enumerable.Range(0, (int)count).Select(level => axis.Show(axis.ValueAt(level)))
            )
        : $"{axis.Show(axis.ValueAt(0))}, {axis.Show(axis.ValueAt(1))}, …, "
            + $"{axis.Show(axis.ValueAt(count - 1))} ({count:N0} values)";
}
