using System.Xml.Linq;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Sbml;

/// <summary>
/// Turns rate rules into events. A parameter, a compartment or a stoichiometry may be negative and a species
/// may not, so each of those is the difference of two hidden species. At most one of the two is above 0, so
/// no digits are lost in the difference.
/// </summary>
internal sealed class SbmlRateRules(SbmlDocument document, SbmlSymbols symbols)
{
    private readonly Dictionary<XElement, (string Positive, string Negative)> parts = [];

    /// <summary>The hidden species, with their starting sizes.</summary>
    public List<Formula> Parts { get; } = [];

    /// <summary>The event that changes a species' amount.</summary>
    public ModelEvent OfSpecies(XElement species, int position)
    {
        var rule = symbols.RateRule(species)!;
        var rate = symbols.Assigned(species, rule);
        if (
            symbols.IsConcentration(species)
            && symbols.Compartment(species) is var compartment
            && symbols.Varies(compartment)
        )
        {
            if (symbols.RateRule(compartment) is not { } growth || symbols.IsSetByEvent(compartment))
            {
                throw document.Refuse(
                    rule,
                    $"a rate rule for the concentration {Prose.Quote(symbols.Id(species))} is not supported "
                        + "where an assignment changes its compartment",
                    "write the rule for its amount, with hasOnlySubstanceUnits"
                );
            }

            // The amount is the concentration times the size, and both change.
            var make = new MathOperators(rate.Place);
            var concentration = symbols.BySize(
                "divide",
                new NameExpr(rate.Place, symbols.Name(species)),
                species
            );
            rate = make.Of("plus", rate, make.Of("times", concentration, symbols.Read(growth)));
        }

        return new($"rate rule for {symbols.Name(species)}", [], [new(position, 1)], rate);
    }

    /// <summary>
    /// Adds a variable's two parts, the first at this position among the species. Gives its definition and
    /// its events.
    /// </summary>
    public (Expr Value, ModelEvent[] Events) Split(XElement variable, Expr start, int position)
    {
        var name = symbols.Name(variable);
        var place = document.PlaceOf(variable);
        var make = new MathOperators(place);
        parts[variable] = (symbols.Fresh($"{name}_positive"), symbols.Fresh($"{name}_negative"));
        Parts.AddRange(Set(variable, place, start));

        var positive = new NameExpr(place, parts[variable].Positive);
        var negative = new NameExpr(place, parts[variable].Negative);
        var rate = symbols.Read(symbols.RateRule(variable)!);
        return (
            make.Of("minus", positive, negative),
            [
                new($"rate rule for {name}", [], [new(position, 1)], Unless(negative, rate)),
                new($"rate rule for {name} below 0", [], [new(position + 1, -1)], Unless(positive, rate)),
            ]
        );

        Expr Unless(Expr other, Expr value) =>
            make.If(make.Of("gt", other, make.Number(0)), make.Number(0), value);
    }

    /// <summary>What must be set to give this variable a value: itself, or its two parts.</summary>
    public Formula[] Set(XElement variable, SourceLocation place, Expr value)
    {
        var make = new MathOperators(place);
        return parts.TryGetValue(variable, out var names)
            ?
            [
                new(names.Positive, place, make.Of("max", value, make.Number(0))),
                new(names.Negative, place, make.Of("max", make.Of("minus", value), make.Number(0))),
            ]
            : [new(symbols.Name(variable), place, value)];
    }
}
