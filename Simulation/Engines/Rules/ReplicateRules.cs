using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Interventions;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Rules;

/// <summary>What the rules make of a replicate's last step.</summary>
internal enum Ruling
{
    GoesOn,

    /// <summary>An extinction or <c>safe_when</c> has ended the replicate.</summary>
    Stopped,

    /// <summary>The step ended exactly at the end time.</summary>
    ReachedEnd,

    /// <summary>The step would end after the end time, so the state before it is the last.</summary>
    PassedEnd,

    /// <summary><see cref="ReplicateRules.Failure"/> says why.</summary>
    Failed,
}

/// <summary>
/// A study's rules for every stochastic engine, in their order: the step must be sound, within max_events and
/// before the end; then come extinction and <c>safe_when</c>; then each intervention that is due, which is
/// judged as a step is.
/// </summary>
internal sealed class ReplicateRules
{
    private readonly LaneStepper stepper;
    private readonly LaneLayout layout;
    private readonly SafeCondition safe;
    private readonly bool hasSafeCondition;
    private readonly Intervener? intervener;
    private readonly Intervener.InterventionObserver observer;
    private readonly int stopAfter;
    private readonly int timeSlot;
    private readonly long maxEvents;
    private readonly int speciesCount;
    private readonly bool observesBeforeRules;

    /// <summary>The floor of each watched quantity once it has been extinct.</summary>
    private readonly double[] laterFloors;

    /// <summary>The slots before an intervention, if there are tracked ones among them.</summary>
    private readonly double[]? beforeIntervention;
    private int intervenedLane;

    public ReplicateRules(Point point, LaneStepper stepper, SafeCondition safe)
    {
        this.stepper = stepper;
        this.safe = safe;
        layout = stepper.Scalar.Layout;
        timeSlot = layout.TimeSlot;
        hasSafeCondition = safe.Tape is not null;
        intervener = point.Setup.Model.Interventions.Count > 0 ? new(point) : null;
        observer = ObserveIntervention;
        stopAfter = point.Setup.ExtinctionsToStop;
        maxEvents = point.Setup.MaxEvents;
        speciesCount = point.Start.Length;
        observesBeforeRules = point.Setup.Varies;
        Tracker = new(point, layout);
        Extinctions = new(point, Tracker, stepper.Lanes);
        laterFloors =
        [
            .. point.Setup.Watch.Select(
                (_, w) => Extinctions.MattersAgain(point, w) ? point.LevelOf(w) : double.NegativeInfinity
            ),
        ];
        beforeIntervention = layout.TrackedCount > 0 ? new double[timeSlot] : null;
        Replicates = new long[stepper.Lanes];
        Until = Math.Min(point.Until, Limits.Never);

        // Where the first extinction ends a replicate, the floors never change.
        for (var lane = 0; lane < stepper.Lanes && stopAfter <= 1; lane++)
        {
            Extinctions.Clear(lane);
            SetFloors(lane);
        }
    }

    public Tracker Tracker { get; }

    /// <summary>By lane.</summary>
    public Extinctions Extinctions { get; }

    /// <summary>Whether the first extinction and the end time are the only rules.</summary>
    public bool OnlyStopAtFirst =>
        stopAfter == 1
        && !hasSafeCondition
        && !layout.HasBarrier
        && Extinctions.FallSingly
        && Observer is null;

    /// <summary>Whether <see cref="IsUneventful"/> knows all the rules.</summary>
    public bool HaveNoConditions =>
        !hasSafeCondition && intervener is not { HasConditions: true } && Observer is null;

    /// <summary>The number of the replicate in each lane.</summary>
    public long[] Replicates { get; }

    public double Until
    {
        get;
        set => stepper.SetUntil(field = value);
    }

    /// <summary>Why the last ruling was <see cref="Ruling.Failed"/>.</summary>
    public Failure? Failure { get; private set; }

    /// <summary>Sees every step of a stepper with one lane, and every intervention.</summary>
    public StepObserver? Observer { get; init; }

    /// <summary>
    /// Judges a replicate at time 0, where it may already be safe or have interventions due.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Ruling Start(int lane, LaneView slots)
    {
        Extinctions.Clear(lane);
        Tracker.Begin(slots);
        if (safe.HoldsAtStart || (safe.DependsOnDraws && safe.Holds(slots, 0)))
            return Ruling.Stopped;
        if (!layout.HasBarrier)
            return Ruling.GoesOn;
        intervener?.Note(slots, 0, isStart: true);
        return Intervene(lane, slots, isNewTime: true);
    }

    /// <summary>Readies a replicate that was put aside to go on towards <see cref="Until"/>.</summary>
    public void Resume(int lane, LaneView slots)
    {
        Tracker.Read(slots);
        if (layout.HasBarrier)
            SetBarrier(lane, slots);
    }

