using System.Xml;
using System.Xml.Linq;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Models.Indexing;
using Orleans.Sim.Simulation.Models.Sbml;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.StudyFiles.SbmlExport;

/// <summary>
/// Writes an event model as SBML Level 3 Version 2, with amounts in one compartment of size 1.
/// </summary>
internal sealed class SbmlWriter
{
    public const string Time = "http://www.sbml.org/sbml/symbols/time";

    private static readonly XNamespace Ns = "http://www.sbml.org/sbml/level3/version2/core";

    private readonly Model model;
    private readonly Dictionary<string, string> ids = [];
    private readonly HashSet<string> taken = [];
    private readonly List<Formula> parameters;
    private readonly MathWriter math;

    private SbmlWriter(Model model)
    {
        this.model = model;
        parameters = [.. model.Parameters];
        math = new(ids, FreshId);
        foreach (
            var each in model
                .Species.Concat(model.Parameters)
                .Concat(model.Definitions)
                .OrderBy(each => !each.Name.All(char.IsAscii))
        )
            ids[each.Name] = FreshId(each.Name);
    }

    /// <exception cref="InputException">The model has faults, or something that SBML cannot
    /// express.</exception>
    public static string Export(SourceText text, FileOpener? open = null)
    {
        var (read, faults) = ReadModel(
            text,
            open ?? (_ => throw new FileNotFoundException("there is no such file")),
            null
        );
        if (read is { } model && faults.ErrorCount == 0)
        {
            var scope = new Scope(model, faults);
            scope.CheckDeclarations();
            foreach (var expression in model.Dynamics)
                scope.Check(expression, ExpressionContext.Dynamic);
            InterventionChecks.CheckNames(model, scope, faults);
            if (model.NeedsOde is var (place, what))
                faults.Add(
                    place,
                    $"a model with {what} cannot be exported",
                    "it is SBML already: use the file as it is"
                );
            if (model.Kind != ModelKind.Events)
                faults.Add(
                    model.Species[0].Place,
                    $"SBML cannot express a model with '{model.Kind.ToString().ToLowerInvariant()}'",
                    "export one that has 'events'"
                );
            try
            {
                if (faults.ErrorCount == 0)
                {
                    var document = $"{new SbmlWriter(model).Write()}".ReplaceLineEndings("\n");
                    return $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{document}\n";
                }
            }
            catch (FaultException error)
            {
                error.AddTo(faults);
            }
        }

        throw new InputException(faults);
    }

    private static (Model? Model, Faults Faults) ReadModel(
        SourceText text,
        FileOpener open,
        IReadOnlySet<string>? varied
    )
    {
        var faults = new Faults();
        var arrays = new ArrayScope(new Attachments(text.Name, open, faults).OpenTable, faults, varied);
        var model = ModelReader.Read(text, arrays, faults);
        return arrays.Rereading is { } more ? ReadModel(text, open, more) : (model, faults);
    }

    private static XElement Element(string name, params object?[] content) => new(Ns + name, content);

    private static XElement? List(string name, IEnumerable<XElement> items) =>
        Element(name, items) is { HasElements: true } list ? list : null;

    private static XAttribute Is(string name, object value) => new(name, value);

    private static XAttribute Label(string text) =>
        new("name", string.Concat(Prose.Printable(text).Where(XmlConvert.IsXmlChar)));

    private static XAttribute? Plain(string attribute, Formula formula) =>
        formula.Value is NumberExpr number ? Is(attribute, number.Value) : null;

    private static bool HasFactor(Expr rate, string name) =>
        rate switch
        {
            NameExpr only => only.Name == name,
            CallExpr { Function.Name: "*" } product => product.Arguments.Any(each => HasFactor(each, name)),
            _ => false,
        };

    /// <summary>An id is ASCII, so other letters are spelt by their code.</summary>
    private string FreshId(string name)
    {
        var id = string.Concat(
            name.Select(c =>
                char.IsAsciiLetterOrDigit(c) ? $"{c}"
                : char.IsAscii(c) ? "_"
                : $"u{(int)c:x4}"
            )
        );
        id = id is "" || char.IsAsciiDigit(id[0]) ? "_" + id : id;
        while (!taken.Add(id))
            id += "_";
        return id;
    }

    private XElement Write()
    {
        var compartment = FreshId("habitat");
        var reactions = List("listOfReactions", model.Events.Select(Reaction));
        List<Intervention> conditional = [.. model.Interventions.SelectMany(AsConditional)];
        var events = List(
            "listOfEvents",
            conditional.Select((each, i) => Event(each, conditional.Count > 1 ? conditional.Count - i : null))
        );
        var initials = List(
            "listOfInitialAssignments",
            model
                .Species.Concat(parameters)
                .Where(each => each.Value is not NumberExpr)
                .Select(each =>
                    Element("initialAssignment", Is("symbol", ids[each.Name]), math.Value(each.Value))
                )
        );
        var rules = List(
            "listOfRules",
            model.Definitions.Select(each =>
                Element("assignmentRule", Is("variable", ids[each.Name]), math.Value(each.Value))
            )
        );
        var outputs = model.Definitions.ToLookup(each =>
            model.Outputs.Any(output => output.Name == each.Name)
        );
        var varied = conditional.SelectMany(each => each.Sets).Select(set => set.Name).ToHashSet();
        return Element(
            "sbml",
            Is("level", 3),
            Is("version", 2),
            Element(
                "model",
                Label(model.Description),
                Is("substanceUnits", "item"),
                Is("extentUnits", "item"),
                List(
                    "listOfFunctionDefinitions",
                    math.Helpers.Select(each => Element("functionDefinition", Is("id", each.Id), each.Math))
                ),
                Element(
                    "listOfCompartments",
                    Element("compartment", Is("id", compartment), Is("size", 1), Is("constant", true))
                ),
                List("listOfSpecies", model.Species.Concat(outputs[true]).Select(Species)),
                List(
                    "listOfParameters",
                    parameters
                        .Select(each => Parameter(each, !varied.Contains(each.Name)))
                        .Concat(outputs[false].Select(each => Parameter(each, false)))
                ),
                initials,
                rules,
                reactions,
                events
            )
        );

        XElement Parameter(Formula each, bool isConstant) =>
            Element(
                "parameter",
                Is("id", ids[each.Name]),
                Label(each.Name),
                Plain("value", each),
                Is("constant", isConstant)
            );

        XElement Species(Formula each) =>
            Element(
                "species",
                Is("id", ids[each.Name]),
                Label(each.Name),
                Is("compartment", compartment),
                Plain("initialAmount", each),
                Is("hasOnlySubstanceUnits", true),
                Is("boundaryCondition", false),
                Is("constant", false)
            );
    }

