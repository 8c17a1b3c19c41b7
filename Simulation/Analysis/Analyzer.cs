using System.Numerics;

namespace Orleans.Sim.Simulation.Analysis;

/// <summary>Finds a point's equilibria, with each subset of species present, and judges their stability.</summary>
internal static class Analyzer
{
    /// <summary>Each species more doubles the subsets.</summary>
    public const int MostSpecies = 12;

    /// <summary>A state with every size below this is the empty one: such roots come from guards like max(N, 1e-9).</summary>
    private const double Negligible = 1e-8;

    private const int Digits = 13, DigitsOfDoubleRoot = 9;

    /// <summary>A rate or a growth that reads the time, itself or through definitions. Such a model has no fixed equilibria.</summary>
    public static string? TimedRate(Setup setup)
    {
        HashSet<string> timed = [NameRules.Time];
        foreach (var definition in setup.Definitions.Where(each => IsTimed(each.Value)))
            timed.Add(definition.Name);
        var model = setup.Model;
        return model.Events.Where(each => IsTimed(each.Rate)).Select(each => $"the rate of event {Prose.Quote(each.Name)}")
            .Concat(model.Generations.Zip(model.Species).Where(each => IsTimed(each.First.Growth))
                .Select(each => $"the growth of {each.Second.Name}"))
            .FirstOrDefault();

        bool IsTimed(Expr expression) => expression.Names().Any(use => timed.Contains(use.Name));
    }

    /// <summary>Every point's analysis, in order. Points are taken in batches, so that memory does not grow with the sweep.</summary>
    public static IEnumerable<PointAnalysis> InOrder(Study study, int threads, CancellationToken cancellation)
    {
        var batch = Math.Clamp(2048 >> study.Setup.SpeciesCount, 1, 256) * threads;
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        for (long first = 0; first < study.Design.Count; first += batch)
        {
            var results = new PointAnalysis[Math.Min(batch, study.Design.Count - first)];
            Parallel.For(0, results.Length, options, i => results[i] = Analyze(study, first + i, cancellation));
            foreach (var result in results)
                yield return result;
        }
    }

    public static PointAnalysis Analyze(Study study, long index, CancellationToken cancellation = default)
    {
        var point = study.Resolver.ResolveUnrounded(study.Design.Coordinates(index));
        try
        {
            return new(index, point, Equilibria(point.Point, cancellation), null);
        }
        catch (ArithmeticException error)
        {
            return new(index, point, [], error.Message);
        }
        catch (MathNet.Numerics.NonConvergenceException)
        {
            return new(index, point, [], "The eigenvalues of an equilibrium did not converge. Change a parameter slightly.");
        }
    }

    /// <exception cref="ArithmeticException">The rates, or their slopes at an equilibrium, are not numbers.</exception>
    public static List<Equilibrium> Equilibria(Point point, CancellationToken cancellation = default)
    {
        var (field, count) = (new VectorField(point), point.Setup.SpeciesCount);
        var start = Array.ConvertAll(point.Start, size => size > 0 ? size : 1);
        CheckRates(point, field, start);
        var largest = new double[count];
        List<Equilibrium> found = [];
        foreach (var present in Subsets(count))
        {
            cancellation.ThrowIfCancellationRequested();
            if (field.Of(present) is not { IsImpossible: false, Members: var members } community)
                continue;
            var roots = present == 0 ? [new([], RootKind.Simple)] : new RootSearch(community.Balance()).Find(
                Array.ConvertAll(members, i => start[i]), Array.ConvertAll(members, i => largest[i] > 0 ? largest[i] : start[i]));
            foreach (var root in roots.Where(root => present == 0 || root.Sizes.Max() >= Negligible))
            {
                var sizes = new double[count];
                foreach (var (species, size) in members.Zip(root.Sizes))
                    (sizes[species], largest[species]) = (size, Math.Max(largest[species], size));
                if (field.At(sizes).Where((_, i) => sizes[i] == 0).All(flow => flow == 0))
                    found.Add(Judge(point, field, present, sizes, root.Kind));
            }
        }

        return found;
    }

