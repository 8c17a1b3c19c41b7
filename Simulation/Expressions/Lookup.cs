using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Expressions;

/// <summary>
/// A subscript that is known only during a run. Its call has the subscript, then one choice for each label.
/// </summary>
/// <param name="Array">The name before the brackets.</param>
/// <param name="Dimension">The one that the subscript runs over.</param>
/// <param name="Values">
/// The subscript that gives each choice. They are whole numbers, in rising order.
/// </param>
internal sealed record Lookup(string Array, string Dimension, IReadOnlyList<double> Values)
{
    /// <summary>The element's other positions, as they stand before and after this one in its name.</summary>
    public (string Before, string After) Neighbours { get; init; } = ("", "");

    public bool HasNoGaps => Values[^1] - Values[0] == Values.Count - 1;

    /// <summary>The values as text.</summary>
    public string Range =>
        HasNoGaps
            ? $"{Numbers.Exact(Values[0])}..{Numbers.Exact(Values[^1])}"
            : string.Join(',', Values.Select(Numbers.Exact));

    /// <summary>The name holds the values, since an expression's text is hashed.</summary>
    public Function ToFunction() =>
        new($"{Array}[{Range}]", Precedence.Call, Values.Count + 1, Apply) { Lookup = this };

    /// <summary>Such as "N[0] is outside the dimension age".</summary>
    public string Outside(double subscript) =>
        $"{Array}[{Neighbours.Before}{Numbers.Exact(subscript)}{Neighbours.After}] is outside the dimension "
        + $"{Dimension}";

    /// <summary>A mask of where the subscript is one of the <see cref="Values"/>.</summary>
    public Term IsInside(Term subscript) =>
        HasNoGaps
            ? Term.LessOrEqual(Values[0], subscript)
                & Term.LessOrEqual(subscript, Values[^1])
                & Term.Equal(Term.Floor(subscript), subscript)
            : Values.Select(value => Term.Equal(subscript, value)).Aggregate((a, b) => a | b);

    /// <summary>The choice that a subscript inside the dimension gives.</summary>
    public Term Choose(Term subscript, ReadOnlySpan<Term> choices) => Choose(subscript, choices, 0);

    private Term Apply(Term[] arguments) =>
        Term.Select(IsInside(arguments[0]), Choose(arguments[0], arguments.AsSpan(1)), double.NaN);

    private Term Choose(Term subscript, ReadOnlySpan<Term> choices, int first)
    {
        var half = choices.Length / 2;
        return half == 0
            ? choices[0]
            : Term.Select(
                Term.Less(subscript, Values[first + half]),
                Choose(subscript, choices[..half], first),
                Choose(subscript, choices[half..], first + half)
            );
    }
}