    /// <summary>
    /// Judges a lane's last step, which was its replicate's step number <paramref name="steps"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Ruling Judge(int lane, long steps, LaneView before, LaneView after)
    {
        if ((layout.HasFailed(after) || steps > maxEvents) && Fails(lane, steps, after))
            return Ruling.Failed;
        var time = after[timeSlot];
        if (time > Until)
            return Ruling.PassedEnd;
        if (Observer is null ? Stops(lane, time, before, after) : StopsObserved(lane, time, before, after))
            return Ruling.Stopped;
        if (!layout.HasBarrier)
            return Ruling.GoesOn;
        var isNewTime = time >= before[layout.BarrierSlot];
        if (intervener is { HasConditions: true })
            intervener.Note(before, before[timeSlot]);
        else if (!isNewTime && after[layout.SignalSlot] == 0)
            return Ruling.GoesOn;
        return Intervene(lane, after, isNewTime);
    }

    /// <summary>
    /// Whether <see cref="Judge"/> would change nothing and let a step within max_events go on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsUneventful(LaneView before, LaneView after)
    {
        var time = after[timeSlot];
        var isQuiet = time <= Until & Extinctions.CountFalls(before, after).Fallen == 0;
        return layout.HasBarrier
            ? isQuiet & time < before[layout.BarrierSlot] & after[layout.SignalSlot] == 0
            : isQuiet;
    }

    /// <summary>Tells the stepper what must be brought to the rules.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetLimits(int lane, double horizon)
    {
        stepper.SetHorizon(lane, horizon);
        if (stopAfter > 1)
            SetFloors(lane);
    }

    /// <summary>Fails the lane's replicate for a reason that the driver has found.</summary>
    public Ruling Fail(int lane, Failure failure)
    {
        Failure = failure with { Replicate = Replicates[lane] };
        return Ruling.Failed;
    }

    public void Move(int from, int to)
    {
        Replicates[to] = Replicates[from];
        Extinctions.CopyTo(from, Extinctions, to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Stops(int lane, double time, LaneView before, LaneView after)
    {
        if (Extinctions.Review(lane, time, before, after))
            stepper.Restart(lane);
        return Extinctions.CountIn(lane) >= stopAfter || (hasSafeCondition && safe.Holds(after, time));
    }

    /// <summary>
    /// With interventions or the time in a model, a replay shows a size that fell before it is set to 0.
    /// </summary>
    private bool StopsObserved(int lane, double time, LaneView before, LaneView after)
    {
        var name = stepper.Scalar.Name;
        if (observesBeforeRules && name is not null)
            Observe(time, name, after);
        var stops = Stops(lane, time, before, after);
        if (!observesBeforeRules && name is not null)
            Observe(time, name, after);
        return stops;
    }

    /// <summary>
    /// A kernel also flags a step that comes too late to matter, so the scalar step decides.
    /// </summary>
    private bool Fails(int lane, long steps, LaneView after)
    {
        var step = stepper.Retake(lane);
        var isPastLimit = steps > maxEvents && !(after[timeSlot] > Until);
        if (!isPastLimit && !layout.HasFailed(after))
            return false;
        Failure = step.Explain(Replicates[lane], isPastLimit);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetFloors(int lane)
    {
        for (var w = 0; w < laterFloors.Length; w++)
            stepper.SetFloor(
                lane,
                w,
                Extinctions.IsExtinct(lane, w) ? laterFloors[w] : Extinctions.LevelOf(w)
            );
    }

    private void SetBarrier(int lane, LaneView slots) =>
        slots[layout.BarrierSlot] = Math.Min(intervener?.NextAfter(lane, slots[timeSlot]) ?? Until, Until);

    private Ruling Intervene(int lane, LaneView slots, bool isNewTime)
    {
        var time = slots[timeSlot];
        var struck = (int)slots[layout.SignalSlot] - 1;
        slots[layout.IdleSlot] += struck >= 0 ? 1 : 0;
        slots[layout.SignalSlot] = 0;

        // With no end time, reaching "never" is not a time at which anything is due.
        if (intervener is not null && time < Limits.Never)
        {
            intervenedLane = lane;
            var random = RandomStream.Load(slots, layout.StreamSlot);
            (var stops, Failure) = intervener.Apply(
                lane,
                Replicates[lane],
                slots,
                time,
                isNewTime,
                struck,
                ref random,
                observer
            );
            random.Store(slots, layout.StreamSlot);
            if (stops)
                return Failure is null ? Ruling.Stopped : Ruling.Failed;
        }

        // Until it is reached, the barrier stays the next scheduled time.
        if (isNewTime)
            SetBarrier(lane, slots);
        return time >= Until ? Ruling.ReachedEnd : Ruling.GoesOn;
    }

    private bool ObserveIntervention(string name, double time, LaneView before, LaneView after)
    {
        if (beforeIntervention is not null)
        {
            // The intervener knows only the state, and has left the tracked slots as they were.
            for (var slot = 0; slot < timeSlot; slot++)
                beforeIntervention[slot] = slot < layout.StateCount ? before[slot] : after[slot];
            before = beforeIntervention;
            Tracker.CountIntervention(name, after);
            Tracker.Read(after);
        }

        var stops = Stops(intervenedLane, time, before, after);
        if (Observer is not null)
            Observe(time, name, after);
        return stops;
    }

    private void Observe(double time, string name, LaneView slots)
    {
        var sizes = new double[speciesCount];
        for (var species = 0; species < sizes.Length; species++)
            sizes[species] = slots[species];
        Observer!(time, name, sizes);
    }
}