    /// <summary>Smaller subsets first, and those of one size in model order.</summary>
    private static IEnumerable<int> Subsets(int count) => Enumerable.Range(0, 1 << count)
        .OrderBy(int.PopCount)
        .ThenByDescending(present => Enumerable.Range(0, count).Sum(i => ((present >> i) & 1) << (count - i)));

    /// <summary>Otherwise a parameter such as K = 0 would pass for a model with no equilibria.</summary>
    private static void CheckRates(Point point, VectorField field, double[] start)
    {
        var broken = Enumerable.Range(0, start.Length).ToList();
        foreach (var scale in new[] { 1, 1e-3, 1e3, 1e-6, 1e6 })
        {
            var flows = field.At(Array.ConvertAll(start, size => size * scale));
            broken.RemoveAll(i => double.IsFinite(flows[i]));
            if (broken.Count == 0)
                return;
        }

        throw new ArithmeticException($"The growth of '{point.Setup.Model.Species[broken[0]].Name}' is not finite at any size tried. "
            + "Look in its rates for a division by 0, or for the root or logarithm of a negative number.");
    }

    private static Equilibrium Judge(Point point, VectorField field, int present, double[] sizes, RootKind kind)
    {
        var (jacobian, isMap) = (field.Jacobian(sizes), field.IsMap);
        var all = Enumerable.Range(0, sizes.Length).ToArray();

        // The absent stay absent whatever the residents do, so the two groups have their own eigenvalues.
        var (residents, invaders) = (Spectrum(Array.FindAll(all, i => sizes[i] > 0)), Spectrum(Array.FindAll(all, i => sizes[i] == 0)));
        if (kind != RootKind.Simple)
        {
            var steady = isMap ? 1 : 0;
            residents[residents.IndexOf(residents.MinBy(value => Math.Abs(value.Real - steady) + Math.Abs(value.Imaginary)))] = steady;
        }

        var leading = residents.Concat(invaders).MaxBy(value => (Growth(value), Math.Abs(value.Imaginary), value.Real));
        return new(
            present,
            Array.ConvertAll(sizes, size => Numbers.RoundToDigits(size, kind == RootKind.Multiple ? DigitsOfDoubleRoot : Digits)),
            kind,
            Growth(leading) switch { < 0 => Stability.Stable, > 0 => Stability.Unstable, _ => Stability.Neutral },
            new(Round(leading.Real), Round(Math.Abs(leading.Imaginary))),
            Array.ConvertAll(all, i => sizes[i] > 0 ? double.NaN : Round(isMap ? PortableMath.Log(Math.Max(0, jacobian[i, i])) : jacobian[i, i])),
            invaders.Exists(value => Growth(value) > 0),
            leading.Imaginary != 0 || (isMap && leading.Real < 0));

        static double Round(double value) => Numbers.RoundToDigits(value, Digits - 1);

        double Growth(Complex value) => !isMap ? value.Real
            : Math.Sqrt((value.Real * value.Real) + (value.Imaginary * value.Imaginary)) - 1 is var excess && Math.Abs(excess) > 1e-13 ? excess : 0;

        List<Complex> Spectrum(int[] group)
        {
            var block = new double[group.Length, group.Length];
            for (var i = 0; i < group.Length; i++)
            {
                for (var j = 0; j < group.Length; j++)
                    block[i, j] = jacobian[group[i], group[j]] is var slope && !double.IsNaN(slope) ? slope : throw NoSlope(group[i]);
            }

            return Eigenvalues.Of(block);
        }

        ArithmeticException NoSlope(int species) => new(
            $"The growth of '{point.Setup.Model.Species[species].Name}' is undefined beside the equilibrium "
            + Prose.List(point.Setup.Model.Species.Zip(sizes, (each, size) => $"{each.Name} = {Numbers.Rounded(size)}"))
            + ". Give its rates a value there, for example with if().");
    }
}
