using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>
/// The slots that a replicate carries for its watches and measures, and the arithmetic that keeps them up to
/// date. A <em>reading</em> holds the present value of an expression of the state, such as a total. The other
/// slots hold statistics, such as the least that a reading has been. All of it is recorded as terms, so a
/// kernel and a scalar step get the same bits.
/// </summary>
internal sealed class TrackedSlots
{
    private readonly Point point;
    private readonly int first;
    private readonly List<(int Slot, Func<Bindings, Term> Evaluate)> readings = [];
    private readonly Dictionary<string, int> readingSlots = [];
    private readonly List<TrackedStatistic> statistics = [];

    public TrackedSlots(Point point, LaneLayout layout)
        : this(point, layout.FirstTrackedSlot) { }

    private TrackedSlots(Point point, int first)
    {
        this.point = point;
        this.first = first;
        var setup = point.Setup;
        Watched = Array.ConvertAll(setup.Watch, quantity =>
            setup.DerivedAt(quantity) is { } derived ? ReadingOf(derived.Name, derived.Evaluate) : quantity
        );
        foreach (var each in setup.Observed.Statistics)
        {
            var reading =
                each.SeesEveryStep && !each.ReadsStepValues
                    ? ReadingOf($"{each.Argument}", bindings => bindings.Evaluate(each.Argument!))
                    : -1;
            var isKept = each.SeesEveryStep || each.Kind is StatisticKind.Initial or StatisticKind.Count;
            statistics.Add(new(each, isKept ? first + Count++ : -1, reading));
        }
    }

    public int Count { get; private set; }

    /// <summary>The slot of each watched quantity. That of a species is its own.</summary>
    public int[] Watched { get; }

    /// <summary>In the order of the setup's statistics.</summary>
    public IReadOnlyList<TrackedStatistic> Statistics => statistics;

    /// <summary>The slots that count an event, by its name.</summary>
    public ILookup<string, int> EventCounters =>
        field ??= statistics
            .SelectMany(each => each.Statistic.Events, (each, name) => (name, each.Slot))
            .ToLookup(each => each.name, each => each.Slot);

    /// <summary>
    /// Under splitting, the slot of the lowest score so far. Each fall of it needs attention.
    /// </summary>
    public int? LowestScore => point.Setup.Splitting is null ? null : statistics[^1].Slot;

    private int TimeSlot => first + Count;

    private bool IsDiscrete => point.Setup.Model.HasDiscreteTime;

    public static int CountFor(Point point) => new TrackedSlots(point, point.Setup.StateCount).Count;

    /// <summary>The event's changes, and those to the slots that count it.</summary>
    public List<Amount> ChangesWithCounts(ModelEvent each) =>
        [.. each.Changes, .. EventCounters[each.Name].Select(slot => new Amount(slot, 1))];

    /// <summary>Each reading's slot, with its value in the state that these slots hold.</summary>
    public IEnumerable<(int Slot, Term Value)> Readings(Term[] slots)
    {
        if (readings.Count == 0)
            return [];
        var bindings = Bind(slots);
        return readings.ConvertAll(each => (each.Slot, each.Evaluate(bindings)));
    }

    public Bindings Bind(Term[] slots) =>
        point.WithObserved(point.Bind(slots[..point.Setup.StateCount], slots[TimeSlot]));

    /// <summary>Fills the slots in at a replicate's start.</summary>
    public void Begin(Term[] slots)
    {
        var bindings = Bind(slots);
        foreach (var (statistic, slot, _) in statistics.Where(each => each.Slot >= 0))
        {
            slots[slot] = statistic.Kind switch
            {
                StatisticKind.Initial => bindings.Evaluate(statistic.Argument!),
                StatisticKind.Minimum => double.PositiveInfinity,
                StatisticKind.Maximum => double.NegativeInfinity,
                _ => 0,
            };
        }

        Read(slots);
    }

    /// <summary>
    /// Takes in a new state. Readings that <paramref name="isCurrent"/> are left as they are.
    /// </summary>
    public void Read(Term[] slots, Func<int, bool>? isCurrent = null)
    {
        foreach (var (slot, value) in Readings(slots).Where(each => isCurrent?.Invoke(each.Slot) != true))
            slots[slot] = value;
        foreach (var (statistic, slot, reading) in statistics)
        {
            if (statistic.Kind == StatisticKind.Minimum)
                slots[slot] = Term.Apply(Op.Min, slots[slot], slots[reading]);
            else if (statistic.Kind == StatisticKind.Maximum)
                slots[slot] = Term.Apply(Op.Max, slots[slot], slots[reading]);
        }
    }

    /// <summary>Takes in a step. See <see cref="AddStep"/>.</summary>
    public void Step(Term[] before, Term[] after, Bindings? stepValues = null)
    {
        Read(after);
        AddStep(before, after, stepValues);
    }

    /// <summary>
    /// Adds a step, over which the state before it lasted, to the sums behind the averages.
    /// </summary>
    /// <param name="before">The slots before the step.</param>
    /// <param name="after">The slots after it.</param>
    /// <param name="stepValues">
    /// The names at the step's start, with any values that the step works out.
    /// </param>
    public void AddStep(Term[] before, Term[] after, Bindings? stepValues = null)
    {
        foreach (var (statistic, slot, reading) in Averages())
        {
            var value =
                reading >= 0
                    ? before[reading]
                    : point.WithObserved(stepValues!).Evaluate(statistic.Argument!);
            if (IsDiscrete)
            {
                // A step to an end time between two whole times is idle, and what it read does not count.
                var steps = Term.Floor(after[TimeSlot]) - before[TimeSlot];
                after[slot] = before[slot] + Term.Select(Term.Less(0, steps), value * steps, 0);
            }
            else
            {
                after[slot] = Term.Fma(value, after[TimeSlot] - before[TimeSlot], before[slot]);
            }
        }
    }

    /// <summary>Takes in a leap, over which each reading is taken to move in a straight line.</summary>
    public void Leap(Term[] before, Term[] after)
    {
        Read(after);
        foreach (var (_, slot, reading) in Averages())
        {
            var mean = (before[reading] + after[reading]) / 2;
            after[slot] = Term.Fma(mean, after[TimeSlot] - before[TimeSlot], before[slot]);
        }
    }

    public IEnumerable<TrackedStatistic> Averages() =>
        statistics.Where(each => each.Statistic.Kind == StatisticKind.Average);

    private int ReadingOf(string text, Func<Bindings, Term> evaluate)
    {
        if (
            point.Setup.StateSlots.TryGetValue(text, out var slot) || readingSlots.TryGetValue(text, out slot)
        )
            return slot;
        slot = first + Count++;
        readingSlots[text] = slot;
        readings.Add((slot, evaluate));
        return slot;
    }
}

/// <summary>A statistic with its own slot and that of its argument. Either is -1 if it has none.</summary>
internal sealed record TrackedStatistic(Statistic Statistic, int Slot, int Reading);
