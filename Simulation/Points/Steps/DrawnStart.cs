using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Points.Steps;

/// <summary>The state in which a replicate starts, with its uncertain values drawn.</summary>
internal sealed class DrawnStart : DrawingTerms
{
    public DrawnStart(Point point, Uncertainty uncertainty, Func<Term> nextWord)
        : base(
            point.Setup,
            point.BindState([.. point.StartState().Select(value => (Term)value)], 0),
            nextWord
        )
    {
        foreach (var (name, _, value) in uncertainty.Formulas)
        {
            Line = name;
            Bindings[name] = Evaluate(value);
        }

        State = [.. Setup.StateNames.Select(name => Bindings[name])];
        foreach (var name in uncertainty.Names.Where(Setup.StateSlots.ContainsKey))
        {
            var slot = Setup.StateSlots[name];
            var value = State[slot];
            if (slot >= Setup.SpeciesCount)
            {
                Require(Term.Equal(value, value), [], _ =>
                    (
                        $"'{name}' is not a number",
                        "Look for 0/0, or the root or logarithm of a negative number"
                    )
                );
                continue;
            }

            Require(Term.LessOrEqual(0, value) & Term.Less(value, Setup.Model.SizeLimit), [value], values =>
                (
                    $"'{name}' would start at {Numbers.Rounded(values[0])}",
                    $"A starting size must be at least 0 and below {point.Setup.Model.SizeLimitText}: "
                        + "truncate its draw with min=0"
                )
            );
            State[slot] = Setup.Engine.CountsIndividuals ? Term.Apply(Op.Round, value) : value;
        }
    }

    public Term[] State { get; }
}
