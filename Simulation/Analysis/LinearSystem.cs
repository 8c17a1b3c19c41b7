using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Analysis;

/// <summary>
/// Solves a small square system by elimination with full pivoting, without allocating: a sweep solves millions.
/// Of the many solutions of a singular system it gives the shortest.
/// </summary>
internal sealed class LinearSystem(int size)
{
    private const double SmallestPivot = 1e-13;

    private readonly int[] order = new int[size];
    private readonly double[] scales = new double[size];
    private readonly double[][] free = [.. Enumerable.Range(0, size).Select(_ => new double[size])];

    /// <summary>Each row's coefficients, then its right side. Solving overwrites them.</summary>
    public double[][] Rows { get; } = [.. Enumerable.Range(0, size).Select(_ => new double[size + 1])];

    /// <summary>Gives the rank. Equations past it are ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Solve(double[] solution)
    {
        Equilibrate();
        var rank = 0;
        while (rank < size && Eliminate(rank))
            rank++;
        Substitute(rank, size, solution);
        for (var k = rank; k < size; k++)
        {
            Substitute(rank, k, free[k]);
            for (var earlier = rank; earlier < k; earlier++)
                RemovePart(free[k], free[earlier]);
            RemovePart(solution, free[k]);
        }

        return rank;
    }

    private static void RemovePart(double[] vector, double[] direction)
    {
        var (along, length) = (0.0, 0.0);
        for (var i = 0; i < vector.Length; i++)
            (along, length) = (along + (vector[i] * direction[i]), length + (direction[i] * direction[i]));
        for (var i = 0; i < vector.Length; i++)
            vector[i] -= along / length * direction[i];
    }

    /// <summary>Makes the largest entry of each row and column 1, so that the rank does not depend on units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Equilibrate()
    {
        Array.Clear(scales);
        foreach (var row in Rows)
        {
            var largest = 0.0;
            for (var j = 0; j < size; j++)
                largest = Math.Max(largest, Math.Abs(row[j]));
            var scale = largest > 0 ? 1 / largest : 1;
            row[size] *= scale;
            for (var j = 0; j < size; j++)
                scales[j] = Math.Max(scales[j], Math.Abs(row[j] *= scale));
        }

        for (var j = 0; j < size; j++)
        {
            (order[j], scales[j]) = (j, scales[j] > 0 ? 1 / scales[j] : 1);
            foreach (var row in Rows)
                row[j] *= scales[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Eliminate(int k)
    {
        var (bestRow, bestColumn, best) = (k, k, 0.0);
        for (var i = k; i < size; i++)
        {
            for (var j = k; j < size; j++)
            {
                if (Math.Abs(Rows[i][j]) > best)
                    (bestRow, bestColumn, best) = (i, j, Math.Abs(Rows[i][j]));
            }
        }

        if (best < SmallestPivot)
            return false;
        (Rows[k], Rows[bestRow], order[k], order[bestColumn]) = (Rows[bestRow], Rows[k], order[bestColumn], order[k]);
        foreach (var row in Rows)
            (row[k], row[bestColumn]) = (row[bestColumn], row[k]);
        for (var i = k + 1; i < size; i++)
        {
            var factor = Rows[i][k] / Rows[k][k];
            for (var j = k + 1; j <= size; j++)
                Rows[i][j] -= factor * Rows[k][j];
        }

        return true;
    }

    /// <summary>
    /// With the last <paramref name="column"/> this gives a solution; with one past the rank, a direction that changes nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(int rank, int column, double[] result)
    {
        for (var k = size - 1; k >= 0; k--)
        {
            var sum = Rows[k][column];
            for (var j = k + 1; j < rank; j++)
                sum -= Rows[k][j] * result[order[j]];
            result[order[k]] = k < rank ? sum / Rows[k][k] : k == column ? -1 : 0;
        }

        for (var j = 0; j < size; j++)
            result[j] *= scales[j];
    }
}
