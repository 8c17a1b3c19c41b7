using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models.Indexing;

/// <summary>
/// Reads what a study or an intervention gives to names that the model has. A plain name sets every element.
/// </summary>
internal sealed partial class ArrayScope
{
    private readonly IReadOnlySet<string> knownToVary;
    private readonly HashSet<string> varied = [];
    private readonly List<YamlNode> replacing = [];
    private readonly Dictionary<YamlNode, List<(DeclaredName Name, int Layer)>> replacements = new(
        ReferenceEqualityComparer.Instance
    );

    /// <summary>
    /// Null if this reading stands. Otherwise it took some parameter for fixed that the study varies, and the
    /// study must be read again by a scope that is given these names.
    /// </summary>
    public IReadOnlySet<string>? Rereading
    {
        get
        {
            HashSet<string> relied = [.. expander.Assumed, .. expander.Unknown];
            var mattered = varied.Any(name =>
                !knownToVary.Contains(name)
                && (relied.Contains(name) || names.GetValueOrDefault(ArrayOf(name)) is { IsInlined: true })
            );
            return mattered ? varied.Union(knownToVary).ToHashSet() : null;
        }
    }

    /// <summary>
    /// Announces, before the model is read, the mappings that replace or add parameters for the whole study.
    /// Later ones win. <see cref="ReadReplacements"/> gives their formulas.
    /// </summary>
    public void ExpectReplacements(IEnumerable<YamlNode?> mappings) =>
        replacing.AddRange(mappings.OfType<YamlNode>());

    public List<Formula> ReadReplacements(YamlNode? mapping) =>
        [
            .. (mapping is null ? [] : Replacements(mapping)).SelectMany(each =>
                each.Name.IsInlined
                    ? VariedElements(each.Name, each.Name.Layers[each.Layer], each.Layer + 1)
                    : SpellFor(each.Name, each.Name.Layers[each.Layer], element =>
                        expander.ValueOf(each.Name, element, new(null), each.Layer)
                    )
            ),
        ];

    /// <summary>Starting values, as under <c>initial</c>.</summary>
    public List<Formula> ReadStartingValues(YamlNode? node, string key) =>
        ReadSettings(node.AsEntries($"'{key}'", "x: 10", faults), null, (name, element) =>
            expander.ValueOf(name, element, new(null), name.Layers.Count)
        );

    /// <summary>
    /// Values that differ between replicates or change during one, as under an intervention's <c>set</c>.
    /// Where a line's condition does not hold, the element keeps its value.
    /// </summary>
    public List<Formula> ReadAssignments(
        IReadOnlyList<(YamlText Key, YamlNode Value)> entries,
        IReadOnlyDictionary<string, Function> functions
    )
    {
        var formulas = ReadSettings(entries, functions, (name, element) =>
            new NameExpr(entries[0].Key.Place, name.Shape.NameOf(element))
        );
        varied.UnionWith(formulas.Select(formula => formula.Name));
        return formulas;
    }

    /// <summary>
    /// Reports an intervention that sets what an inlined parameter reads, which would then follow it.
    /// </summary>
    public void CheckInterventions(IEnumerable<Intervention> interventions)
    {
        foreach (
            var set in interventions
                .SelectMany(each => each.Sets)
                .Where(set => expander.ReadByInlined.ContainsKey(set.Name))
                .DistinctBy(set => set.Place)
        )
            faults.Add(
                set.Place,
                $"the large array {expander.ReadByInlined[set.Name]} is worked out from '{set.Name}', which this sets",
                $"to have it follow, move {expander.ReadByInlined[set.Name]} under 'define'; if not, "
                    + "give it a parameter of its own"
            );
    }

    /// <summary>
    /// What a name such as <c>K</c>, <c>N[adult]</c> or <c>A[adult, stage]</c> stands for: its usual
    /// spelling, and its elements unless it is just one. Null after reporting a fault.
    /// </summary>
    public NamedElements? ReadName(YamlText written)
    {
        if (Group([(written, written)]) is not [[var (head, _)]])
            return null;
        if (
            head.Positions.Count == 0
            && names.GetValueOrDefault(head.Name) is not { Shape.Dimensions.Count: > 0 }
        )
            return new(head.Name, null);
        return lineFaults.Try(() =>
        {
            var name = expander.Declared(head.Name, head.Place);
            var line = new ArrayLine(head, name.Shape, dimensions);
            CheckSettable(name, line);
            List<string> elements =
            [
                .. Visit(new LineSet<LineHead>(name.Shape, [(line, head)]), new(null))
                    .Where(each => Includes(name, each.Element, line))
                    .Select(each =>
                        each.Choices[0].Condition is not { } open
                            ? name.Shape.NameOf(each.Element)
                            : throw new FaultException(
                                open.Place,
                                "this condition must be the same throughout the study",
                                "it may read indices, and parameters that nothing varies"
                            )
                    ),
            ];
            return line.Indices.Count == 0 && elements is [var only]
                ? new NamedElements(only, null)
                : new(written.Value, elements);
        });
    }

