using System.Xml.Linq;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Sbml;

/// <summary>
/// The elements and attributes that are understood. Any other is refused, so that nothing is ignored
/// unawares.
/// </summary>
internal static class SbmlVocabulary
{
    private static readonly string[] Everywhere = ["id", "name", "metaid", "sboTerm"];

    /// <summary>
    /// These do not change what a model does. Units only label numbers: SBML converts none.
    /// </summary>
    private static readonly string[] Descriptive =
    [
        "notes",
        "annotation",
        "listOfUnitDefinitions",
        "listOfCompartmentTypes",
        "listOfSpeciesTypes",
    ];

    /// <summary>For each element, its children and then its attributes.</summary>
    private static readonly Dictionary<string, (string[] Children, string[] Attributes)> Known = new (
        string,
        string,
        string
    )[]
    {
        ("sbml", "model", "level version"),
        (
            "model",
            "listOfFunctionDefinitions listOfCompartments listOfSpecies listOfParameters "
                + "listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents",
            "substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits conversionFactor"
        ),
        ("listOfFunctionDefinitions", "functionDefinition", ""),
        ("functionDefinition", "math", ""),
        ("listOfCompartments", "compartment", ""),
        ("compartment", "", "spatialDimensions size units constant outside compartmentType"),
        ("listOfSpecies", "species", ""),
        (
            "species",
            "",
            "compartment initialAmount initialConcentration substanceUnits spatialSizeUnits hasOnlySubstanceUnits "
                + "boundaryCondition constant conversionFactor charge speciesType"
        ),
        ("listOfParameters", "parameter", ""),
        ("parameter", "", "value units constant"),
        ("listOfLocalParameters", "localParameter", ""),
        ("localParameter", "", "value units"),
        ("listOfInitialAssignments", "initialAssignment", ""),
        ("initialAssignment", "math", "symbol"),
        ("listOfRules", "assignmentRule rateRule", ""),
        ("rateRule", "math", "variable"),
        ("assignmentRule", "math", "variable"),
        ("listOfConstraints", "", ""),
        ("listOfReactions", "reaction", ""),
        (
            "reaction",
            "listOfReactants listOfProducts listOfModifiers kineticLaw",
            "reversible fast compartment"
        ),
        ("listOfReactants", "speciesReference", ""),
        ("listOfProducts", "speciesReference", ""),
        ("speciesReference", "stoichiometryMath", "species stoichiometry constant"),
        ("stoichiometryMath", "math", ""),
        ("listOfModifiers", "modifierSpeciesReference", ""),
        ("modifierSpeciesReference", "", "species"),
        ("kineticLaw", "math listOfParameters listOfLocalParameters", "timeUnits substanceUnits"),
        ("listOfEvents", "event", ""),
        ("event", "trigger delay priority listOfEventAssignments", "useValuesFromTriggerTime timeUnits"),
        ("trigger", "math", "initialValue persistent"),
        ("delay", "math", ""),
        ("priority", "math", ""),
        ("listOfEventAssignments", "eventAssignment", ""),
        ("eventAssignment", "math", "variable"),
    }.ToDictionary(each => each.Item1, each => (each.Item2.Split(' '), each.Item3.Split(' ')));

    private static readonly Dictionary<string, (string What, string Hint)> Unsupported = new()
    {
        ["algebraicRule"] = ("an algebraic rule", "solve it for one variable, and write an assignment rule"),
        ["constraint"] = ("a constraint", "remove it; a study can end a replicate early with 'safe_when'"),
    };

    public static void Check(SbmlDocument document, Faults faults)
    {
        var packages = document
            .Root.Attributes()
            .Where(each => each.Name.LocalName == "required" && !each.IsNamespaceDeclaration)
            .ToList();
        foreach (var package in packages.Where(each => each.Value.Trim() is not ("false" or "0")))
        {
            var name = document.Root.GetPrefixOfNamespace(package.Name.Namespace)
                ?? package.Name.NamespaceName;
            Refuse(
                package,
                $"the required package {Prose.Quote(name)} is not supported",
                "export the model as core SBML"
            );
        }

        Visit(document.Root);

        void Visit(XElement element)
        {
            var (children, attributes) = Known[element.Name.LocalName];
            foreach (
                var given in element
                    .Attributes()
                    .Where(each => !each.IsNamespaceDeclaration && each.Name.NamespaceName == "")
            )
            {
                if (
                    given.Name.LocalName is var name
                    && !attributes.Contains(name)
                    && !Everywhere.Contains(name)
                )
                    Refuse(
                        given,
                        $"{SbmlDocument.Tag(element)} has the unknown attribute {Prose.Quote(name)}",
                        "correct or remove it"
                    );
            }

            HashSet<string> seen = [];
            foreach (
                var child in element
                    .Elements()
                    .Where(each => !packages.Exists(one => one.Name.Namespace == each.Name.Namespace))
            )
            {
                var name = child.Name.LocalName;
                var tag = SbmlDocument.Tag(child);
                if (Descriptive.Contains(name))
                    continue;
                if (Unsupported.TryGetValue(name, out var refusal))
                    Refuse(child, $"{refusal.What} ({tag}) is not supported", refusal.Hint);
                else if (
                    !children.Contains(name)
                    || (name != "math" && child.Name.Namespace != document.Root.Name.Namespace)
                )
                    Refuse(
                        child,
                        $"{tag} is not known inside {SbmlDocument.Tag(element)}",
                        "check its spelling and its namespace"
                    );
                else if (
                    !seen.Add(name) && !element.Name.LocalName.StartsWith("listOf", StringComparison.Ordinal)
                )
                    Refuse(child, $"{tag} is repeated", "keep one");
                else if (name != "math")
                    Visit(child);
            }
        }

        void Refuse(XObject part, string message, string hint) =>
            faults.Add(document.PlaceOf(part), message, hint);
    }
}
