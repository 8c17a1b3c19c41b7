namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>Chooses each step's method and length so that every species keeps its relative accuracy.</summary>
internal sealed class Stepper
{
    private const double Tolerance = 1e-11;
    private const int StepsBetweenStiffnessChecks = 12;

    private readonly int n;
    private readonly Chart chart;
    private readonly Extrapolation rule;
    private readonly double[] endSlopes;
    private double proposed = double.PositiveInfinity;
    private bool isStiff;
    private int sinceCheck;
    private Method method;

    public Stepper(Chart chart)
    {
        (this.chart, n) = (chart, chart.Origin.Length);
        (rule, endSlopes, Blur, End, EndGrowth) = (new(chart, n), new double[n], new double[n], new Wide[n], new double[n]);
    }

    /// <summary>For a species that rose from 0, how uncertain the time of that is. It need be no more accurate than this allows.</summary>
    public double[] Blur { get; }

    /// <summary>The sizes at the time last looked at.</summary>
    public Wide[] End { get; }

    /// <summary>Each species' growth per head there.</summary>
    public double[] EndGrowth { get; }

    public bool HasCrossedJump => method == Method.Straight;

    /// <summary>Takes a step from the chart's origin and gives its length, or 0 if none is short enough.</summary>
    /// <param name="most">The longest step allowed.</param>
    /// <param name="instant">A time short enough to neglect.</param>
    /// <param name="cancellation">Asked before each attempt.</param>
    public double Advance(double most, double instant, CancellationToken cancellation)
    {
        double fastest = 0;
        foreach (var growth in chart.Growth)
            fastest = Math.Max(fastest, Math.Abs(growth));
        var h = Math.Min(most, double.IsFinite(proposed) ? proposed : Math.Min(0.1 / fastest, 1));
        if (isStiff || ++sinceCheck >= StepsBetweenStiffnessChecks)
        {
            (isStiff, sinceCheck) = (h * chart.Linearise() > (isStiff ? 0.5 : 1), 0);
            if (isStiff)
                chart.Straighten(h);
        }

        method = isStiff ? Method.Stiff : Method.Explicit;
        for (var mayGrow = true; h > 1e-300; mayGrow = false)
        {
            cancellation.ThrowIfCancellationRequested();
            (chart.HasSwitched, chart.HasJumped) = (false, false);
            LookAt(h);
            var error = Error(h);
            if (chart.HasJumped || (chart.HasSwitched && !IsHarmless(h)))
            {
                if (h * fastest <= 1e-10 || (h <= instant && (h * fastest <= 0.1 || h <= 1e-3 * instant)))
                {
                    (method, proposed) = (Method.Straight, 4 * h);
                    LookAt(h);
                    return h;
                }

                h *= 0.3;
                continue;
            }

            var factor = Math.Clamp(0.85 * PortableMath.Pow(error, isStiff ? -1.0 / 7 : -1.0 / 9), 0.1, mayGrow ? 4 : 1);
            if (error <= 1)
            {
                proposed = h * factor;
                return h;
            }

            h *= factor;
        }

        return 0;
    }

    /// <summary>Dense output: a shorter step from the same origin, which is at least as accurate and changes no later step.</summary>
    public void LookAt(double offset)
    {
        rule.Step(method, offset);
        chart.ToSizes(rule.End, End);
        chart.Slopes(rule.End, endSlopes);
        for (var i = 0; i < n; i++)
            EndGrowth[i] = chart.IsLinear(i) ? endSlopes[i] / (1 + rule.End[i]) : endSlopes[i];
    }

    /// <summary>The greatest error as a share of what is allowed.</summary>
    private double Error(double h)
    {
        double worst = 0;
        for (var i = 0; i < n; i++)
        {
            var change = rule.End[i];
            var allowed = (Tolerance * (chart.IsLinear(i) ? Math.Min(1, 1 + change) : 1))
                + (Math.Abs(change) * Math.Min(1e-3, 1e-12 + (Blur[i] / h)));
            if (!(allowed > 0 && double.IsFinite(change) && double.IsFinite(endSlopes[i]) && double.IsFinite(rule.Rougher[i])))
                return double.MaxValue;
            worst = Math.Max(worst, Math.Abs(change - rule.Rougher[i]) / allowed);

            // A rare species grows with no error at all, and could come to matter between two substeps.
            if (change > 3 && change > 3 - (0.5 * Math.Min(0, chart.Origin[i].Log() + 30)))
                worst = Math.Max(worst, 100);
        }

        return worst;
    }

    /// <summary>The error estimate assumes smooth rates. Across a jump it holds only if the jump is too small to matter.</summary>
    private bool IsHarmless(double h)
    {
        for (var i = 0; i < n; i++)
        {
            if (!(h * Math.Abs(EndGrowth[i] - chart.Growth[i]) <= Tolerance))
                return false;
        }

        return true;
    }
}