    /// <summary>As <see cref="ReadName"/>, for a name whose value differs between points.</summary>
    public NamedElements? ReadAxis(YamlText written)
    {
        var axis = ReadName(written);
        varied.UnionWith(axis?.Elements ?? [axis?.Name ?? written.Value]);
        return axis;
    }

    private static void CheckSettable(DeclaredName name, ArrayLine line)
    {
        if (name.IsInlined && name.Role == ArrayRole.Definition)
            throw new FaultException(
                line.Head.Place,
                $"'{name.Shape.Name}' is worked out by the model, and cannot be set",
                "set the parameters that it reads"
            );
        if (name.IsInlined && line.Count > Limits.NamedElements)
            throw new FaultException(
                line.Head.Place,
                $"this varies {line.Count:N0} elements, and the limit is {Limits.NamedElements:N0}",
                $"multiply {name.Shape.Name} by a parameter where it is read, and vary that"
            );
    }

    private List<(DeclaredName Name, int Layer)> Replacements(YamlNode mapping)
    {
        if (replacements.TryGetValue(mapping, out var known))
            return known;
        var layers = replacements[mapping] = [];
        foreach (var entries in Group(mapping.AsEntries("'parameters'", "x: 10", faults)))
        {
            if (!names.TryGetValue(entries[0].Head.Name, out var name))
            {
                if (Declare(entries, ArrayRole.Parameter) is var (added, _))
                    layers.Add((added, 0));
            }
            else if (name is { IsInlined: true, Role: ArrayRole.Definition })
            {
                faults.Add(
                    entries[0].Head.Place,
                    $"'{name.Shape.Name}' is worked out by the model, and cannot be set",
                    "set the parameters that it reads"
                );
            }
            else if (name is not null && ReadLines(name.Shape, entries, null, null) is { } lines)
            {
                layers.Add((name, name.Layers.Count));
                name.Layers.Add(lines);
            }
        }

        return layers;
    }

    private List<Formula> ReadSettings(
        IEnumerable<(YamlText Key, YamlNode Value)> mapping,
        IReadOnlyDictionary<string, Function>? functions,
        Func<DeclaredName, int, Expr?> otherwise
    )
    {
        List<Formula> formulas = [];

        // A plain name that the model lacks is judged by the study's checks, which know the study's own names
        // too.
        foreach (var entries in Group(mapping, checksNames: false))
        {
            var head = entries[0].Head;
            var isPlain =
                entries.TrueForAll(entry => entry.Head.Positions.Count == 0) && !names.ContainsKey(head.Name);
            var name = isPlain
                ? new(new(head.Name, []), ArrayRole.Variable)
                : lineFaults.Try(() => expander.Declared(head.Name, head.Place));
            if (name is null || ReadLines(name.Shape, entries, functions, null) is not { } lines)
                continue;
            var fits = lines.Lines.All(each =>
                lineFaults.Try(() =>
                {
                    CheckSettable(name, each.Line);
                    return each.Line;
                })
                    is not null
            );
            formulas.AddRange(fits ? SpellFor(name, lines, element => otherwise(name, element)) : []);
        }

        return formulas;
    }

    private List<Formula> SpellFor(DeclaredName name, LineSet<LineValue> lines, Func<int, Expr?> otherwise) =>
        Spell(lines, new(null), otherwise, (element, line) => Includes(name, element, line));

    /// <summary>A general line passes over an element that the declaration leaves out.</summary>
    private bool Includes(DeclaredName name, int element, ArrayLine line) =>
        expander.Exists(name, element, new(null))
        || (line.Indices.Count > 0 ? false : throw Expander.NoLine(name, element, line.Head.Place));
}

/// <summary>A name as it is reported, with the elements that it stands for unless it is itself one.</summary>
internal sealed record NamedElements(string Name, IReadOnlyList<string>? Elements);
