using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Randomness;

/// <summary>Random variates by exact methods, in portable arithmetic. Counts are right up to 2^53.</summary>
internal static class Variates
{
    /// <summary>Below this mean, counts are drawn by inversion. The rejection methods hold from 10.</summary>
    private const double LeastRejectedMean = 12;

    /// <summary>
    /// Inversion starts again past this count, which only the rounding of the summed chances can reach.
    /// </summary>
    private const int MostInverted = 100;

    /// <summary>Strictly between 0 and 1.</summary>
    public static double Uniform(ref RandomStream r) => ((long)(r.Next() >> 12) + 0.5) * (1.0 / (1L << 52));

    /// <summary>One of some items, whose shares add up to 1.</summary>
    public static T Choice<T>(ref RandomStream r, T[] items, Func<T, double> shareOf)
    {
        var left = Uniform(ref r);
        var picked = 0;
        while (picked < items.Length - 1 && (left -= shareOf(items[picked])) > 0)
            picked++;
        return items[picked];
    }

    /// <summary>With mean 1.</summary>
    public static double Exponential(ref RandomStream r) => -PortableMath.Log(Uniform(ref r));

    /// <summary>With mean 0 and variance 1, by Marsaglia's polar method.</summary>
    public static double Normal(ref RandomStream r)
    {
        while (true)
        {
            var x = (2 * Uniform(ref r)) - 1;
            var y = (2 * Uniform(ref r)) - 1;
            var square = (x * x) + (y * y);
            if (square < 1)
                return x * Math.Sqrt(-2 * PortableMath.Log(square) / square);
        }
    }

    /// <summary>
    /// By Hörmann's transformed rejection (PTRS, 1993). NaN for a mean that is negative or not finite.
    /// </summary>
    public static double Poisson(ref RandomStream r, double mean)
    {
        if (!(mean > 0 && double.IsFinite(mean)))
            return mean == 0 ? 0 : double.NaN;
        if (mean < LeastRejectedMean)
            return Invert(ref r, PortableMath.Exp(-mean), mean, 0);

        // The whole part is added last, since a large mean would round away the fraction that decides the
        // count.
        var whole = Math.Floor(mean);
        var b = 0.931 + (2.53 * Math.Sqrt(mean));
        var a = -0.059 + (0.02483 * b);
        while (true)
        {
            var u = Uniform(ref r) - 0.5;
            var v = Uniform(ref r);
            var edge = 0.5 - Math.Abs(u);
            var offset = Math.Floor((((2 * a / edge) + b) * u) + (mean - whole) + 0.43);
            var k = whole + offset;
            if (edge >= 0.07 && v <= 0.9277 - (3.6224 / (b - 2)))
                return k;
            if (k < 0 || (edge < 0.013 && v > edge))
                continue;
            var height = v * (1.1239 + (1.1328 / (b - 3.4))) / ((a / (edge * edge)) + b);
            if (PortableMath.Log(height) <= LogChances.Poisson(k, mean, offset - (mean - whole)))
                return k;
        }
    }

    /// <summary>
    /// By Hörmann's BTRS (1993). NaN unless <paramref name="n"/> is a count and <paramref name="p"/> a
    /// probability.
    /// </summary>
    public static double Binomial(ref RandomStream r, double n, double p)
    {
        if (!(n >= 0 && double.IsInteger(n) && p is >= 0 and <= 1))
            return double.NaN;
        if (p > 0.5)
            return n - Binomial(ref r, n, 1 - p);
        var mean = n * p;
        var q = 1 - p;
        if (mean == 0)
            return 0;
        if (mean < LeastRejectedMean)
        {
            // The quotient undoes the rounding of 1 - p, which a large n would magnify.
            var logQ = q == 1 ? -p : PortableMath.Log(q) * (p / (1 - q));
            double count;
            do count = Invert(ref r, PortableMath.Exp(n * logQ), (n + 1) * p / q, p / q);
            while (count > n);
            return count;
        }

        var whole = Math.Floor(mean);
        var sd = Math.Sqrt(mean * q);
        var fraction = Math.FusedMultiplyAdd(n, p, -whole);
        var b = 1.15 + (2.53 * sd);
        var a = -0.0873 + (0.0248 * b) + (0.01 * p);
        while (true)
        {
            var u = Uniform(ref r) - 0.5;
            var v = Uniform(ref r);
            var edge = 0.5 - Math.Abs(u);
            var offset = Math.Floor((((2 * a / edge) + b) * u) + fraction + 0.5);
            if (offset < -whole || offset > n - whole)
                continue;
            if (edge >= 0.07 && v <= 0.92 - (4.2 / b))
                return whole + offset;
            var height = v * (2.83 + (5.1 / b)) * sd / ((a / (edge * edge)) + b);
            if (PortableMath.Log(height) <= LogWeight(offset) - LogWeight(Math.Floor(fraction + p)))
                return whole + offset;
        }

        // A binomial count is one of two Poisson counts, given their sum.
        double LogWeight(double offset) =>
            LogChances.Poisson(whole + offset, mean, offset - fraction)
            + LogChances.Poisson(n - whole - offset, n - mean, fraction - offset);
    }

    /// <summary>
    /// Searches up from 0, where each count's chance is the one before times <c>scale / count - shift</c>.
    /// </summary>
    private static double Invert(ref RandomStream r, double chanceOfNone, double scale, double shift)
    {
        while (true)
        {
            var u = Uniform(ref r);
            var chance = chanceOfNone;
            for (var count = 0; count < MostInverted && chance > 0; chance *= (scale / ++count) - shift)
            {
                if ((u -= chance) <= 0)
                    return count;
            }
        }
    }
}
