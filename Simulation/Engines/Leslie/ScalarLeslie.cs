using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Leslie;

internal sealed class ScalarLeslie(Point point, Tape moments)
    : ScalarStep(point, LaneLayout.For(point, hasBarrier: false))
{
    /// <summary>The first registers are the state.</summary>
    private readonly double[] registers = moments.NewRegisters();
    private readonly int speciesCount = point.Start.Length;

    /// <summary>The species whose draw failed in the last step, or -1.</summary>
    private int unsound;

    public override string Name => LeslieStep.Name;

    public SlotUpdate? Tracking { get; } = NewTracking(point);

    /// <summary>Whether the steps after every species has gone can be left out.</summary>
    public bool EndsWhenEmpty { get; } = !point.Setup.Observed.FollowsTime;

    public override bool Take()
    {
        After.CopyTo(Before, 0);
        var sizes = Before.AsSpan(0, speciesCount);
        ref var time = ref After[Layout.TimeSlot];
        time = sizes.ContainsAnyExcept(0) || !EndsWhenEmpty ? time + 1 : double.PositiveInfinity;

        // A step that comes too late still moves the stream on, as the kernel's does.
        sizes.CopyTo(registers);
        unsound = Draw();
        if (unsound >= 0 && time <= Until)
            time = double.NaN;
        Tracking?.Apply(Before, After);
        return true;
    }

    public override Failure Explain(long replicate, bool isPastLimit)
    {
        var reasons = Reasons(replicate, Before[Layout.TimeSlot]);
        return unsound < 0
            ? reasons.TooManyEvents(Name)
            : LeslieStep.Explain(unsound, Before[unsound], MeanOf(unsound), VarianceOf(unsound), reasons);
    }

    private static SlotUpdate? NewTracking(Point point)
    {
        var layout = LaneLayout.For(point, hasBarrier: false);
        return SlotUpdate.IfNeeded(layout, (before, after) =>
            new TrackedSlots(point, layout).Step(before, after)
        );
    }

    private double MeanOf(int species) => registers[moments.Outputs[2 * species]];

    private double VarianceOf(int species) => registers[moments.Outputs[(2 * species) + 1]];

    /// <summary>Draws every next size, and gives the first species for which that failed, or -1.</summary>
    private int Draw()
    {
        moments.Run(registers);
        var random = RandomStream.Load(After, Layout.StreamSlot);
        (Real First, Real Second) normals = default;
        var failed = -1;
        for (var species = 0; species < speciesCount; species++)
        {
            if (species % 2 == 0 && random.Next() is var bits)
                normals = LeslieStep.Normals<Real>(
                    Real.FromBits(bits),
                    Real.MirrorBytes(Real.FromBits(bits)),
                    x => Math.Sqrt(x.Value)
                );
            var normal = species % 2 == 0 ? normals.First : normals.Second;
            After[species] = LeslieStep
                .Next<Real>(MeanOf(species), Math.Sqrt(VarianceOf(species)), normal)
                .Value;
            if (failed < 0 && !LeslieStep.IsSound(MeanOf(species), VarianceOf(species), After[species]))
                failed = species;
        }

        random.Store(After, Layout.StreamSlot);
        return failed;
    }
}
