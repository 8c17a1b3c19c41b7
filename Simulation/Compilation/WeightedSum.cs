using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// A long sum of operands times constant weights, as a loop over data. It adds from left to right.
/// </summary>
internal sealed unsafe class WeightedSum(double[] weights) : TapeFunction
{
    public double[] Weights => weights;

    public override double Apply(ReadOnlySpan<double> operands)
    {
        var sum = 0.0;
        for (var i = 0; i < weights.Length; i++)
            sum = Math.FusedMultiplyAdd(weights[i], operands[i], sum);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ApplyToLanes(double* rows, ReadOnlySpan<int> operands, double* results, int lanes)
    {
        for (var lane = 0; lane < lanes; lane += 2 * FourSums.Lanes)
        {
            FourSums low = default;
            FourSums high = default;
            for (var i = 0; i < weights.Length; i++)
            {
                var weight = new Vector<double>(weights[i]);
                var row = rows + operands[i] + lane;
                low.Add(weight, row);
                high.Add(weight, row + FourSums.Lanes);
            }

            low.StoreTo(results + lane);
            high.StoreTo(results + lane + FourSums.Lanes);
        }
    }

    public override void DescribeShape(List<int> shape) =>
        throw new InvalidOperationException("A tape with a weighted sum is interpreted, and has no shape.");
}
