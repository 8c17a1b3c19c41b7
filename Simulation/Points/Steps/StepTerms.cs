using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Points.Steps;

/// <summary>
/// One step of a model, as terms: the next state, and what must hold for it to mean anything. A derived class
/// says what a draw stands for. Every right side reads the state at the start of the step.
/// </summary>
internal abstract class StepTerms
{
    /// <summary>Among more constants than this, loading one is quicker than choosing it.</summary>
    private const int MostSelected = 8;

    private static readonly Term Always = Real.Mask(true);

    private readonly List<StepCheck> checks = [];
    private readonly HashSet<int> checkedMasks = [];
    private readonly bool mayCall;
    private readonly bool loopsLongSums;

    /// <param name="setup">The model.</param>
    /// <param name="start">The parameters, and the state and the time at the start of the step.</param>
    /// <param name="mayCall">Whether the tape's reader can run <see cref="Op.Call"/>.</param>
    protected StepTerms(Setup setup, Bindings start, bool mayCall)
    {
        Setup = setup;
        Bindings = start;
        this.mayCall = mayCall;
        loopsLongSums = mayCall && LongSums.AreWorthLooping(Setup);
    }

    /// <summary>
    /// The names at the start of the step, and once it is worked out the step's own values.
    /// </summary>
    public Bindings Bindings { get; }

    /// <summary>The next state. Sizes below 0 are left so.</summary>
    public Term[] Next { get; private set; } = [];

    /// <summary>In the order in which their faults arise.</summary>
    public IReadOnlyList<StepCheck> Checks => checks;

    protected Setup Setup { get; }

    /// <summary>The name of the line that is being worked out.</summary>
    protected string Line { get; set; } = "";

    /// <summary>
    /// The next state with no size below 0, and a mask of where any check fails. It adds the checks of that
    /// state.
    /// </summary>
    public (Term[] State, Term Fails) Finish()
    {
        Term[] next = [.. Next];
        foreach (var (name, _, _) in Setup.Model.Updates)
        {
            var slot = Setup.StateSlots[name];
            var isSpecies = slot < Setup.SpeciesCount;
            var value = next[slot];
            var isSound = isSpecies ? Term.Less(value, Limits.RealSize) : value.IsFinite();
            checks.Add(new(~isSound, [value], DescribeUnsound(name, isSpecies)));
            next[slot] = isSpecies ? value & Term.Less(0, value) : value;
        }

        return (next, checks.Aggregate((Term)0, (any, check) => any | check.Fails));
    }

    protected void WorkOut()
    {
        foreach (var formula in Setup.Definitions.Take(Setup.DynamicDefinitionCount).Concat(Setup.StepValues))
            Bindings[formula.Name] = EvaluateLine(formula);
        foreach (var formula in Setup.Definitions.Skip(Setup.DynamicDefinitionCount))
            Bindings[formula.Name] = Bindings.Evaluate(formula.Value);
        Next = [.. Setup.StateNames.Select(name => Bindings[name])];
        foreach (var update in Setup.Model.Updates)
            Next[Setup.StateSlots[update.Name]] = EvaluateLine(update);
    }

    /// <summary>What a draw with these arguments stands for.</summary>
    protected abstract Term Draw(CallExpr call, Term[] arguments);

    protected abstract Term DrawCorrelated(CorrelatedDraw draw, string name);

    /// <summary>
    /// The <paramref name="guard"/> is a mask of where the value is used. A fault in a branch that is not
    /// taken is none.
    /// </summary>
    protected virtual Term Evaluate(Expr expression, Term guard)
    {
        if (expression is not CallExpr call)
            return Bindings.Evaluate(expression);
        var function = call.Function;
        if (loopsLongSums && LongSums.IsLong(call))
            return LongSums.Evaluate(call.Arguments, factor => Evaluate(factor, guard));

        var arguments = new Term[call.Arguments.Count];
        for (var i = 0; i < arguments.Length; i++)
            arguments[i] = Evaluate(
                call.Arguments[i],
                i == 0 ? guard : GuardOf(function, i, arguments[0], guard)
            );
        if (function.Lookup is { } lookup)
            return LookUp(lookup, arguments[0], arguments[1..], guard);
        if (function.Distribution is not { } distribution)
            return Bindings.Apply is { } apply ? apply(function, arguments) : function.Apply(arguments);

        var isValid = distribution.IsValid(arguments) | distribution.IsSurelyZero(arguments);
        Require(guard, isValid, arguments, DescribeInvalid(Line, function));
        return Draw(call, arguments);
    }

    protected Term Evaluate(Expr expression) => Evaluate(expression, Always);

    protected void Require(Term holds, Term[] values, Func<double[], (string, string)> describe) =>
        Require(Always, holds, values, describe);

    protected Term Sum(IEnumerable<(Term Weight, Term Value)> parts) =>
        loopsLongSums
            ? LongSums.Sum(parts)
            : parts.Aggregate((Term)0, (sum, part) => sum + (part.Weight * part.Value));

    private static Term GuardOf(Function function, int argument, Term first, Term guard) =>
        (function.Name, argument) switch
        {
            ("if", 1) or ("and", _) => Term.All(guard, first.IsTrue()),
            ("if", _) or ("or", _) => Term.All(guard, ~first.IsTrue()),
            _ => guard,
        };

    private static Func<double[], (string, string)> DescribeInvalid(string name, Function function) =>
        values =>
        {
            var draw =
                function.TakesMore || function == RandomDraws.MultinomialShare
                    ? function.Name
                    : function.Spell(values.Select(value => Numbers.Rounded(value)));
            return (
                $"'{name}' draws {draw}, which needs {function.Distribution!.Needs}",
                "Correct its arguments, or guard them with min(), max() or if()"
            );
        };

    private static Func<double[], (string, string)> DescribeUnsound(string name, bool isSpecies) =>
        values =>
            double.IsNaN(values[0]) || !isSpecies
                ? (
                    $"the next {name} is {(double.IsNaN(values[0]) ? "not a number" : "infinite")}",
                    "Look for a division by zero, an overflow, or the root or logarithm of a negative "
                        + "number; if() or max() can guard it"
                )
                : (
                    $"{name} outgrows 1e300",
                    "Limit its growth, end escaped runs with 'extinction: {safe_when: ...}', or lower 'until'"
                );

    private static Func<double[], (string, string)> DescribeOutside(Lookup lookup) =>
        values =>
            (
                lookup.Outside(values[0]),
                "Extend the dimension, or keep the subscript inside it with min(), max() or mod()"
            );

    private Term LookUp(Lookup lookup, Term subscript, Term[] choices, Term guard)
    {
        Require(guard, lookup.IsInside(subscript), [subscript], DescribeOutside(lookup));
        return
            mayCall
            && !subscript.IsConstant
            && choices.Length > MostSelected
            && lookup.HasNoGaps
            && choices.All(choice => choice.IsConstant)
            ? Term.Call(
                new TableLookup(Array.ConvertAll(choices, choice => choice.Value)),
                subscript - lookup.Values[0]
            )
            : lookup.Choose(subscript, choices);
    }

    private Term EvaluateLine(Formula formula)
    {
        Line = formula.Name;
        return Setup.CorrelatedDraws.TryGetValue(Line, out var draw)
            ? DrawCorrelated(draw, Line)
            : Evaluate(formula.Value);
    }

    private void Require(Term guard, Term holds, Term[] values, Func<double[], (string, string)> describe)
    {
        var fails = Term.All(guard, ~holds);
        if (fails.IsConstant ? !fails.Is(0) : checkedMasks.Add(fails.Id))
            checks.Add(new(fails, values, describe));
    }
}
