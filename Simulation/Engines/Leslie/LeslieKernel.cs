using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Leslie;

internal sealed class LeslieKernel(Point point, ScalarLeslie scalar, Tape moments, SafeCondition safe)
    : StepKernel(point, scalar.Layout, moments, safe, scalar.Tracking)
{
    private readonly int speciesCount = point.Start.Length;

    /// <summary>The next sizes from each species' mean and variance, and a mask of failures.</summary>
    public static (Term[] After, Term Fails) Draw(Term[] moments, Func<Term> nextRandom)
    {
        var after = new Term[moments.Length / 2];
        (Term First, Term Second) normals = default;
        Term fails = 0;
        for (var species = 0; species < after.Length; species++)
        {
            if (species % 2 == 0 && nextRandom() is var bits)
                normals = LeslieStep.Normals(bits, Term.MirrorBytes(bits), Root);
            var mean = moments[2 * species];
            var variance = moments[(2 * species) + 1];
            after[species] = LeslieStep.Next(
                mean,
                Root(variance),
                species % 2 == 0 ? normals.First : normals.Second
            );

            // Negative growth or variance has made the draw NaN.
            fails |=
                ~Term.Less(after[species], Limits.Individuals)
                | Term.Equal(variance, double.PositiveInfinity);
        }

        return (after, fails);

        static Term Root(Term x) => Term.Apply(Op.Sqrt, x);
    }

    protected override void DescribeShape(List<int> shape) => shape.Add(scalar.EndsWhenEmpty ? 1 : 0);

    protected override (Term[] After, Term Time, Term Attention) Step(
        Term[] before,
        Term time,
        Term[] prepared,
        Func<Term[], Term[]> model,
        Func<Term> nextRandom
    )
    {
        var sizes = before[..speciesCount];
        var (after, fails) = Draw(model(sizes), nextRandom);
        var areAllGone = scalar.EndsWhenEmpty ? Term.Equal(sizes.Aggregate((a, b) => a + b), 0) : 0;
        return (
            [.. after, .. before[speciesCount..]],
            Term.Select(fails, double.NaN, Term.Select(areAllGone, double.PositiveInfinity, time + 1)),
            0
        );
    }
}