    /// <summary>
    /// SBML stops no reaction whose reactants are short, so the law must, unless it is plainly 0 by then.
    /// </summary>
    private XElement Reaction(ModelEvent each)
    {
        var make = new MathOperators(each.Rate.Place);
        var rate = model.ReadsNegativeRatesAsZero ? make.Of("max", make.Number(0), each.Rate) : each.Rate;
        Expr[] guards =
        [
            .. each
                .Needs.Where(need =>
                    !each.IsReversible && (need.Count > 1 || !HasFactor(each.Rate, NameOf(need)))
                )
                .Select(need =>
                    make.Of("gt", new NameExpr(rate.Place, NameOf(need)), make.Number(need.Count - 1))
                ),
        ];
        var products = each.Products.ToList();
        var modifiers = rate.Names()
            .Select(use => use.Name)
            .Intersect(
                model
                    .Species.Select(species => species.Name)
                    .Concat(model.Outputs.Select(output => output.Name))
            )
            .Except(each.Needs.Concat(products).Select(NameOf));
        return Element(
            "reaction",
            Is("id", FreshId(each.Name)),
            Label(each.Name),
            Is("reversible", each.IsReversible),
            List("listOfReactants", each.Needs.Select(Reference)),
            List("listOfProducts", products.Select(Reference)),
            List(
                "listOfModifiers",
                modifiers.Select(name => Element("modifierSpeciesReference", Is("species", ids[name])))
            ),
            Element(
                "kineticLaw",
                math.Value(guards.Length == 0 ? rate : make.If(make.Of("and", guards), rate, make.Number(0)))
            )
        );

        string NameOf(Amount amount) => model.Species[amount.Species].Name;

        XElement Reference(Amount amount) =>
            Element(
                "speciesReference",
                Is("species", ids[NameOf(amount)]),
                Is("stoichiometry", amount.Count),
                Is("constant", true)
            );
    }

    /// <summary>
    /// A schedule becomes conditions on the time. A periodic one counts its turns in a parameter of its own.
    /// </summary>
    private IEnumerable<Intervention> AsConditional(Intervention each)
    {
        var make = new MathOperators(each.Place);
        switch (each.Kind)
        {
            case TriggerKind.When:
                return [each];
            case TriggerKind.At:
                return each.Trigger.DistinctBy(time => time.ToString()).Select(From);
            case TriggerKind.Every:
                var turn = new NameExpr(each.Place, $"turn of {each.Name}");
                ids[turn.Name] = FreshId(turn.Name);
                parameters.Add(new(turn.Name, each.Place, make.Number(1)));
                var (period, scale) = Schedule.AsFraction(
                    (each.Trigger[0] as NumberExpr)?.Value ?? double.NaN
                );
                var due =
                    scale == 1
                        ? make.Of("times", turn, each.Trigger[0])
                        : make.Of("divide", make.Of("times", turn, make.Number(period)), make.Number(scale));
                return
                [
                    From(due) with
                    {
                        Sets =
                        [
                            .. each.Sets,
                            new(turn.Name, each.Place, make.Of("plus", turn, make.Number(1))),
                        ],
                    },
                ];
            default:
                throw new FaultException(
                    each.Place,
                    $"SBML cannot express {Prose.Quote(each.Name)}, whose trigger is a random 'rate'",
                    "move it to the study"
                );
        }

        Intervention From(Expr time) =>
            each with
            {
                Trigger = [make.Of("geq", new NameExpr(each.Place, NameRules.Time), time)],
                FiresAtStart = true,
            };
    }

    private XElement Event(Intervention each, int? priority)
    {
        var make = new MathOperators(each.Place);
        return Element(
            "event",
            Is("id", FreshId(each.Name)),
            Label(each.Name),
            Is("useValuesFromTriggerTime", each.ReadsAtTrigger),
            Element(
                "trigger",
                Is("initialValue", !each.FiresAtStart),
                Is("persistent", !each.Lapses),
                math.Condition(each.Trigger[0])
            ),
            priority is { } rank ? Element("priority", math.Value(make.Number(rank))) : null,
            List(
                "listOfEventAssignments",
                each.Sets.Select(set =>
                    Element(
                        "eventAssignment",
                        Is("variable", ids[set.Name]),
                        math.Value(
                            model.Species.Any(one => one.Name == set.Name)
                                ? make.Of("max", make.Number(0), set.Value)
                                : set.Value
                        )
                    )
                )
            )
        );
    }
}
