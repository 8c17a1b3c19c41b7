using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Tests;

public class QuantileTests
{
    private static readonly Dictionary<string, Func<Random, double>> Shapes = new()
    {
        ["normal"] = Normal,
        ["skewed"] = random => Math.Exp(2 * Normal(random)),
        ["two peaks"] = random => Normal(random) + (random.Next(3) == 0 ? 40 : 0),
        ["rare collapse"] = random => random.Next(5000) == 0 ? double.NegativeInfinity : Normal(random),
        ["rare outlier"] = random => Normal(random) + (random.Next(5000) == 0 ? 1e4 : 0),
        ["mostly constant"] = random => random.Next(12) == 0 ? random.NextDouble() : 0,
    };

    [Theory]
    [InlineData(3, 0.01, false)]
    [InlineData(100, 20, true)]
    [InlineData(1e5, 316, true)]
    [InlineData(1e9, 3e4, true)]
    [InlineData(1e14, 3, true)]
    [InlineData(1e14, 1e7, false)]
    [InlineData(1e-200, 1e-209, false)]
    public void Quantiles_are_close_beside_the_spread_however_the_sample_is_split(
        double mean,
        double sd,
        bool isWhole
    )
    {
        var random = new Random(1);
        foreach (
            var (shape, count) in Shapes.Values.SelectMany(shape =>
                new[] { (shape, 7), (shape, 300), (shape, 20_000) }
            )
        )
        {
            var sample = Enumerable
                .Range(0, count)
                .Select(_ => Math.Max(0, mean + (sd * shape(random))))
                .Select(value => isWhole ? Math.Round(value) : value)
                .ToArray();
            var whole = Of(sample);
            var spread = whole.Describe(isWhole ? QuantileStyle.Whole : QuantileStyle.MiddleOfBin);
            Array.Sort(sample);
            foreach (var (percent, value) in new[] { (5, spread.Q05), (50, spread.Q50), (95, spread.Q95) })
                Assert.InRange(
                    value - sample[(((count * percent) + 99) / 100) - 1],
                    -0.04 * spread.Sd,
                    0.04 * spread.Sd
                );

            Assert.Equal(Binary.Write(whole.Write), InParts(sample, random));
            random.Shuffle(sample);
            Assert.Equal(Binary.Write(whole.Write), InParts(sample, random));
        }
    }

    [Fact]
    public void A_logarithmic_bin_that_is_narrow_enough_gives_its_middle()
    {
        var wide = Of([.. Enumerable.Range(0, 1001).Select(i => i + 0.25)]);
        Assert.Equal(502, wide.Describe().Q50);
        Assert.False(wide.NeedsLinearBins());

        var narrow = Of([.. Enumerable.Range(0, 101).Select(i => 100_000.0 + i)]);
        Assert.Equal(100_050, narrow.Describe(QuantileStyle.Whole).Q50);
        Assert.True(narrow.NeedsLinearBins());
    }

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    private static byte[] InParts(double[] sample, Random random)
    {
        var sum = new LogHistogram();
        foreach (var part in sample.Chunk(random.Next(1, (sample.Length / 3) + 2)).Select(Of))
        {
            var way = random.Next(3);
            if (way == 0)
                sum.Merge(part);
            else if (way == 1)
                sum.Merge(Binary.Read(Binary.Write(part.Write), LogHistogram.Read));
            else
                sum.MergeStored(new(new MemoryStream(Binary.Write(part.Write))));
        }

        return Binary.Write(sum.Write);
    }

    private static LogHistogram Of(double[] sample)
    {
        var distribution = new LogHistogram();
        Array.ForEach(sample, distribution.Add);
        return distribution;
    }
}
