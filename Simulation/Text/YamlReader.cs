using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Orleans.Sim.Simulation.Text;

/// <summary>Builds the tree from the parser's events, because its deserializer drops places and accepts repeated keys.</summary>
internal sealed class YamlReader
{
    private const string SyntaxHint = "check the indentation, brackets and quotes here and just above; a colon needs a space after it";

    private readonly SourceText source;
    private readonly Faults faults;
    private readonly Parser parser;
    private readonly Dictionary<string, (YamlNode Node, long Size)> anchors = [];
    private long size;

    private YamlReader(SourceText source, Faults faults) =>
        (this.source, this.faults, parser) = (source, faults, new Parser(new StringReader(source.Content)));

    /// <summary>The file's one document, or null after reporting why there is none.</summary>
    public static YamlNode? Read(SourceText source, Faults faults)
    {
        var reader = new YamlReader(source, faults);
        try
        {
            return reader.ReadDocument();
        }
        catch (RefusedException refused)
        {
            faults.Add(refused.Place, refused.Message, refused.Hint);
        }
        catch (YamlException error)
        {
            reader.ReportSyntax(reader.PlaceOf(error.Start), error.Message.TrimEnd('.'));
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // The scanner throws these, with no position, for some unclosed brackets and bad escapes.
            reader.ReportSyntax(reader.PlaceOf(reader.parser.Current?.End ?? Mark.Empty), "something is left open or badly escaped");
        }

        return null;
    }

    private void ReportSyntax(Place place, string what)
    {
        var offset = 0;
        foreach (var line in source.Content.AsSpan().EnumerateLines())
        {
            var tab = line[..^line.TrimStart().Length].IndexOf('\t');
            if (tab >= 0 && !line.IsWhiteSpace())
            {
                faults.Add(source.At(offset + tab), "this line is indented with a tab", "YAML forbids tabs there: indent with spaces");
                return;
            }

            offset += line.Length + 1;
        }

        faults.Add(place, $"this is not valid YAML: {what}", SyntaxHint);
    }

    private YamlNode ReadDocument()
    {
        parser.Consume<StreamStart>();
        if (!parser.TryConsume<DocumentStart>(out _))
            throw new RefusedException(source.At(0), "the file is empty", "'orleans-sim init NAME' writes a study to start from");

        var root = ReadNode(0);
        parser.Consume<DocumentEnd>();
        while (parser.TryConsume<DocumentStart>(out var next))
        {
            if (ReadNode(0) is not YamlText { Value: "" })
                throw new RefusedException(PlaceOf(next.Start), "a second document starts here", "keep each study in a file of its own");
            parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private YamlNode ReadNode(int depth)
    {
        var start = parser.Consume<ParsingEvent>();
        var place = PlaceOf(start.Start);
        var sizeBefore = size;
        if (depth > Limits.YamlDepth)
            throw new RefusedException(place, $"this is nested more than {Limits.YamlDepth} deep", "look for an unclosed bracket");

        YamlNode node = start switch
        {
            Scalar scalar => new YamlText(place, scalar.Value),
            SequenceStart => ReadList(place, depth),
            MappingStart => ReadMap(place, depth),
            AnchorAlias alias => Recall(alias.Value.Value, place),
            _ => throw new RefusedException(place, "a value is missing here", SyntaxHint),
        };
        size += 1 + (node is YamlText text ? text.Value.Length / 16 : 0);
        if (size > Limits.YamlNodes)
            throw new RefusedException(place, $"the file holds more than {Limits.YamlNodes:N0} values, aliases included", "use ranges");
        if (start is NodeEvent { Tag: { IsEmpty: false, IsLocal: true } })
            faults.Add(place, "YAML reads a leading '!' as a tag", "write 'not' to negate, or put the text in quotes");
        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
            anchors[anchored.Anchor.Value] = (node, size - sizeBefore);
        return node;
    }

    private YamlNode Recall(string anchor, Place place)
    {
        if (!anchors.TryGetValue(anchor, out var found))
            throw new RefusedException(place, $"no anchor is called {Prose.Quote(anchor)}", "mark a value with &name before using *name");
        size += found.Size;
        return found.Node;
    }

    private YamlList ReadList(Place place, int depth)
    {
        List<YamlNode> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
            items.Add(ReadNode(depth + 1));
        return new(place, items);
    }

    private YamlMap ReadMap(Place place, int depth)
    {
        List<(YamlText, YamlNode)> entries = [];
        Dictionary<string, Place> seen = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var (key, value) = (ReadNode(depth + 1), ReadNode(depth + 1));
            if (key is not YamlText name)
                faults.Add(key.Place, "a key must be plain text", "write name: value");
            else if (value is YamlText { Value: "" } && IsAfterComma(name))
                ReportSplitValue(name, entries);
            else if (!seen.TryAdd(name.Value, name.Place))
                faults.Add(name.Place, $"{Prose.Quote(name.Value)} is repeated", $"it is first on line {seen[name.Value].Line}: keep one");
            else
                entries.Add((name, value));
        }

        return new(place, entries);
    }

    private bool IsAfterComma(YamlText key) => source.Content.AsSpan(0, key.Place.Offset).TrimEnd(' ').EndsWith(",");

    /// <summary>Inside braces a comma ends the value, so the rest of 0,5 or min(a, b) arrives as a key with no value.</summary>
    private void ReportSplitValue(YamlText rest, List<(YamlText Key, YamlNode Value)> entries) => faults.Add(
        rest.Place,
        $"{Prose.Quote(rest.Value)} has no value: inside {{ }} a comma starts a new entry",
        entries is [.., (_, YamlText before)] && before.Value.All(char.IsAsciiDigit) && rest.Value.All(char.IsAsciiDigit)
            ? $"write decimals with a point: {before.Value}.{rest.Value}"
            : "write name: value, and put an expression that has commas in quotes");

    private Place PlaceOf(Mark mark) => source.At((int)mark.Index);

    private sealed class RefusedException(Place place, string message, string hint) : Exception(message)
    {
        public Place Place => place;

        public string Hint => hint;
    }
}
