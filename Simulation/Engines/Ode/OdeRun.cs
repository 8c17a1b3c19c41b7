namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>Follows a point's ODE from its start to its end.</summary>
internal sealed class OdeRun
{
    private const string StepName = "step";

    /// <summary>Later times count as never.</summary>
    private const double Never = 1e280;

    /// <summary>The share of the time so far that may be neglected where a species appears or vanishes, or a rate jumps.</summary>
    private const double Instant = 1e-12;

    private const int MostStalledSteps = 20_000, MostEndlessSteps = 200_000;

    private readonly Point point;
    private readonly VectorField flow;
    private readonly Chart chart;
    private readonly Stepper stepper;
    private readonly PathJudge judge;
    private readonly Wide[] sizes;
    private double time;

    /// <summary>What rounding has left out of the time, so that steps far shorter than its last digit still add up.</summary>
    private double timeTail;

    /// <summary>Stands in for the time so far, at the start.</summary>
    private double timeScale;

    public OdeRun(Point point)
    {
        (this.point, flow, judge) = (point, new(point), new(point));
        chart = new(flow, point.Start.Length);
        (stepper, sizes) = (new(chart), chart.Origin);
        for (var i = 0; i < sizes.Length; i++)
            sizes[i] = point.Start[i];
    }

    private double Moment => Instant * Math.Max(time, timeScale);

    public RangeResult Run(long replicate, StepObserver? observer, CancellationToken cancellation)
    {
        var (crossings, until) = (new Crossings(point, chart, stepper, judge), Math.Min(point.Until, Never));
        var stillness = double.IsInfinity(point.Until) ? new Stillness(sizes.Length) : null;
        var (steps, stalled) = (0L, 0);
        observer?.Invoke(0, "", point.Start);
        if (judge.NextRecord == 0)
            judge.Record(sizes);
        Centre();
        timeScale = Math.Min(Math.Min(1, until), 1 / Math.Min(1e15, chart.Growth.Max(Math.Abs)));
        for (var stops = judge.Review(0, sizes); !stops && time < until;)
        {
            if (Begin() is { } bad)
                return Reasons().BadRate(NameOf(bad), flow.Rates[bad].Value);
            if (stillness?.IsReached(time, chart) == true)
                break;
            if (++steps > point.Setup.MaxEvents)
                return Reasons().TooManyEvents(StepName);
            if (stillness is not null && steps > MostEndlessSteps)
                return Reasons().Because($"the sizes still change after {MostEndlessSteps:N0} steps", "They may never rest: give 'until' a time");

            if (!EndDrained())
            {
                var left = until - time - timeTail;
                var h = stepper.Advance(left, Moment, cancellation);
                stalled = stepper.HasCrossedJump ? stalled + 50 : h < Moment ? stalled + 1 : h > 1e4 * Moment ? Math.Max(0, stalled - 50) : stalled;
                if (h == 0 || stalled > MostStalledSteps)
                    return Stalled(Reasons());
                h = crossings.Keep(time, h);
                Pass(h, h == left ? until : null);
            }

            if (Crossings.Outgrown(sizes) is var large and >= 0)
                return Reasons().Outgrown(NameOf(flow.Driver(large, 1)), large);
            stops = judge.Review(time, sizes, stepper.EndGrowth);
            while (judge.NextRecord <= time)
                judge.Record(sizes);
            observer?.Invoke(time, StepName, Values());
        }

        return judge.Finish(steps, sizes);

        FailureReasons Reasons() => new(point.Setup, replicate, time, Values());
    }

    private double[] Values() => Array.ConvertAll(sizes, size => size.Value);

    private string NameOf(int e) => point.Setup.Model.Events[e].Name;

    private void Centre()
    {
        flow.Evaluate(sizes);
        chart.Centre();
    }

    /// <summary>Centres the chart, and gives an instant's inflow to species that rise from nothing. Gives an event with no finite rate.</summary>
    private int? Begin()
    {
        for (var pass = 0; ; pass++)
        {
            Centre();
            for (var e = 0; e < flow.Rates.Length; e++)
            {
                if (!double.IsFinite(flow.Rates[e].Value))
                    return e;
            }

            var hasSeeded = false;
            for (var i = 0; i < sizes.Length && pass <= sizes.Length; i++)
            {
                var seed = flow.Slopes[i] * (0.01 * Moment);
                if ((sizes[i].IsZero && seed.Digits > 0) || (chart.Growth[i] > VectorField.Sudden && seed < 1))
                    (sizes[i], stepper.Blur[i], hasSeeded) = (seed, 0.1 * Moment, true);
            }

            if (!hasSeeded)
                return null;
        }
    }

    /// <summary>A logarithm never reaches a size of 0, so a species that has an instant left is put there. True if any was.</summary>
    private bool EndDrained()
    {
        if (!Array.Exists(chart.Growth, growth => growth < -VectorField.Sudden || -growth * Instant * time > 1))
            return false;
        var drained = Enumerable.Range(0, sizes.Length).Where(i => IsGoneWithin(i, PathJudge.SameTime) && IsDrained(i)).ToList();
        if (!drained.Exists(i => IsGoneWithin(i, Instant)))
            return false;
        drained.ForEach(i => sizes[i] = 0);
        return true;

        bool IsGoneWithin(int i, double share) => chart.Growth[i] < -VectorField.Sudden || -chart.Growth[i] * share * time > 1;
    }

    /// <summary>Whether its loss per head soars as it gets rare. Fast exponential decay never reaches 0.</summary>
    private bool IsDrained(int species)
    {
        Wide[] rarer = [.. sizes.Select((size, i) => flow.Leaders[i] == flow.Leaders[species] ? size * 1e-60 : size)];
        flow.Evaluate(rarer);
        return flow.Slopes[species] / rarer[species] < 100 * (Wide)Math.Max(chart.Growth[species], -VectorField.Sudden);
    }

    /// <summary>Records the times within a step, and moves to its end.</summary>
    private void Pass(double h, double? exactEnd)
    {
        var whole = h + timeTail;
        var end = exactEnd ?? time + whole;
        if (judge.NextRecord < end)
        {
            while (judge.NextRecord < end)
            {
                stepper.LookAt(Math.Clamp(judge.NextRecord - time - timeTail, 0, h));
                judge.Record(stepper.End);
            }

            stepper.LookAt(h);
        }

        (time, timeTail) = (end, whole - (end - time));
        stepper.End.CopyTo(sizes, 0);
    }

    private Failure Stalled(FailureReasons reasons)
    {
        // The trouble lies just ahead, perhaps where a rate has no value.
        flow.Evaluate([.. sizes.Select((size, i) => size * (1 + (1e-9 * Math.Sign(chart.Growth[i]))))]);
        for (var e = 0; e < flow.Rates.Length; e++)
        {
            if (!double.IsFinite(flow.Rates[e].Value))
                return reasons.BadRate(NameOf(e), flow.Rates[e].Value);
        }

        var fastest = chart.Growth.Index().MaxBy(each => Math.Abs(each.Item));
        return reasons.Because(
            $"the rate of event '{NameOf(flow.Driver(fastest.Index, Math.Sign(fastest.Item)))}' is not finite, or a rate switches on and off without end,",
            "Look for a division by zero, or a condition that holds a size at its own threshold; tanh() can smooth such a switch");
    }
}
