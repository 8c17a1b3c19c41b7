using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// An event's rate as a coefficient times two registers, which is all that a mass-action rate needs.
/// </summary>
internal readonly record struct RateFormula(double Coefficient, int A, int B, int Leaf);

/// <summary>
/// What to compute again when one species changes: steps of the tape, rates, then nodes of a
/// <see cref="RateTree"/>. There is a list of each for every species, and then one for everything.
/// </summary>
internal sealed record Dependents(
    FlatLists<TapeStep> Steps,
    FlatLists<RateFormula> Rates,
    FlatLists<int> Sums
)
{
    /// <summary>
    /// A step costs about this much more here than in vector lanes, so a species may touch only that share of
    /// the tape.
    /// </summary>
    private const int LaneAdvantage = 16;

    /// <summary>A species that touches this few is cheap whatever the tape.</summary>
    private const int FewTouched = 32;

    /// <summary>
    /// Finding them can take a third of a range's time, and all points of a sweep share them but for the
    /// coefficients.
    /// </summary>
    private static Found? latest;

    /// <summary>Whether the average species touches few rates.</summary>
    public bool AreFew =>
        Enumerable.Range(0, Rates.Count - 1).Sum(species => Rates[species].Length)
        <= FewTouched * (Rates.Count - 1);

    /// <summary>Null if the model is too tightly coupled to gain by them.</summary>
    public static Dependents? Of(RateTable rates)
    {
        List<int> shape = [];
        rates.Tape.DescribeShape(shape);
        var found = Volatile.Read(ref latest);
        if (found is null || !found.Shape.SequenceEqual(shape))
            Volatile.Write(ref latest, found = new(shape, Find(rates)));

        var firstLeaf = RateTree.FirstLeaf(rates.Events.Count);
        return found.All is { } all ? all with { Rates = all.Rates.ConvertAll(WithCoefficient) } : null;

        RateFormula WithCoefficient(RateFormula rate) =>
            rate with
            {
                Coefficient = rates.Events[rate.Leaf - firstLeaf].Coefficient,
            };
    }

    private static Dependents? Find(RateTable rates)
    {
        var tape = rates.Tape;
        var (formulas, readers, readingRates) = Index(rates);
        var room = (long)tape.InputCount * Math.Max(FewTouched, tape.Steps.Length / LaneAdvantage);
        List<TapeStep[]> steps = [];
        List<RateFormula[]> changed = [];
        for (var species = 0; species < tape.InputCount; species++)
        {
            var registers = Reached(species, readers);
            var events = registers.SelectMany(register => readingRates[register]).Distinct();
            steps.Add(TapePart.Of(tape, registers));
            changed.Add([.. events.Order().Select(index => formulas[index])]);
            var stepCount = registers.Count(register => register >= tape.FirstStepRegister);
            if ((room -= stepCount + changed[^1].Length) < 0)
                return null;
        }

        var read = Enumerable
            .Range(0, readers.Length - 1)
            .Where(register => readers[register].Count + readingRates[register].Count > 0);
        steps.Add(TapePart.Of(tape, read));
        changed.Add(formulas);
        var sums = changed.Select(each => RateTree.Above(Array.ConvertAll(each, rate => rate.Leaf)));
        return new(new(steps), new(changed), new(sums));
    }

    /// <summary>
    /// Each event's formula but for its coefficient, and each register's readers. Running sums are left out.
    /// </summary>
    private static (RateFormula[] Formulas, List<int>[] Readers, List<int>[] ReadingRates) Index(
        RateTable rates
    )
    {
        var tape = rates.Tape;
        var first = rates.Tape.FirstStepRegister;

        // A tree has one more register than the tape, which holds 1.
        var one = first + tape.Steps.Length;
        var readers = NewLists();
        var readingRates = NewLists();
        var formulas = new RateFormula[rates.Events.Count];
        for (var index = 0; index < formulas.Length; index++)
        {
            var factors = rates.FactorsOf(tape.Outputs[RateTable.ProductOutput(index)]);
            var a = factors[0];
            var b = factors.Length > 1 ? factors[1] : one;
            formulas[index] = new(Coefficient: double.NaN, a, b, RateTree.FirstLeaf(formulas.Length) + index);
            readingRates[a].Add(index);
            readingRates[b].Add(index);
        }

        for (var register = one - 1; register >= first; register--)
        {
            if (readers[register].Count + readingRates[register].Count == 0)
                continue;
            var (_, a, b, c) = tape.Steps[register - first];
            foreach (var operand in (ReadOnlySpan<int>)[a, b, c])
                readers[operand].Add(register);
        }

        return (formulas, readers, readingRates);

        List<int>[] NewLists() => [.. Enumerable.Range(0, one + 1).Select(_ => new List<int>())];
    }

    private static HashSet<int> Reached(int species, List<int>[] readers)
    {
        HashSet<int> reached = [species];
        for (var pending = new Stack<int>(reached); pending.TryPop(out var register); )
        {
            foreach (var reader in readers[register].Where(reached.Add))
                pending.Push(reader);
        }

        return reached;
    }

    private sealed record Found(List<int> Shape, Dependents? All);
}
