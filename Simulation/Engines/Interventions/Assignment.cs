using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Points.Rounding;
using Orleans.Sim.Simulation.Randomness;
using Orleans.Sim.Simulation.Randomness.Distributions;

namespace Orleans.Sim.Simulation.Engines.Interventions;

/// <summary>
/// One intervention's <c>set</c>. Each random draw becomes an input, filled in from the innermost out.
/// </summary>
internal sealed class Assignment
{
    /// <summary>Enough for a parameter that is brought down to 0 in a few hundred equal steps.</summary>
    private const double RoundingsOfRepeatedSum = 1024;

    private readonly Setup setup;
    private readonly IReadOnlyList<Formula> sets;
    private readonly int[] slots;
    private readonly List<CallExpr> draws = [];

    private readonly Distribution[] distributions;
    private readonly double[][] arguments;

    /// <summary>Whether one draw's arguments read another draw.</summary>
    private readonly bool hasNestedDraws;
    private readonly int speciesCount;
    private readonly double sizeLimit;
    private readonly bool drawsMeans;
    private readonly bool countsIndividuals;

    /// <summary>Gives the new values, then the arguments of each draw.</summary>
    private readonly Evaluator evaluator;

    public Assignment(Point point, Intervention intervention)
    {
        setup = point.Setup;
        Name = intervention.Name;
        sets = intervention.Sets;
        slots = [.. sets.Select(set => setup.StateSlots[set.Name])];
        List<Expr> values = [.. sets.Select(set => WithoutDraws(set.Value))];
        values.AddRange(draws.SelectMany(draw => draw.Arguments));
        speciesCount = setup.SpeciesCount;
        sizeLimit = setup.Model.SizeLimit;
        drawsMeans = setup.Engine.IsDeterministic;
        countsIndividuals = setup.Engine.CountsIndividuals;
        hasNestedDraws = values
            .Skip(sets.Count)
            .Any(argument => argument.Names().Any(use => use.Name.StartsWith('#')));
        distributions = [.. draws.Select(draw => draw.Function.Distribution!)];
        arguments = [.. draws.Select(draw => new double[draw.Arguments.Count])];
        evaluator = new(point, draws.Count, bindings =>
            values.Select(
                (value, i) =>
                    i < sets.Count && Residues.MayCancel(point, sets[i])
                        ? WithoutResidue(point, bindings, value)
                        : bindings.Evaluate(value)
            )
        );
    }

    /// <summary>That of the intervention.</summary>
    public string Name { get; }

    /// <summary>
    /// A size below 0 becomes 0, as when a cull takes more than there are. Gives what is wrong, if anything
    /// is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Refusal? Apply(LaneView state, double time, ref RandomStream random, double[]? readInstead = null)
    {
        var read = readInstead is null ? state : readInstead;
        evaluator.Run(read, time);
        var output = slots.Length;
        for (var i = 0; i < distributions.Length; i++)
        {
            var own = arguments[i];
            for (var k = 0; k < own.Length; k++)
                own[k] = evaluator[output++];
            evaluator.SetInput(
                i,
                drawsMeans
                    ? distributions[i].ValueAt(own, null)
                    : InterventionDraws.Draw(distributions[i], own, ref random)
            );
            if (hasNestedDraws || i == distributions.Length - 1)
                evaluator.Run(read, time);
        }

        for (var i = 0; i < slots.Length; i++)
        {
            var value = evaluator[i];
            var isSpecies = slots[i] < speciesCount;
            if (double.IsNaN(value) || (isSpecies && value >= sizeLimit))
                return Refuse(sets[i].Name, value);
            state[slots[i]] =
                !isSpecies ? value
                : value <= 0 ? 0
                : countsIndividuals ? Point.WholeIndividuals(value)
                : value;
        }

        return null;
    }

    private Refusal Refuse(string name, double value) =>
        double.IsNaN(value)
            ? new(
                $"gives {name} a value that is not a number",
                "Look for 0/0, a probability outside 0 to 1, or a negative mean or deviation"
            )
            : new($"makes {name} outgrow {setup.Model.SizeLimitText}", "Limit it with min()");

    private static Term WithoutResidue(Point point, Bindings bindings, Expr value) =>
        Term.Select(
            Term.Equal(new RoundedBindings(point, bindings, RoundingsOfRepeatedSum).Evaluate(value).Value, 0),
            0,
            bindings.Evaluate(value)
        );

    private Expr WithoutDraws(Expr expression)
    {
        if (expression is not CallExpr call)
            return expression;
        call = new(call.Place, call.Function, [.. call.Arguments.Select(WithoutDraws)]);
        if (!RandomDraws.IsDraw(call.Function))
            return call;
        draws.Add(call);
        return new NameExpr(call.Place, $"#{draws.Count - 1}");
    }

    /// <summary>Why an intervention cannot be carried out.</summary>
    public sealed record Refusal(string What, string WayOut);
}
