using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>Solves (I - h J) x = b by elimination with partial pivoting, in one order of operations on every machine.</summary>
internal sealed class ImplicitSystem(int n)
{
    private readonly double[] factors = new double[n * n];
    private readonly int[] pivots = new int[n];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double[] jacobian, double h)
    {
        for (var i = 0; i < factors.Length; i++)
            factors[i] = -h * jacobian[i];
        for (var i = 0; i < n; i++)
            factors[(i * n) + i] += 1;
        for (var k = 0; k < n; k++)
        {
            var pivot = k;
            for (var i = k + 1; i < n; i++)
                pivot = Math.Abs(factors[(i * n) + k]) > Math.Abs(factors[(pivot * n) + k]) ? i : pivot;
            pivots[k] = pivot;
            for (var j = k; j < n; j++)
                (factors[(k * n) + j], factors[(pivot * n) + j]) = (factors[(pivot * n) + j], factors[(k * n) + j]);
            for (var i = k + 1; i < n; i++)
            {
                var multiple = factors[(i * n) + k] /= factors[(k * n) + k];
                for (var j = k + 1; multiple != 0 && j < n; j++)
                    factors[(i * n) + j] -= multiple * factors[(k * n) + j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] b)
    {
        for (var k = 0; k < n; k++)
        {
            (b[k], b[pivots[k]]) = (b[pivots[k]], b[k]);
            for (var i = k + 1; i < n; i++)
                b[i] -= factors[(i * n) + k] * b[k];
        }

        for (var i = n - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < n; j++)
                b[i] -= factors[(i * n) + j] * b[j];
            b[i] /= factors[(i * n) + i];
        }
    }
}
