using Orleans.Sim.Simulation.Engines.Paths;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>
/// Follows a point's ODE from its start to its end. See <see cref="ConvergenceCheck"/> for the refinement.
/// </summary>
internal sealed class OdeRun
{
    private const string StepName = "step";

    /// <summary>The share of the time so far within which the time alone cannot be told apart.</summary>
    private const double Instant = 1e-12;

    private const int MostStalledSteps = 20_000,
        MostEndlessSteps = 200_000,
        MostRepeats = 1000;

    private readonly Point point;
    private readonly int refinement;

    /// <summary>Each refinement neglects a millionth as much.</summary>
    private readonly double fineness;
    private readonly OdeSystem system;
    private readonly LogCoordinates coordinates;
    private readonly StepSizeController stepper;
    private readonly PathRules rules;
    private readonly ExternalInputs externalInputs;
    private readonly DiscontinuityDetector? detector;
    private readonly EventLocator crossings;
    private readonly HiddenBandSearch bands;
    private readonly ThresholdTracker thresholds;
    private readonly ZeroSizes zeros;
    private readonly StepMeasures? measures;
    private readonly ExtendedDouble[] sizes;
    private double time;

    /// <summary>
    /// What rounding has left out of the time, so that steps far shorter than its last digit still add up.
    /// </summary>
    private double timeTail;

    /// <summary>Stands in for the time so far, at the start.</summary>
    private double timeScale;

    /// <summary>
    /// The start of a singular rate, over which the time stands still. See <see cref="SingularRates"/>.
    /// </summary>
    private (double End, double Span)? singularStart;
    private int? unboundedEvent;
    private int stalled;
    private bool hasNeglected;

    public OdeRun(Point point, int refinement)
    {
        this.point = point;
        this.refinement = refinement;
        fineness = refinement == 0 ? 1 : PortableMath.Pow(1e-6, refinement);
        externalInputs = new(point);
        system = new(point, externalInputs);
        rules = new(point, externalInputs);
        detector = externalInputs.ReadsTime ? new(point, OdeSystem.RatesOf(point)) : null;
        coordinates = new(system, point.Start.Length);
        stepper = new(coordinates) { MeasuresTimeNoise = refinement > 0 };
        crossings = new(point, coordinates, stepper, rules);
        bands = new(point, coordinates, stepper, rules);
        thresholds = new(system, rules);
        zeros = new(system, coordinates, stepper);
        measures = rules.Measures is null ? null : new(point, rules.Measures, coordinates, stepper);
        sizes = coordinates.Origin;
        for (var i = 0; i < sizes.Length; i++)
            sizes[i] = point.Start[i];
    }

    /// <summary>Whether a finer run could differ.</summary>
    public bool HasNeglectedAnything => hasNeglected || stepper.HasNeglectedTimeNoise;

    /// <summary>Whether the run is known to be too coarse.</summary>
    public bool HasNeglectedMuch => zeros.HasLostMuch;

    public bool HasStalled { get; private set; }

    private double Moment => Instant * Math.Max(time, timeScale);

    /// <summary>
    /// The time that may be neglected where a species appears or vanishes, or a rate jumps.
    /// </summary>
    private double Negligible => fineness * (singularStart is var (_, span) ? Instant * span : Moment);

