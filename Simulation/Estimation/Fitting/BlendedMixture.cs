using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>
/// Imitates a posterior by a <see cref="StudentMixture"/> in each <see cref="Rescaling"/>. The one that fits
/// best has the largest share.
/// </summary>
internal sealed class BlendedMixture(BlendedMixture.Part[] parts)
{
    /// <summary>A part that fits the bulk worse may still be the only one to reach a tail.</summary>
    private const double LeastShare = 0.1;

    public static BlendedMixture Of(
        double[][] positions,
        Weights weights,
        int mostComponents,
        FitRounds rounds
    )
    {
        // A handful of positions says nothing of the spread in most directions.
        var areFew = weights.Effective < (2 * rounds.PriorVariances.Length) + 2;
        var padding = Array.ConvertAll(rounds.PriorVariances, variance => areFew ? variance / 100 : 0);
        var fitted = rounds
            .Rescalings.Take(areFew ? 1 : rounds.Rescalings.Length)
            .Select(rescaling => new Part(
                1,
                rescaling,
                StudentMixture.Of(
                    Array.ConvertAll(positions, position => rescaling.Apply(position).Rescaled),
                    weights,
                    mostComponents,
                    padding
                )
            ))
            .Select(part => (Part: part, Logs: Array.ConvertAll(positions, part.LogDensity)))
            // The values of a very wide prior may overflow, as its positions never do.
            .Where((each, i) => i == 0 || Array.TrueForAll(each.Logs, double.IsFinite))
            .ToList();
        var shares = BestShares(fitted.ConvertAll(each => each.Logs), weights);
        var free = 1 - (LeastShare * fitted.Count);
        return new([
            .. fitted.Zip(shares, (each, share) => each.Part with { Share = LeastShare + (free * share) }),
        ]);
    }

    public static BlendedMixture Read(BinaryReader reader) =>
        new(
            reader.ReadList(() =>
                new Part(reader.ReadDouble(), Rescaling.Read(reader), StudentMixture.Read(reader))
            )
        );

    public void Write(BinaryWriter writer) => writer.WriteList(parts, part =>
        {
            writer.Write(part.Share);
            part.Rescaling.Write(writer);
            part.Mixture.Write(writer);
        });

    /// <summary>A position, which is not finite if it lies outside the priors.</summary>
    public double[] Draw(ref RandomStream random)
    {
        var (_, rescaling, mixture) = Pick(ref random);
        return rescaling.Undo(mixture.Draw(ref random));
    }

    /// <summary>A random step, and the logarithm of how much likelier the step back is.</summary>
    public (double[] Position, double LogReturn) Walk(double[] from, double length, ref RandomStream random)
    {
        var (_, rescaling, mixture) = Pick(ref random);
        var (start, logStretch) = rescaling.Apply(from);
        var to = rescaling.Undo(mixture.Walk(start, length, ref random));
        return (to, logStretch - rescaling.Apply(to).LogStretch);
    }

    public double LogDensity(double[] position)
    {
        Span<double> logs = stackalloc double[parts.Length];
        for (var i = 0; i < logs.Length; i++)
        {
            var log = parts[i].LogDensity(position);
            logs[i] = double.IsNaN(log) ? double.NegativeInfinity : PortableMath.Log(parts[i].Share) + log;
        }

        return Clustering.Normalise(logs);
    }

    /// <summary>By expectation and maximisation, from each part's log density at each position.</summary>
    private static double[] BestShares(List<double[]> logs, Weights weights)
    {
        const int Iterations = 10;
        var densities = new double[weights.Shares.Length][];
        for (var n = 0; n < densities.Length; n++)
        {
            densities[n] = [.. logs.Select(each => each[n])];
            Clustering.Normalise(densities[n]);
        }

        double[] shares = [.. logs.Select(_ => 1.0 / logs.Count)];
        for (var iteration = 0; iteration < Iterations && shares.Length > 1; iteration++)
        {
            var next = new double[shares.Length];
            foreach (var (weight, each) in weights.Shares.Zip(densities))
            {
                var total = 0.0;
                for (var i = 0; i < shares.Length; i++)
                    total += shares[i] * each[i];
                for (var i = 0; i < shares.Length && total > 0; i++)
                    next[i] += weight * shares[i] * each[i] / total;
            }

            shares = next;
        }

        return shares;
    }

    private Part Pick(ref RandomStream random) => Variates.Choice(ref random, parts, each => each.Share);

    internal sealed record Part(double Share, Rescaling Rescaling, StudentMixture Mixture)
    {
        /// <summary>Without its share as a factor.</summary>
        public double LogDensity(double[] position)
        {
            var (rescaled, logStretch) = Rescaling.Apply(position);
            return Mixture.LogDensity(rescaled) + logStretch;
        }
    }
}
