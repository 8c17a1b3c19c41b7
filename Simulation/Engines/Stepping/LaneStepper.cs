using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>
/// Advances a point's replicates, one in each lane, until one needs attention. It has the lanes of a compiled
/// kernel, or else <see cref="ScalarLanes"/>.
/// </summary>
internal sealed class LaneStepper : IDisposable
{
    private const int ScalarStepsBetweenChecks = 1 << 10;

    private readonly LaneBlock? block;
    private readonly int timeSlot;
    private readonly bool hasSafeCondition;

    /// <summary>See <see cref="TrackedSlots.LowestScore"/>. It is -1 if there is none.</summary>
    private readonly int lowestScore;
    private readonly ScalarLanes scalars;
    private readonly double[] scalarHorizons;

    public LaneStepper(Point point, ScalarStep scalar, LaneBlock? block)
        : this(point, new ScalarLanes(scalar), block) { }

    public LaneStepper(Point point, ScalarLanes scalars, LaneBlock? block = null)
    {
        var scalar = scalars.Steps[0];
        this.scalars = scalars;
        scalarHorizons = new double[scalars.Steps.Length];
        this.block = block;
        timeSlot = scalar.Layout.TimeSlot;
        lowestScore = point.Setup.Splitting is null
            ? -1
            : new TrackedSlots(point, scalar.Layout).LowestScore!.Value;
        hasSafeCondition = point.Setup.SafeWhen is not null;
        StepsBetweenChecks = block is null
            ? ScalarStepsBetweenChecks
            : Math.Max(1, (1 << 14) / (point.Setup.Model.Events.Count + point.Start.Length));
    }

    /// <summary>That of the first lane.</summary>
    public ScalarStep Scalar => scalars.Steps[0];

    public int Lanes => block?.Capacity ?? scalars.Steps.Length;

    /// <summary>About a millisecond's worth, whatever the size of the model.</summary>
    public long StepsBetweenChecks { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneView Before(int lane) => block is null ? scalars.Steps[lane].Before : block.Before(lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneView After(int lane) => block is null ? scalars.Steps[lane].After : block.After(lane);

    /// <summary>To be called once a lane has been given another replicate, or another state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Restart(int lane)
    {
        if (block is null)
            scalars.Steps[lane].Restart();
    }

    /// <summary>See <see cref="ScalarStep.Until"/>.</summary>
    public void SetUntil(double until)
    {
        foreach (var step in scalars.Steps)
            step.Until = until;
    }

    /// <summary>The lane needs attention once its time passes this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetHorizon(int lane, double horizon)
    {
        if (block is null)
            scalarHorizons[lane] = horizon;
        else
            block.Held(lane)[StepKernel.HorizonSlot] = horizon;
    }

    /// <summary>The lane needs attention once this watched quantity falls to this size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetFloor(int lane, int watched, double floor)
    {
        if (block is not null)
            block.Held(lane)[StepKernel.FirstFloorSlot + watched] = floor;
    }

    /// <summary>
    /// Steps the first lanes, counting in <paramref name="steps"/>, until some need attention or the count
    /// reaches <paramref name="last"/>. Gives a bit for each lane that needs attention. Only those have a
    /// <see cref="Before"/>, unless the count was reached.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Advance(int lanes, ref long steps, long last)
    {
        if (block is null)
            return AdvanceScalar(lanes, ref steps, last);
        ulong flagged;
        do
        {
            flagged = block.Step(lanes);
        } while (++steps < last && flagged == 0);
        block.RestoreBefore(steps < last ? flagged : ulong.MaxValue >> (LaneBlock.Lanes - lanes));
        return flagged;
    }

    /// <summary>
    /// Gives a <see cref="ScalarStep"/> that has taken the lane's last step, and so can explain what a kernel
    /// only flags.
    /// </summary>
    public ScalarStep Retake(int lane)
    {
        if (block is null)
            return scalars.Steps[lane];
        var before = block.Before(lane);
        var after = block.After(lane);
        for (var slot = 0; slot < Scalar.After.Length; slot++)
            Scalar.After[slot] = before[slot];
        Scalar.Restart();
        Scalar.Take();
        for (var slot = 0; slot < Scalar.After.Length; slot++)
            after[slot] = Scalar.After[slot];
        return Scalar;
    }

    public void Move(int from, int to)
    {
        if (block is not null)
        {
            block.Move(from, to);
            return;
        }

        scalars.Swap(from, to);
        scalarHorizons[to] = scalarHorizons[from];
    }

    public void Dispose() => block?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong AdvanceScalar(int lanes, ref long steps, long last)
    {
        var all = scalars.Steps;
        ulong flagged;
        do
        {
            flagged = scalars.Take(lanes);
            for (var lane = 0; lane < lanes; lane++)
            {
                var after = all[lane].After;
                if (
                    hasSafeCondition
                    || after[timeSlot] > scalarHorizons[lane]
                    || (lowestScore >= 0 && after[lowestScore] < all[lane].Before[lowestScore])
                )
                    flagged |= 1UL << lane;
            }
        } while (++steps < last && flagged == 0);
        return flagged;
    }
}
