using System.Xml.Linq;

namespace Orleans.Sim.Simulation.Sbml;

/// <summary>Reads SBML Levels 2 and 3 as a model whose sizes are amounts.</summary>
internal sealed class SbmlReader
{
    private readonly SbmlDocument document;
    private readonly XElement model;
    private readonly SbmlSymbols symbols;
    private readonly List<Formula> parameters = [];
    private readonly List<Formula> definitions = [];
    private readonly HashSet<XElement> conversionFactors = [];

    /// <summary>The species that no rule sets, which are the state.</summary>
    private readonly OrderedDictionary<XElement, Formula> state = [];

    private SbmlReader(SbmlDocument document)
    {
        this.document = document;
        model = document.Child(document.Root, "model") ?? throw document.Refuse(document.Root, "the file has no <model>", "add one");
        symbols = new(document, model);
    }

    public static bool Reads(string path) => Path.GetExtension(path).ToLowerInvariant() is ".xml" or ".sbml";

    /// <summary>The model, or null after reporting why there is none.</summary>
    public static Model? Read(SourceText text, Faults faults)
    {
        try
        {
            var (document, errors) = (new SbmlDocument(text), faults.ErrorCount);
            SbmlVocabulary.Check(document, faults);
            return faults.ErrorCount > errors ? null : new SbmlReader(document).Read();
        }
        catch (FaultException error)
        {
            error.AddTo(faults);
            return null;
        }
    }

    private Model Read()
    {
        if (symbols.Species.Count > Limits.Species || symbols.Reactions.Count > Limits.Events)
        {
            throw document.Refuse(
                model, "the model is too large", $"the limits are {Limits.Species:N0} species and {Limits.Events:N0} reactions");
        }

        foreach (var species in symbols.Species.Where(each => symbols.Rule(each) is null))
            state.Add(species, Named(species, Start(species)));
        if (state.Count == 0)
            throw document.Refuse(model, "the model has no species that can be simulated", "add one that no rule sets");

        var events = symbols.Reactions.ConvertAll(ReadReaction);
        foreach (var each in symbols.Compartments.Concat(symbols.Parameters).Concat(symbols.Species.Except(state.Keys)))
            Declare(each);
        var interventions = new SbmlEvents(document, symbols).Read();
        definitions.AddRange(symbols.Reactions.Zip(events, (reaction, read) => (reaction, read.Rate))
            .Where(each => symbols.ReadReactions.Contains(each.reaction)).Select(each => Named(each.reaction, each.Rate)));
        int[] free = [.. state.Keys.Index().Where(each => !IsHeld(each.Item)).Select(each => each.Index)];
        return new()
        {
            Description = (model.Attribute("name") ?? model.Attribute("id"))?.Value ?? "",
            Species = [.. state.Values],
            Parameters = parameters,
            Definitions = definitions,
            Outputs = [.. symbols.Species.Except(state.Keys).Select(each => new NameExpr(document.PlaceOf(each), symbols.Name(each)))],

            // The engines expect an event, so a model with no reactions gets one that never happens.
            Events = events.Count > 0 ? events : [new("nothing", [], [], new NumberExpr(document.PlaceOf(model), 0))],
            Interventions = interventions,
            Watch = free.Length > 0 ? free : null,
            ValuesReadTheStart = true,
        };
    }

    private Formula Named(XElement element, Expr value) => new(symbols.Name(element), document.PlaceOf(element), value);

    private bool IsHeld(XElement species) => document.Flag(species, "boundaryCondition") || document.Flag(species, "constant");

    private Expr Start(XElement species)
    {
        var name = Prose.Quote(symbols.Id(species));
        if (document.Flag(species, "constant") && symbols.IsConcentration(species) && symbols.Varies(symbols.Compartment(species)))
        {
            throw document.Refuse(
                species, $"{name} is a constant concentration in a varying compartment, which is not supported", "set it by a rule");
        }

        var (given, perSize) = (document.Number(species, "initialAmount"), document.Number(species, "initialConcentration"));
        return (symbols.Initial(species), given, perSize) switch
        {
            ({ } assignment, _, _) => symbols.Assigned(species, assignment),
            (_, { } amount, null) => amount,
            (_, null, { } concentration) => symbols.BySize("times", concentration, species),
            _ => throw document.Refuse(species, $"{name} needs one starting value", "give it initialAmount or initialConcentration"),
        };
    }

