using Orleans.Sim.Simulation.Engines.Paths;

namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>Tells when a run with no end time has come to rest: nothing has moved while the time grew a thousandfold.</summary>
internal sealed class Stillness(int n)
{
    private readonly Wide[] anchor = new Wide[n];
    private double since;

    public bool IsReached(double time, Chart chart)
    {
        var sizes = chart.Origin;
        for (var i = 0; i < n; i++)
        {
            if (Wide.IsFading(anchor[i], sizes[i]) ? chart.Growth[i] > 0 : !(Math.Abs((sizes[i] / anchor[i]).Value - 1) < 1e-9))
            {
                sizes.CopyTo(anchor, 0);
                since = time;
                return false;
            }
        }

        if (since == 0 || time < 1000 * since)
            return false;

        // A slow and steady drift is not rest. What remains must be the rounding of forces that balance.
        chart.Linearise();
        return Enumerable.Range(0, n).All(i => Wide.IsFading(anchor[i], sizes[i])
            || Math.Abs(chart.Growth[i]) <= 1e-13 * chart.Jacobian.Skip(i * n).Take(n).Sum(Math.Abs));
    }
}