    public RangeResult Run(long replicate, StepObserver? observer, Budget budget)
    {
        var until = Math.Min(point.Until, Limits.Never);
        var steadyState = double.IsInfinity(point.Until) ? new SteadyStateDetector(sizes.Length) : null;

        // Shorter instants take more steps, and a check must not fail a run that kept within its limit.
        var mostSteps = refinement == 0 ? point.Setup.MaxEvents : (10 * point.Setup.MaxEvents) + 10_000;
        var steps = 0L;
        var repeats = 0;
        observer?.Invoke(0, "", point.Start);
        var intervener = new PathIntervener(point, externalInputs, rules, replicate, observer);
        var stops = rules.Review(0, sizes) || intervener.Apply(0, sizes);
        if (rules.NextRecord == 0)
            rules.Record(sizes);
        StartAfresh();
        coordinates.Centre();
        timeScale = Math.Min(Math.Min(1, until), 1 / Math.Min(1e15, coordinates.Growth.Max(Math.Abs)));
        while (!stops && time < until)
        {
            hasNeglected |= zeros.Seed(time, timeScale, Negligible) && time > 0;
            if (EventWithNoRate() is { } bad)
                return Reasons().BadRate(NameOf(bad), system.Rates[bad].Value);
            var scheduled = intervener.NextAfter(time);
            if (steadyState is not null && double.IsInfinity(scheduled) && IsAtRest(steadyState))
                break;
            if (++steps > mostSteps)
                return Reasons().TooManyEvents(StepName);
            if (steadyState is not null && steps > MostEndlessSteps * (refinement + 1))
                return Reasons()
                    .Because(
                        $"the sizes still change after {MostEndlessSteps:N0} steps",
                        "Give 'until' a time"
                    );

            var before = time;
            if (zeros.EndDrained(time, fineness * Instant))
                hasNeglected = true;
            else if (Reach(Math.Min(until, scheduled)) is { } end && !Step(end, budget))
                return Stalled(Reasons());
            if (unboundedEvent is { } unbounded)
                return Unbounded(Reasons(), unbounded);

            MoveToEndOfStep();
            if (EventLocator.Outgrown(sizes) is var large and >= 0)
                return Reasons().Outgrown(NameOf(system.Driver(large, 1)), large);
            thresholds.Review(sizes, hasJumped: false);
            if (thresholds.IsUndetermined)
                return Undetermined(Reasons());
            stops = rules.Review(time, sizes, stepper.EndGrowth);
            observer?.Invoke(time, StepName, Values());
            stops = stops || intervener.Apply(time, sizes);
            if (!stops && intervener.Applied is { } name)
            {
                StartAfresh();
                repeats = time - before > Moment ? 0 : repeats + 1;
                if (repeats > MostRepeats)
                    return Reasons()
                        .Because(
                            $"intervention '{name}' fires without end",
                            "Have it set a value clear of its own condition"
                        );
            }

            while (rules.NextRecord <= time)
                rules.Record(sizes);
        }

        return intervener.Failure is { } failure ? failure : rules.Finish(replicate, steps, sizes);

        FailureReasons Reasons() => new(point, replicate, time, Values());
    }

    private static Failure Undetermined(FailureReasons reasons) =>
        reasons.Because(
            "the sizes are held at several thresholds whose effects depend on each other, "
                + "so the path is not determined,",
            "Smooth one of the switches with tanh()"
        );

    private double[] Values() => Array.ConvertAll(sizes, size => size.Value);

    private string NameOf(int e) => point.Setup.Model.Events[e].Name;

    /// <summary>Takes up sizes that were set, at the start or by an intervention.</summary>
    private void StartAfresh()
    {
        system.Tie(sizes);
        thresholds.Review(sizes, hasJumped: true);
        rules.NoteBranches(sizes);
        zeros.NoteSetSizes();
        stepper.Restart();
    }

    private int? EventWithNoRate()
    {
        for (var e = 0; e < system.Rates.Length; e++)
        {
            if (!double.IsFinite(system.Rates[e].Value))
                return e;
        }

        return null;
    }

    private bool IsAtRest(SteadyStateDetector steadyState) =>
        (
            steadyState.IsReached(time, coordinates)
            || (detector is not null && Array.TrueForAll(sizes, size => size.IsZero))
        )
        && detector?.IsSteadyFrom(time, externalInputs.StateWith(sizes)) != false;

    /// <summary>
    /// The time that the next step may not pass; or null, having moved over a jump in time that comes at
    /// once.
    /// </summary>
    private double? Reach(double barrier)
    {
        if (detector is null)
            return barrier;
        if (singularStart is var (singularEnd, _))
            return Math.Min(barrier, singularEnd);
        zeros.AllowForRounding(time);
        detector.IgnoresSizeSwitches = thresholds.IsAnyReached;
        var wanted = Math.Min(barrier, time + Math.Max(stepper.Longest, Moment));
        if (detector.Reach(time, wanted, Moment, externalInputs.StateWith(sizes)) is var end && end > time)
            return end;
        PassJumpInTime(barrier);
        stepper.Restart();
        return null;
    }

