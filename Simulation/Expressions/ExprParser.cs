using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Expressions;

/// <summary>Parses one expression by precedence climbing.</summary>
internal sealed partial class ExprParser
{
    private readonly List<Token> tokens;
    private readonly Func<int, SourceLocation> placeOf;
    private readonly IReadOnlyDictionary<string, Function> functions;
    private int position;
    private int nesting;

    private ExprParser(YamlText text, Range range, IReadOnlyDictionary<string, Function> functions)
    {
        var (start, length) = range.GetOffsetAndLength(text.Value.Length);
        tokens = Lexer.Split(text.Value, start, start + length);
        placeOf = text.Places();
        this.functions = functions;
    }

    private Token Next => tokens[position];

    /// <summary>
    /// The expression from <paramref name="start"/> to the end of the text, or null after reporting its
    /// fault.
    /// </summary>
    public static Expr? Parse(
        YamlText text,
        Faults faults,
        int start = 0,
        IReadOnlyDictionary<string, Function>? functions = null
    ) =>
        ParseWhole(
            () => new(text, start.., functions ?? Function.Named),
            parser => parser.ParseAtLeast(Precedence.Or),
            faults
        );

    private static T? ParseWhole<T>(Func<ExprParser> begin, Func<ExprParser, T> parse, Faults faults)
        where T : class
    {
        // Its faults could no longer be shown, and a million of them would take minutes to find.
        if (!faults.HasRoom)
        {
            faults.HidesNames = true;
            return null;
        }

        var parser = begin();
        try
        {
            var parsed = parse(parser);
            return parser.Next.Kind == TokenKind.End ? parsed : throw parser.Unexpected();
        }
        catch (SyntaxException error)
        {
            faults.Add(parser.placeOf(error.At.Start), error.Message, error.Hint);
            faults.HidesNames = true;
            return null;
        }
    }

    private Expr ParseAtLeast(Precedence least)
    {
        if (++nesting > 2 * Limits.Brackets)
            throw new SyntaxException(
                Next,
                "the expression is nested too deeply",
                "give its parts names under 'define'"
            );

        var left = ParsePrefixed(least);
        var compared = false;
        while (
            Function.Infix.GetValueOrDefault(Next.Is("**") ? "^" : Next.Text) is { } infix
            && infix.Precedence >= least
        )
        {
            var sign = tokens[position++];
            if (compared && infix.Precedence == Precedence.Comparison)
                throw new SyntaxException(sign, "comparisons cannot be chained", "write a < b and b < c");
            compared = infix.Precedence == Precedence.Comparison;

            // A power groups to the right, and its exponent may have a sign.
            var right = ParseAtLeast(
                infix.Precedence == Precedence.Power ? Precedence.Sign : infix.Precedence + 1
            );
            left = Call(sign, infix, [left, right]) with { Place = left.Place };
        }

        nesting--;
        return left;
    }

    private Expr ParsePrefixed(Precedence least)
    {
        var token = Next;
        if (token.Kind == TokenKind.End)
            throw new SyntaxException(token, "the expression stops too soon", "add a number or a name here");

        position++;
        if (token.Is("+"))
            return ParseAtLeast(Precedence.Sign);
        if (token.Is("-"))
            return Call(token, Function.Negate, [ParseAtLeast(Precedence.Sign)]);
        if (IsNot(token))
        {
            return least <= Precedence.Not
                ? Call(token, Function.Not, [ParseAtLeast(Precedence.Not)])
                : throw new SyntaxException(
                    token,
                    "'not' cannot follow this operator",
                    "put it in brackets: (not ...)"
                );
        }

        return ParseOperand(token);
    }

    /// <summary>'Not' and 'NOT' are ordinary names, except where only the keyword makes sense.</summary>
    private bool IsNot(Token token) =>
        token.Text == "not"
        || (
            token.Text.Equals("not", StringComparison.OrdinalIgnoreCase)
            && (
                Next.Is("(")
                || (Next.Kind is TokenKind.Name or TokenKind.Number && !Function.Infix.ContainsKey(Next.Text))
            )
        );

    private Expr ParseOperand(Token token)
    {
        var place = placeOf(token.Start);
        switch (token)
        {
            case { Kind: TokenKind.Symbol, Text: "(" }:
                var inner = ParseAtLeast(Precedence.Or);
                Close(token);
                return inner;
            case { Kind: TokenKind.Number }:
                return new NumberExpr(place, ParseNumber(token));
            case { Kind: TokenKind.Label } when ReadsArrays:
                return new LabelExpr(place, Lexer.Unquote(token.Text));
            case { Kind: TokenKind.Symbol or TokenKind.Label } or { Text: "and" or "or" }:
                throw new SyntaxException(
                    token,
                    $"expected a number or a name, but found {token}",
                    SymbolHint(token)
                );
            case var _ when Next.Is("("):
                return ParseCall(token);
            case var _ when Next.Is("[") && ReadsArrays:
                return ParseSubscripts(token);
            case { Text: "pi" or "inf" }:
                return new NumberExpr(place, token.Text == "pi" ? Math.PI : double.PositiveInfinity);
            default:
                return new NameExpr(place, token.Text);
        }
    }

    private static double ParseNumber(Token token)
    {
        if (Numbers.SpellsInfinity(token.Text[1..]))
            return double.PositiveInfinity;
        var value = Numbers.Parse(token.Text);
        return double.IsFinite(value)
            ? value
            : throw new SyntaxException(token, $"{token} is too large", "write inf for infinity");
    }

