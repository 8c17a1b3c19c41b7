using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Points;

/// <summary>The times of one <c>at</c> or <c>every</c> intervention at one point.</summary>
internal sealed class Schedule
{
    private readonly double[] times;
    private readonly double period;

    /// <summary>
    /// A period of 0.1 is kept as 1 / 10, so that its third time is the 0.3 at which a series is recorded.
    /// </summary>
    private readonly double periodScale;
    private readonly Func<double, double>? align;

    /// <summary>
    /// A schedule of times as they are on paper. <paramref name="align"/> moves each onto any other that it
    /// ties with.
    /// </summary>
    public Schedule(double[] given, bool isPeriodic, Func<double, double> align)
    {
        this.align = align;
        times = isPeriodic ? given : [.. given.Select(align).Order()];
        IsPeriodic = isPeriodic;
        (period, periodScale) = Fraction.Near(times[0]) ?? new(times[0], 1);
    }

    public Schedule(Intervention intervention, Bindings constants)
    {
        times = [.. intervention.Trigger.Select(time => constants.Evaluate(time).Value).Order()];
        IsPeriodic = intervention.Kind == TriggerKind.Every;
        (period, periodScale) = AsFraction(times[0]);
    }

    public bool IsPeriodic { get; }

    /// <summary>The times, or the period.</summary>
    public IReadOnlyList<double> Given => times;

    /// <summary>
    /// The schedule of each intervention that has one, with its times as doubles work them out.
    /// </summary>
    public static Schedule?[] AllPlain(Point point)
    {
        var constants = point.Bind([.. point.Start.Select(size => (Term)size)]);
        return
        [
            .. point.Setup.Model.Interventions.Select(each =>
                each.IsScheduled ? new Schedule(each, constants) : null
            ),
        ];
    }

    /// <summary>
    /// A whole number over a power of ten, if a short decimal is exactly this period; otherwise itself over
    /// 1.
    /// </summary>
    public static (double Top, double Scale) AsFraction(double period)
    {
        for (var scale = 1.0; scale <= 1e9; scale *= 10)
        {
            if (Math.Round(period * scale) / scale == period)
                return (Math.Round(period * scale), scale);
        }

        return (period, 1);
    }

    public double NextAfter(double time)
    {
        if (!IsPeriodic)
        {
            var found = Array.BinarySearch(times, Math.BitIncrement(time));
            return (found >= 0 ? found : ~found) is var next && next < times.Length
                ? times[next]
                : double.PositiveInfinity;
        }

        var count = Math.Max(1, Math.Floor(time / times[0]));
        var multiple = Multiple(count);
        for (var tries = 0; tries < 3 && multiple <= time; tries++)
            multiple = Multiple(++count);
        return multiple > time ? multiple : Math.Max(multiple, Math.BitIncrement(time));
    }

    public double Multiple(double count) =>
        align is null ? count * period / periodScale : align(count * period / periodScale);
}