    private void PassJumpInTime(double barrier)
    {
        // Each refinement takes another span, so that a run which depends on it is not confirmed.
        var tick = Math.BitIncrement(time) - time;
        var span = Math.ScaleB(time == 0 ? 1e-40 * timeScale : tick, 12 + (3 * refinement));
        if (time > 0 && SingularRates.Weights(system, sizes, time, -span) is { } before)
        {
            // The last tick before a singularity is passed over, which must not matter.
            var worst = before.Index().MaxBy(each => each.Item);
            if (!(worst.Item * tick * coordinates.Growth.Max(Math.Abs) < 1e-7))
                unboundedEvent = worst.Index;
        }

        timeTail = 0;
        if (time + (2 * span) < barrier && SingularRates.Weights(system, sizes, time, span) is { } weights)
        {
            if (Array.IndexOf(weights, double.PositiveInfinity) is var unbounded and >= 0)
                unboundedEvent = unbounded;
            singularStart = (time + span, span);
            externalInputs.FrozenTime = time + span;
            system.Weights = weights;
            hasNeglected = true;
            return;
        }

        time = Math.BitIncrement(time);
    }

    private void MoveToEndOfStep()
    {
        if (singularStart is var (end, _) && time >= end)
        {
            singularStart = null;
            externalInputs.FrozenTime = null;
            system.Weights = null;
        }

        externalInputs.MoveTo(time);
    }

    /// <summary>Takes one step towards the end. False if the run gets nowhere.</summary>
    private bool Step(double end, Budget budget)
    {
        var left = end - time - timeTail;
        for (var most = left; ; )
        {
            externalInputs.BeginStep(time, timeTail, end);
            var whole = stepper.Advance(most, Negligible, budget);
            CountProgress(whole);
            if (whole == 0 || stalled > MostStalledSteps)
                return false;
            var h = crossings.Keep(fineness * time, whole);
            if (bands.Find(time, h) is not { } shorter)
            {
                var fastest = h < whole ? stepper.EndGrowth.Max(Math.Abs) : 0;
                hasNeglected |=
                    (stepper.HasCrossedJump && time > 0) || EventLocator.Precision * time * fastest > 1e-10;
                Pass(h, h == left ? end : null, isCrossing: h < whole);
                return true;
            }

            most = shorter;
            externalInputs.BeginStep(time, timeTail, end);
            coordinates.Centre();
        }
    }

    /// <summary>
    /// Steps that get nowhere count against the run, a jump as much as the search for it cost, until it moves
    /// on.
    /// </summary>
    private void CountProgress(double h)
    {
        var least = refinement == 0 ? Moment : Negligible;
        stalled = Math.Max(
            0,
            stalled
                + (
                    stepper.HasCrossedJump ? 50
                    : h < least ? 1
                    : h > 1e4 * least ? -50
                    : 0
                )
        );
    }

    /// <summary>Records the times within a step, and moves to its end.</summary>
    private void Pass(double h, double? exactEnd, bool isCrossing)
    {
        var whole = h + timeTail;
        var end = exactEnd ?? time + whole;

        // A recorded time that equals a crossing's on paper shows what happens at that crossing.
        var tie = isCrossing
            ? Math.Min(PathRules.SameTime * end, ThresholdTracker.SizeError / stepper.EndGrowth.Max(Math.Abs))
            : 0;
        if (rules.NextRecord < end - tie)
        {
            while (rules.NextRecord < end - tie)
            {
                stepper.LookAt(Math.Clamp(rules.NextRecord - time - timeTail, 0, h));
                rules.Record(stepper.End);
            }

            stepper.LookAt(h);
        }

        measures?.Pass(h, end);
        timeTail = exactEnd is null ? whole - (end - time) : 0;
        time = end;
        stepper.End.CopyTo(sizes, 0);
    }

    private Failure Unbounded(FailureReasons reasons, int e) =>
        reasons.Because(
            $"the rate of event '{NameOf(e)}' grows without bound, too steeply to be added up,",
            "Limit it with min()"
        );

    private Failure Stalled(FailureReasons reasons)
    {
        // The trouble lies just ahead, perhaps where a rate has no value.
        externalInputs.MoveTo(time + Moment);
        system.Evaluate([
            .. sizes.Select((size, i) => size * (1 + (1e-9 * Math.Sign(coordinates.Growth[i])))),
        ]);
        if (EventWithNoRate() is { } bad)
            return reasons.BadRate(NameOf(bad), system.Rates[bad].Value);

        HasStalled = true;
        var fastest = coordinates.Growth.Index().MaxBy(each => Math.Abs(each.Item));
        var name = NameOf(system.Driver(fastest.Index, Math.Sign(fastest.Item)));
        return reasons.Because(
            $"the rate of event '{name}' is not finite, or a rate switches on and off without end,",
            "Look for a division by zero, or a condition that holds a size at its own threshold; "
                + "tanh() can smooth such a switch"
        );
    }
}