    private Expr ParseCall(Token name)
    {
        var function = functions.GetValueOrDefault(name.Text)
            ?? (ReadsArrays ? ArrayFunctions.Find(name.Text, functions) : null);
        if (function is null)
        {
            if (RandomDraws.IsDrawName(name.Text))
            {
                throw new SyntaxException(
                    name,
                    $"{name} is a random draw, which cannot stand here",
                    "for draws in discrete time, write the model with 'step'; "
                        + "an intervention's 'set' may also have them"
                );
            }

            var near =
                name.Text == "ln" ? "log"
                : name.Text == "ifelse" ? "if"
                : name.Text;
            throw new SyntaxException(
                name,
                $"{name} is not a function",
                Prose.Suggest(
                    near,
                    functions.Keys,
                    $"to multiply, write {name.Text} * (...); the functions are"
                )
            );
        }

        if (RandomDraws.FormsOf(function.Name).Any())
            return ParseDraw(name);
        if (ReadsArrays && ArrayFunctions.IsReduction(function))
            return ParseReduction(name, function);

        var open = tokens[position++];
        List<Expr> arguments = Next.Is(")") ? [] : [ParseAtLeast(Precedence.Or)];
        while (Next.Is(","))
        {
            position++;
            arguments.Add(ParseAtLeast(Precedence.Or));
        }

        Close(open);
        if (arguments.Count < function.Arity || (arguments.Count > function.Arity && !function.TakesMore))
        {
            var wanted = (function.TakesMore ? "at least " : "") + Prose.Count(function.Arity, "argument");
            throw new SyntaxException(
                name,
                $"{name} takes {wanted}, not {arguments.Count}",
                "commas separate arguments; decimals use a point"
            );
        }

        return Call(name, function, arguments);
    }

    private CallExpr ParseDraw(Token name)
    {
        var open = tokens[position++];
        List<(string? Name, Expr Value)> given = Next.Is(")") ? [] : [ParseNamed()];
        while (Next.Is(","))
        {
            position++;
            given.Add(ParseNamed());
        }

        Close(open);
        var forms = RandomDraws.FormsOf(name.Text).ToList();
        foreach (var form in forms)
        {
            if (form.Match(given, placeOf(name.Start)) is var (function, arguments))
                return Call(name, function, arguments);
        }

        var lacksNames = forms[0].NeedsNames && given.Any(each => each.Name is null);
        var message =
            lacksNames ? $"{name} needs the names of its arguments, since books and R disagree on their order"
            : given.All(each => each.Name is null)
                ? $"{name} takes {Prose.Count(forms[0].Arguments.Length, "argument")}, not {given.Count}"
            : $"{name} does not take these arguments";
        var bounds = forms[0].TakesBounds ? "; min= and max= may follow" : "";
        throw new SyntaxException(name, message, $"write {string.Join(" or ", forms)}{bounds}");
    }

    private (string? Name, Expr Value) ParseNamed()
    {
        var name = Next.Kind == TokenKind.Name && tokens[position + 1].Is("=") ? Next.Text : null;
        position += name is null ? 0 : 2;
        return (name, ParseAtLeast(Precedence.Or));
    }

    private void Close(Token open)
    {
        if (Next.Kind == TokenKind.End)
            throw new SyntaxException(
                open,
                "this bracket is never closed",
                "add a ')'; inside { } or [ ], put text with commas in quotes"
            );
        if (!Next.Is(")"))
            throw Unexpected();
        position++;
    }

    private CallExpr Call(Token at, Function function, List<Expr> arguments)
    {
        var call = new CallExpr(placeOf(at.Start), function, arguments);
        return call.Depth <= Limits.ExpressionDepth
            ? call
            : throw new SyntaxException(
                at,
                $"more than {Limits.ExpressionDepth:N0} operations in a row",
                "group the terms in brackets"
            );
    }

    /// <summary>A complete operand is followed by something that is no operator.</summary>
    private SyntaxException Unexpected()
    {
        var before = tokens[position - 1];
        var token = Next;
        if (
            token.Is(",")
            && before.Kind == TokenKind.Number
            && tokens[position + 1] is { Kind: TokenKind.Number } after
        )
            return new(token, "a number cannot hold a comma", CommaMistakes.Hint(before.Text, after.Text));

        return token.Kind == TokenKind.Symbol && !token.Is("(")
            ? new(token, $"{token} is not expected here", SymbolHint(token))
            : new(
                token,
                $"an operator is missing before {token}",
                "write each product with *, as in 2 * N, and numbers with no spaces"
            );
    }

    private static string SymbolHint(Token token) =>
        token.Text switch
        {
            "=" => "to compare, write ==",
            "&" or "&&" => "write 'and'",
            "|" or "||" => "write 'or'",
            "!" => "write 'not'",
            "%" => "write mod(a, b) for a remainder, and 0.05 for 5%",
            "×" or "·" => "write * to multiply",
            "²" or "³" => "write powers with ^, as in N^2",
            "“" or "”" or "‘" or "’" => "use straight quotes, round the whole value",
            "~" => "YAML reads ~ as no value: write a number",
            "≤" or "≥" or "≠" => "write <=, >= or !=",
            ")" => "remove it, or add what is missing before it",
            _ => "the operators are + - * / ^ < <= > >= == != and or not",
        };

    private sealed class SyntaxException(Token at, string message, string hint) : Exception(message)
    {
        public Token At => at;

        public string Hint => hint;
    }
}
