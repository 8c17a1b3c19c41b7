namespace Orleans.Sim.Simulation.Studies;

/// <summary>What each name stands for while expressions are turned into terms.</summary>
internal sealed class Bindings
{
    private readonly Dictionary<string, Term> terms = [];

    /// <summary>The study's checks leave one name undeclared: another spelling of inf.</summary>
    public Term this[string name]
    {
        get => terms.TryGetValue(name, out var term) ? term
            : NameRules.SpellsInfinity(name) ? double.PositiveInfinity
            : throw new KeyNotFoundException($"'{name}' has no value here.");
        set => terms[name] = value;
    }

    public Term Evaluate(Expr expression) => expression.ToTerm(name => this[name]);
}
