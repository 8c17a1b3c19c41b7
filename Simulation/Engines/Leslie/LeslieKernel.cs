using Orleans.Sim.Simulation.Engines.Lanes;

namespace Orleans.Sim.Simulation.Engines.Leslie;

internal sealed class LeslieKernel(Point point, Tape moments, Referee referee) : StepKernel(point, moments, referee)
{
    protected override void DescribeShape(List<int> shape)
    {
        // The tape says it all.
    }

    protected override (Term[] After, Term Wait, Term Fails) Step(Term[] before, Term[] outputs, Func<Term> nextRandom)
    {
        var after = new Term[SpeciesCount];
        (Term First, Term Second) normals = default;
        Term fails = 0, total = 0;
        for (var species = 0; species < SpeciesCount; species++)
        {
            if (species % 2 == 0 && nextRandom() is var bits)
                normals = LeslieStep.Normals(bits, Term.Apply(Op.MirrorBytes, bits), Root);
            var (mean, variance) = (outputs[2 * species], outputs[(2 * species) + 1]);
            after[species] = LeslieStep.Next(mean, Root(variance), species % 2 == 0 ? normals.First : normals.Second);

            // Negative growth or variance has made the draw NaN.
            fails |= ~Term.Less(after[species], Limits.Individuals) | Term.Equal(variance, double.PositiveInfinity);
            total += before[species];
        }

        return (after, Term.Select(Term.Equal(total, 0), double.PositiveInfinity, 1), fails);

        static Term Root(Term x) => Term.Apply(Op.Sqrt, x);
    }
}
