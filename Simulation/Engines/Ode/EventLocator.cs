using Orleans.Sim.Simulation.Engines.Paths;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>Finds the first time within a step at which the rules have something to say.</summary>
internal sealed class EventLocator(
    Point point,
    LogCoordinates coordinates,
    StepSizeController stepper,
    PathRules rules
)
{
    /// <summary>
    /// A condition on several species can come and go while each of them moves one way, so it is also
    /// sampled.
    /// </summary>
    private const int ConditionSamples = 4;

    /// <summary>The share of the time to which a crossing is located.</summary>
    public const double Precision = 1e-14;

    private readonly List<double> offsets = [];
    private readonly List<int> turning = [];
    private readonly int[] read = rules.HasCondition
        ? [.. Enumerable.Range(0, point.Start.Length)]
        : [.. point.Setup.Watch.Where(quantity => quantity < point.Start.Length)];

    /// <summary>Those of the watched totals and defined names, if there are any.</summary>
    private readonly TurningPoints? derivedTurns = point
        .Setup.Watch.Where(quantity => quantity >= point.Start.Length)
        .ToArray()
        is [_, ..] derived
        ? new(
            ExtendedDoubleTape.Record(point, coordinates.ExternalInputs, bindings =>
                point.Evaluate(derived, bindings)
            ),
            coordinates,
            stepper
        )
        : null;

    /// <summary>A defined name may hold conditions.</summary>
    private readonly bool samples = rules.HasCondition || !point.Setup.Watch.All(point.Setup.IsSize);

    public static int Outgrown(ExtendedDouble[] sizes) =>
        Array.FindIndex(sizes, size => size.Value >= Limits.Individuals);

    /// <summary>How much to keep of the step just taken. The stepper is left looking at that time.</summary>
    public double Keep(double time, double h)
    {
        offsets.Clear();
        turning.Clear();
        foreach (var species in read)
        {
            if (MayTurnPastLevel(species, h))
                turning.Add(species);
        }

        offsets.AddRange(derivedTurns?.Within(h) ?? []);
        foreach (var species in turning)
            offsets.Add(Turn(species, h));
        for (var k = 1; samples && k < ConditionSamples; k++)
            offsets.Add(h * k / ConditionSamples);
        if (offsets.Count == 0 && !IsNoticed())
            return h;

        offsets.Add(h);
        offsets.Sort();
        double before = 0;
        foreach (var offset in offsets)
        {
            stepper.LookAt(offset);
            if (IsNoticed())
                return Bisect(before, offset, Precision * (time + offset), IsNoticed);
            before = offset;
        }

        return h;
    }

    private bool IsNoticed() => rules.Notices(stepper.End) || Outgrown(stepper.End) >= 0;

    private bool MayTurnPastLevel(int species, double h)
    {
        var first = coordinates.Growth[species];
        var last = stepper.EndGrowth[species];
        if (!(first * last < 0))
            return false;
        var reach = 2 * h * Math.Max(Math.Abs(first), Math.Abs(last));
        return reach > 1e-10
            && (
                rules.HasCondition
                || Math.Abs(coordinates.Origin[species].Log() - rules.LevelOfSpecies(species).Log()) < reach
            );
    }

    /// <summary>A size is flat where it turns, so a rough time gives it closely.</summary>
    private double Turn(int species, double h) =>
        Bisect(0, h, 1e-6 * h, () => stepper.EndGrowth[species] * coordinates.Growth[species] <= 0);

    private double Bisect(double before, double after, double precision, Func<bool> hasHappened)
    {
        while (after - before > precision)
        {
            var middle = (before + after) / 2;
            stepper.LookAt(middle);
            (before, after) = hasHappened() ? (before, middle) : (middle, after);
        }

        stepper.LookAt(after);
        return after;
    }
}
