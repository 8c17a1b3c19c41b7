using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Randomness.Distributions;

namespace Orleans.Sim.Simulation.Expressions;

internal enum Precedence
{
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Call,
}

/// <summary>
/// An operator or a function of the expression language. A condition is 1 or 0, and anything but 0 counts as
/// true.
/// </summary>
internal sealed record Function(
    string Name,
    Precedence Precedence,
    int Arity,
    Func<Term[], Term> Apply,
    bool TakesMore = false
)
{
    /// <summary>For a random draw, what it is drawn from.</summary>
    public Distribution? Distribution { get; init; }

    /// <summary>
    /// For a draw, the name of each argument, or null for one that is written without its name.
    /// </summary>
    public IReadOnlyList<string?> ArgumentNames { get; init; } = [];

    /// <summary>A call as it would be written, given the text of each argument.</summary>
    public string Spell(IEnumerable<object> arguments)
    {
        var written = arguments.Select(
            (argument, i) => ArgumentNames.ElementAtOrDefault(i) is { } name ? $"{name}={argument}" : argument
        );
        return $"{Name}({string.Join(", ", written)})";
    }

    /// <summary>For a subscript that is known only during a run, what it chooses among.</summary>
    public Lookup? Lookup { get; init; }

    /// <summary>
    /// Whether its arguments are names, as in <c>extinct(N)</c>, and may be those of whole arrays or of
    /// events.
    /// </summary>
    public bool TakesNames { get; init; }

    public static Function Negate { get; } = new("-", Precedence.Sign, 1, x => -x[0]);

    public static Function Not { get; } = new("not", Precedence.Not, 1, x => Term.Indicator(~x[0].IsTrue()));

    public static IReadOnlyDictionary<string, Function> Infix { get; } =
        ByName([
            new("or", Precedence.Or, 2, x => Term.Indicator(x[0].IsTrue() | x[1].IsTrue())),
            new("and", Precedence.And, 2, x => Term.Indicator(x[0].IsTrue() & x[1].IsTrue())),
            Comparison("<", Term.Less),
            Comparison("<=", Term.LessOrEqual),
            Comparison(">", (a, b) => Term.Less(b, a)),
            Comparison(">=", (a, b) => Term.LessOrEqual(b, a)),
            Comparison("==", Term.Equal),
            Comparison("!=", (a, b) => ~Term.Equal(a, b)),
            Binary("+", Op.Add, Precedence.Sum),
            Binary("-", Op.Subtract, Precedence.Sum),
            Binary("*", Op.Multiply, Precedence.Product),
            Binary("/", Op.Divide, Precedence.Product),
            Binary("^", Op.Pow, Precedence.Power),
        ]);

    public static IReadOnlyDictionary<string, Function> Named { get; } =
        ByName([
            new("if", Precedence.Call, 3, x => Term.Select(x[0].IsTrue(), x[1], x[2])),
            Binary("min", Op.Min) with
            {
                TakesMore = true,
            },
            Binary("max", Op.Max) with
            {
                TakesMore = true,
            },
            Unary("abs", Op.Abs),
            Unary("sqrt", Op.Sqrt),
            Unary("exp", Op.Exp),
            Unary("log", Op.Log),
            Unary("log10", Op.Log10),
            Unary("sin", Op.Sin),
            Unary("cos", Op.Cos),
            Unary("tanh", Op.Tanh),
            Unary("floor", Op.Floor),
            Unary("ceil", Op.Ceiling),
            Unary("round", Op.Round),
            Binary("mod", Op.Mod),
            Binary("pow", Op.Pow),
        ]);

    /// <summary>
    /// The named functions, and more that parse but must be replaced before anything is evaluated.
    /// </summary>
    public static IReadOnlyDictionary<string, Function> NamedWith(
        IEnumerable<(string Name, int Arity, bool TakesNames)> more
    ) =>
        ByName([
            .. Named.Values,
            .. more.Select(each => new Function(each.Name, Precedence.Call, each.Arity, _ =>
                throw new InvalidOperationException(each.Name)
            )
            {
                TakesNames = each.TakesNames,
            }),
        ]);

    private static Function Unary(string name, Op op) =>
        new(name, Precedence.Call, 1, x => Term.Apply(op, x[0]));

    private static Function Binary(string name, Op op, Precedence precedence = Precedence.Call) =>
        new(name, precedence, 2, x => x.Aggregate((a, b) => Term.Apply(op, a, b)));

    private static Function Comparison(string name, Func<Term, Term, Term> holds) =>
        new(name, Precedence.Comparison, 2, x => Term.Indicator(holds(x[0], x[1])));

    private static Dictionary<string, Function> ByName(Function[] functions) =>
        functions.ToDictionary(function => function.Name, StringComparer.OrdinalIgnoreCase);
}
