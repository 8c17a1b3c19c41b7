using Orleans.Sim.Simulation.Compilation;

namespace Orleans.Sim.Simulation.Randomness.Distributions;

/// <summary>
/// One way of giving a probability distribution, such as a beta by its mean and standard deviation. It works
/// on terms, so the same code is recorded for a kernel or, given constants, draws at once.
/// </summary>
internal abstract class Distribution
{
    /// <summary>What its arguments must be, to follow the word "needs".</summary>
    public abstract string Needs { get; }

    /// <summary>A mask of where the arguments are what it needs. Elsewhere a draw means nothing.</summary>
    public abstract Term IsValid(Term[] arguments);

    public abstract Term Mean(Term[] arguments);

    /// <summary>
    /// A draw from a fixed number of random words, whatever their values, so that no lane waits for another.
    /// </summary>
    public abstract Term Draw(Term[] arguments, Func<Term> nextWord);

    /// <summary>
    /// The least value that has a chance of <paramref name="u"/> of not being passed. The arguments are valid
    /// constants. By default the draw must rise with the uniform of its one word.
    /// </summary>
    public virtual double Quantile(Term[] arguments, double u) => Draw(arguments, () => 1 + u).Value;

    /// <summary>
    /// A mask of where the draw is 0 whatever the other arguments are, even if they are not valid.
    /// </summary>
    public virtual Term IsSurelyZero(Term[] arguments) => 0;

    /// <summary>One draw, or with no source of words the mean. NaN if the arguments are not valid.</summary>
    public double ValueAt(double[] arguments, Func<Term>? nextWord)
    {
        var terms = Array.ConvertAll(arguments, argument => (Term)argument);
        return IsSurelyZero(terms).Value != 0 ? 0
            : IsValid(terms).Value == 0 ? double.NaN
            : (nextWord is null ? Mean(terms) : Draw(terms, nextWord)).Value;
    }

    /// <summary>Whether its values are whole numbers, so that its density is a chance.</summary>
    public virtual bool IsDiscrete => false;

    /// <summary>The least and the greatest value that it can take.</summary>
    public virtual (Term Low, Term High) Support(Term[] arguments) => (0, double.PositiveInfinity);

    /// <summary>
    /// The logarithm of the density at <paramref name="x"/>, with all its constants. It is minus
    /// infinity where the value cannot be drawn, and where the arguments are not valid.
    /// </summary>
    public Term LogDensity(Term x, Term[] arguments)
    {
        var density = LogDensityIfValid(x, arguments);
        return Term.Select(
            IsSurelyZero(arguments),
            LogDensities.OfOneValue(x, 0),
            LogDensities.Where(Term.All(IsValid(arguments), density.IsFinite()), density)
        );
    }

    /// <summary>Where the value cannot be drawn, it may give anything that is not finite.</summary>
    protected abstract Term LogDensityIfValid(Term x, Term[] arguments);

    protected static Term IsSize(Term x) =>
        Term.All(Term.LessOrEqual(0, x), Term.Less(x, double.PositiveInfinity));

    protected static Term IsPositive(Term x) =>
        Term.All(Term.Less(0, x), Term.Less(x, double.PositiveInfinity));

    protected static Term IsChance(Term x) => IsBetween(x, 0, 1);

    protected static Term IsBetween(Term x, Term low, Term high) =>
        Term.All(Term.LessOrEqual(low, x), Term.LessOrEqual(x, high));
}
