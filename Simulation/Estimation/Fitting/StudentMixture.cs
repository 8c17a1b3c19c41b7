using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Randomness;
using Orleans.Sim.Simulation.Randomness.Distributions;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>
/// A mixture of multivariate t distributions. Its tails are heavier than those of the posterior that it
/// imitates, which keeps importance weights bounded.
/// </summary>
internal sealed class StudentMixture(StudentMixture.Component[] components)
{
    /// <summary>This share goes to one wide component over all the others, for what they miss.</summary>
    private const double WideShare = 0.1;

    private const double WideDegrees = 3;

    /// <summary>Imitates weighted positions. See <see cref="Clustering"/>.</summary>
    public static StudentMixture Of(
        double[][] positions,
        Weights weights,
        int mostComponents,
        double[] padding
    )
    {
        var clusters = new Clustering(positions, weights, padding).Find(mostComponents);
        return new([
            .. clusters.Select(cluster => new Component(
                (1 - WideShare) * cluster.Share,
                6 + padding.Length,
                cluster.Ellipse
            )),
            new(WideShare, WideDegrees, Ellipse.Of(positions, weights.Shares, padding)),
        ]);
    }

    public static StudentMixture Read(BinaryReader reader) =>
        new(
            reader.ReadList(() =>
                new Component(
                    reader.ReadDouble(),
                    reader.ReadDouble(),
                    new(reader.ReadNumbers(), reader.ReadNumbers())
                )
            )
        );

    public void Write(BinaryWriter writer) => writer.WriteList(components, each =>
        {
            writer.Write(each.Share);
            writer.Write(each.Degrees);
            writer.WriteNumbers(each.Ellipse.Mean);
            writer.WriteNumbers(each.Ellipse.Factor);
        });

    public double[] Draw(ref RandomStream random)
    {
        var (_, degrees, ellipse) = Pick(ref random);
        var scale = Math.Sqrt(degrees / 2 / GammaSampler.Draw(ref random, degrees / 2));
        return ellipse.Draw(ellipse.Mean, scale, ref random);
    }

    /// <summary>
    /// A step whose shape does not depend on where it starts, so that the step back is as likely.
    /// </summary>
    public double[] Walk(double[] from, double length, ref RandomStream random) =>
        Pick(ref random).Ellipse.Draw(from, length, ref random);

    public double LogDensity(double[] position)
    {
        Span<double> logs = stackalloc double[components.Length];
        for (var i = 0; i < logs.Length; i++)
            logs[i] = components[i].LogDensity(position);
        return Clustering.Normalise(logs);
    }

    private Component Pick(ref RandomStream random) =>
        Variates.Choice(ref random, components, each => each.Share);

    internal sealed record Component(double Share, double Degrees, Ellipse Ellipse)
    {
        private readonly double logPeak =
            PortableMath.Log(Share)
            + LogDensities.LogRising(Degrees / 2, Ellipse.Mean.Length / 2.0).Value
            - (Ellipse.Mean.Length / 2.0 * PortableMath.Log(Degrees * Math.PI))
            - Ellipse.LogSize;

        /// <summary>With its share as a factor.</summary>
        public double LogDensity(double[] position) =>
            logPeak
            - (
                (Degrees + position.Length)
                / 2
                * PortableMath.Log(1 + (Ellipse.SquaredDistance(position) / Degrees))
            );
    }
}
