using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

internal sealed class ScalarGillespie(Point point, RateTable rates, TrackedEvents tracked, EventPicker picker)
    : ScalarStep(point, tracked.Layout)
{
    private readonly FlatLists<Amount> changes = tracked.SpeciesChanges;
    private readonly FlatLists<Amount> trackedChanges = tracked.IsTracking ? tracked.TrackedChanges : default;
    private readonly bool isTracking = tracked.IsTracking;
    private readonly SlotUpdate? rest = tracked.Rest;
    private readonly IncrementalUpdate? restByParts = IncrementalUpdate.IfFaster(
        tracked.Rest,
        point.Start.Length
    );
    private readonly double[] levels = tracked.Levels;
    private readonly int timeSlot = tracked.Layout.TimeSlot;
    private readonly int stateCount = point.Setup.StateCount;

    /// <summary>The last event, or -1 if the picker's rates may be of another state.</summary>
    private int picked = -1;
    private double eventTime;

    public override string? Name => picked < 0 ? null : NameOf(picked);

    public override void Restart() => picked = -1;

    /// <summary>
    /// Nothing here looks at every species, since a large model has many and an event changes few.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Take()
    {
        CatchUp();
        return Wait() is not { } pick || Apply(picker.Pick(pick));
    }

    /// <summary>
    /// The first part of a step: brings <see cref="ScalarStep.Before"/> and the picker up to date.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CatchUp()
    {
        if (picked < 0)
        {
            restByParts?.Restart();
            After.CopyTo(Before, 0);
            After.AsSpan(0, stateCount).CopyTo(picker.Registers);
            return;
        }

        // Rules that change more than a species that has just fallen restart the step.
        Before[timeSlot] = After[timeSlot];
        if (isTracking)
        {
            foreach (var (slot, _) in trackedChanges[picked])
                Before[slot] = After[slot];
            foreach (var slot in rest?.Targets ?? [])
                Before[slot] = After[slot];
        }

        foreach (var (species, _) in changes[picked])
            picker.Registers[species] = Before[species] = After[species];
        picker.NoteChanged(changes[picked]);
    }

    /// <summary>
    /// The second part of a step: moves the time on, and gives the pick. Null if the step has failed, or ends
    /// too late to need an event.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double? Wait()
    {
        var after = After;
        var total = picked < 0 ? picker.Total() : picker.TotalAfter(changes[picked]);
        picked = -1;
        if (!double.IsFinite(total))
        {
            after[timeSlot] = double.NaN;
            return null;
        }

        // One word serves both draws: the wait leads with the bits that the pick takes last.
        var random = RandomStream.Load(after, timeSlot + 1);
        var bits = random.Next();
        random.Store(after, timeSlot + 1);
        eventTime = after[timeSlot] += BranchlessDraws
            .OtherExponential<Real>(Real.FromBits(bits))
            .Over(total)
            .Value;
        return eventTime > Until ? null : BranchlessDraws.Below<Real>(Real.FromBits(bits), total).Value;
    }

    /// <summary>The last part of a step. It gives what <see cref="Take"/> does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Apply(int pickedEvent)
    {
        var before = Before;
        var after = After;
        picked = pickedEvent;
        var needsAttention = false;
        foreach (var (species, count) in changes[picked])
        {
            after[species] += count;
            needsAttention |= Extinctions.Fell(before[species], after[species], levels[species]);
            if (after[species] >= Limits.Individuals)
            {
                after[timeSlot] = double.NaN;
                needsAttention = true;
            }
        }

        return (isTracking && Track(before, after)) | needsAttention;
    }

    public override Failure Explain(long replicate, bool isPastLimit)
    {
        if (picked < 0)
            return BadRate(Reasons(replicate, Before[timeSlot]));
        var reasons = Reasons(replicate, eventTime);
        return isPastLimit
            ? reasons.TooManyEvents(NameOf(picked))
            : reasons.Outgrown(
                NameOf(picked),
                rates
                    .Events[picked]
                    .Event.Changes.First(change => After[change.Species] >= Limits.Individuals)
                    .Species
            );
    }

    /// <summary>Brings the tracked slots up to date with the event. True if a watched one fell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Track(double[] before, double[] after)
    {
        var hasFallen = false;
        foreach (var (slot, count) in trackedChanges[picked])
        {
            after[slot] += count;
            hasFallen |= Extinctions.Fell(before[slot], after[slot], levels[slot]);
        }

        if (rest is null)
            return hasFallen;
        if (restByParts is null)
            rest.Apply(before, after);
        else
            restByParts.Apply(before, after, changes[picked]);
        foreach (var slot in rest.Targets)
            hasFallen |= Extinctions.Fell(before[slot], after[slot], levels[slot]);
        return hasFallen;
    }

    private string NameOf(int index) => rates.Events[index].Event.Name;

    /// <summary>Blames the first event whose rate is negative, or makes the running sum not finite.</summary>
    private Failure BadRate(FailureReasons reasons)
    {
        var outputs = rates.Tape.Evaluate(Before.AsSpan(0, stateCount));
        var bad = 0;
        while (
            bad < changes.Count - 1
            && !(outputs[RateTable.ProductOutput(bad)] < 0)
            && double.IsFinite(outputs[RateTable.SumOutput(bad)])
        )
            bad++;
        return reasons.BadRate(
            NameOf(bad),
            rates.Events[bad].Coefficient * outputs[RateTable.ProductOutput(bad)]
        );
    }
}
