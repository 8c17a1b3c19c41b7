using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Leslie;
using Orleans.Sim.Simulation.Estimation;

namespace Orleans.Sim.Simulation.Tests.Engines;

public sealed class LeslieTests
{
    private const int Replicates = 200_000;

    [Theory]
    [InlineData(1.0, 0.25, 500.0)]
    [InlineData(1.5, 0.6, 1469.733)]
    [InlineData(0.8, 0.1, 303.4054)]
    public void One_step_has_the_mean_and_variance_of_leslies_formula(
        double growth,
        double birth,
        double variance
    )
    {
        Assert.True(Fits(growth, birth));
        Assert.False(Fits(growth, birth * 1.06));

        bool Fits(double lambda, double b)
        {
            var answer = OneSpecies(
                    $"{lambda}",
                    $"{b}",
                    $"until: 1, record: {{every: 1}}, replicates: {Replicates}"
                )
                .Settle();
            var size = answer.Summary.Series(answer.Point.Point).Last().Size;
            return Math.Abs(size.Mean - (1000 * growth)) < 4.5 * Math.Sqrt(variance / Replicates)
                && Math.Abs((size.Sd * size.Sd / variance) - 1) < 4.5 * Math.Sqrt(2.0 / Replicates);
        }
    }

    [Theory]
    [InlineData("2", "0.1", "the variance of N is negative")]
    [InlineData("1 - N / 10", "0.1", "the growth of N is negative")]
    [InlineData("sqrt(1 - N)", "0.1", "the growth of N is not finite")]
    [InlineData("100", "9", "outgrow 2^53")]
    public void A_fault_fails_the_point_by_name(string growth, string birth, string reason) =>
        Assert.Contains(reason, OneSpecies(growth, birth, "until: 50").Settle().Failure.Reason);

    [Theory]
    [InlineData("until: 200")]
    [InlineData("until: 900, extinction: {stop: all, at: 0.5, safe_when: N2 > 150}")]
    [InlineData("until: inf, extinction: {stop: never, watch: [N3]}, max_events: 3000")]
    [InlineData(
        "until: 60.5, record: {every: 1.5, trajectories: 70, correlogram: {from: 9, lags: 3}, spectrum: {from: 20}}"
    )]
    [InlineData("until: 99, initial: {N2: 0}, extinction: {at: 3, stop: never}")]
    public void Every_width_agrees_with_the_scalar_engine_bit_for_bit(string rules)
    {
        var point = TestStudies
            .Read($"{{model: two-prey, parameters: {{gamma1: 0.007, gamma2: 0.009}}, {rules}}}")
            .At(0)
            .Point;
        var plain = new LeslieEngine(VectorWidth.None).Run(point, 3, 300, Budget.Unlimited);
        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            var lanes = new LeslieEngine(width).Run(point, 3, 300, Budget.Unlimited);
            Assert.Equal(plain.Failure, lanes.Failure);
            Assert.Equal(plain.Summary?.ToBytes(), lanes.Summary?.ToBytes());
        }
    }

    private static Study OneSpecies(string growth, string birth, string rest) =>
        TestStudies.Read(
            $"{{model: {{species: {{N: 1000}}, generations: {{N: {{growth: {growth}, birth: {birth}}}}}}}, {rest}}}"
        );
}