    /// <summary>A parameter with no value is left for the study to give. A conversion factor is built in, so no study may set it.</summary>
    private void Declare(XElement element)
    {
        if (symbols.Rule(element) is { } rule)
            definitions.Add(Named(element, symbols.Assigned(element, rule)));
        else if (symbols.Initial(element) is { } assignment)
            parameters.Add(Named(element, symbols.Read(assignment)));
        else if (element.Name.LocalName == "compartment")
            parameters.Add(Named(element, document.Number(element, "size") ?? new(document.PlaceOf(element), 1)));
        else if (document.Number(element, "value") is { } value)
            (conversionFactors.Contains(element) ? definitions : parameters).Add(Named(element, value));
    }

    private ModelEvent ReadReaction(XElement reaction)
    {
        var id = symbols.Id(reaction);
        if (document.Flag(reaction, "fast"))
            throw document.Refuse(reaction, $"{Prose.Quote(id)} is a fast reaction, which is not supported", "give it a large rate");
        var law = document.Child(reaction, "kineticLaw")
            ?? throw document.Refuse(reaction, $"the reaction {Prose.Quote(id)} has no kinetic law", "add a <kineticLaw>");

        Dictionary<string, string> locals = [];
        foreach (var local in document.Items(law, "listOfLocalParameters", "localParameter")
            .Concat(document.Items(law, "listOfParameters", "parameter")))
        {
            var name = symbols.Fresh($"{id}_{symbols.Id(local)}");
            if (!locals.TryAdd(symbols.Id(local), name))
                throw document.Refuse(local, $"the id {Prose.Quote(symbols.Id(local))} is declared twice", "rename one");
            if (document.Number(local, "value") is { } value)
                parameters.Add(new(name, document.PlaceOf(local), value));
        }

        var (left, right) = (ReadSide(reaction, "listOfReactants"), ReadSide(reaction, "listOfProducts"));
        return ModelEvent.Between(id, left, right, symbols.Read(law, locals)) with
        {
            IsReversible = document.Flag(reaction, "reversible", true),
        };
    }

    private SortedDictionary<int, long> ReadSide(XElement reaction, string list)
    {
        SortedDictionary<int, long> side = [];
        foreach (var reference in symbols.Side(reaction, list))
        {
            var (species, stoichiometry) = (symbols.Target(reference, "species", "species"), symbols.Stoichiometry(reference));
            if (IsHeld(species))
                continue;
            var (position, name) = (state.IndexOf(species), Prose.Quote(symbols.Id(species)));
            if (position < 0)
                throw document.Refuse(reference, $"{name} is set by a rule and changed by a reaction", "make it a boundary species");
            var count = stoichiometry * ConversionFactor(species);
            if (!(count is >= 0 and <= Limits.Coefficient && double.IsInteger(count)))
            {
                throw document.Refuse(
                    reference,
                    $"the stoichiometry of {name} comes to {Numbers.Exact(count)}: a non-integer, negative or huge one is not supported",
                    $"with any conversion factor, it must be a whole number from 0 to {Limits.Coefficient:N0}");
            }

            side[position] = side.GetValueOrDefault(position) + (long)count;
        }

        return side;
    }

    private double ConversionFactor(XElement species)
    {
        if (Array.Find([species, model], each => each.Attribute("conversionFactor") is not null) is not { } owner)
            return 1;
        var factor = symbols.Target(owner, "conversionFactor", "parameter");
        conversionFactors.Add(factor);
        return !symbols.Varies(factor) && symbols.Initial(factor) is null && document.Number(factor, "value") is { } given
            ? given.Value
            : throw document.Refuse(factor, "a conversion factor that is worked out is not supported", "give it a plain value");
    }
}
