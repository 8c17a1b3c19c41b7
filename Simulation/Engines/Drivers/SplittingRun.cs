using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Randomness;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Engines.Drivers;

/// <summary>
/// Estimates a small chance of extinction by adaptive multilevel splitting, in the form that stays unbiased
/// when scores tie (Bréhier et al. 2016). Each round drops the half of the paths that came least near to
/// extinction. Each is replaced by a branch of a kept path, from where that first came nearer than all the
/// dropped ones.
/// </summary>
internal sealed class SplittingRun : LaneRunner
{
    private const int PathCount = SplittingSummary.Paths;

    /// <summary>A score may fall for ever with no extinction. A run gives up at this weight.</summary>
    private const double LeastWeight = 1e-100;

    private readonly Point point;
    private readonly StreamKey key;
    private readonly int scoreSlot;

    /// <summary>The last record of each path.</summary>
    private readonly Record[] paths = new Record[PathCount];

    /// <summary>The paths that are yet to be followed in this round, each with its own stream.</summary>
    private readonly Queue<(int Path, RandomStream Stream)> waiting = [];
    private readonly int[] pathInLane;
    private (int Path, Failure Failure)? failed;
    private long run;
    private long events;

    public SplittingRun(StochasticEngine engine, Point point)
        : base(engine, point)
    {
        this.point = point;
        key = point.StreamKey();
        scoreSlot = Rules.Tracker.Slots.LowestScore!.Value;
        pathInLane = new int[Stepper.Lanes];
    }

    public RangeResult Run(long from, long to, Budget budget)
    {
        var summary = new SplittingSummary(point);
        for (run = from; run < to && (run == from || !budget.IsSpent()); run++)
        {
            List<SplittingLevel> levels = [];
            events = 0;
            var weight = Split(levels, budget);
            if (failed is var (_, failure))
                return failure;
            var counts = new double[point.Setup.Watch.Length + 1];
            foreach (var path in paths.Where(path => double.IsNegativeInfinity(path.Score)))
                counts[path.Loser < 0 ? ^1 : path.Loser]++;
            summary.Add(Array.ConvertAll(counts, count => weight * count / PathCount), events);
            summary.Levels = run == 0 ? [.. levels] : summary.Levels;
        }

        return summary;
    }

    protected override bool Fill(int lane)
    {
        if (!waiting.TryDequeue(out var next))
            return false;
        var from = paths[pathInLane[lane] = next.Path];
        var slots = Stepper.After(lane);
        for (var slot = 0; slot < from.Slots!.Length; slot++)
            slots[slot] = from.Slots[slot];
        next.Stream.Store(slots, Layout.StreamSlot);
        events -= CountEvents(from.Steps, slots);
        Rules.Replicates[lane] = run;
        Rules.Extinctions.Clear(lane);
        Rules.Resume(lane, slots);
        NoteFilled(lane, from.Steps);
        Rules.SetLimits(lane, Rules.Until);
        return true;
    }

    protected override bool Attend(int lane)
    {
        var before = Stepper.Before(lane);
        var after = Stepper.After(lane);
        var steps = StepsIn(lane);
        var ruling = Rules.Judge(lane, steps, before, after);
        if (ruling != Ruling.PassedEnd)
            Note(pathInLane[lane], lane, ruling, steps, after);
        if (ruling == Ruling.GoesOn)
        {
            Rules.SetLimits(lane, Rules.Until);
            return true;
        }

        events += ruling == Ruling.PassedEnd ? CountEvents(steps - 1, before) : CountEvents(steps, after);
        return Fill(lane);
    }

    protected override void Move(int from, int to) => pathInLane[to] = pathInLane[from];

    private static RandomStream NewStream(ref RandomStream random) => new(random.Next(), random.Next());

    /// <summary>Gives the weight of the paths that are left at the end.</summary>
    private double Split(List<SplittingLevel> levels, Budget budget)
    {
        var random = key.For(run);
        StartPaths(ref random);
        var weight = 1.0;
        while (true)
        {
            RunLanes(budget);
            if (failed is not null)
                return 0;
            var level = paths.Select(path => path.Score).Order().ElementAt(PathCount / 2);
            var kept = paths
                .Where(path => path.Score < level)
                .Select(path => path.FirstBelow(level))
                .ToList();
            if (kept.Count == 0 || weight < LeastWeight)
                return weight;
            weight *= (double)kept.Count / PathCount;
            levels.Add(new(level, weight));
            for (var path = 0; path < PathCount; path++)
            {
                if (paths[path].Score < level)
                    continue;
                paths[path] = kept[(int)Math.BigMul(random.Next(), (ulong)kept.Count, out _)];
                Follow(path, ref random);
            }
        }
    }

    private void StartPaths(ref RandomStream random)
    {
        Array.Clear(paths);
        Rules.Replicates[0] = run;
        for (var path = 0; path < PathCount && failed is null; path++)
        {
            var slots = Layout.Start(point);
            NewStream(ref random).Store(slots, Layout.StreamSlot);
            Note(path, 0, Start(0, (run * PathCount) + path, slots), 0, slots);
            if (failed is null)
                Follow(path, ref random);
        }
    }

    private void Follow(int path, ref RandomStream random)
    {
        if (paths[path].Slots is not null)
            waiting.Enqueue((path, NewStream(ref random)));
    }

    /// <summary>Keeps the state if the path has come nearer to extinction than ever before.</summary>
    private void Note(int path, int lane, Ruling ruling, long steps, LaneView slots)
    {
        var isExtinct = ruling != Ruling.Failed && Rules.Extinctions.CountIn(lane) > 0;

        // An extinction is below every score, even the logarithm of 0.
        var score = isExtinct ? double.NegativeInfinity : Math.Max(slots[scoreSlot], double.MinValue);
        if (ruling == Ruling.Failed || double.IsNaN(score))
        {
            var failure =
                ruling == Ruling.Failed
                    ? Rules.Failure!
                    : new(
                        run,
                        $"Replicate {run}: the score of 'rare' is not a number. Look in it for 0/0, "
                            + "or for the root or logarithm of a negative number."
                    );
            failed = failed is var (lowest, _) && lowest < path ? failed : (path, failure);
            return;
        }

        if (paths[path] is { } last && !(score < last.Score))
            return;
        var copy = ruling == Ruling.GoesOn ? new double[Layout.Count] : null;
        for (var slot = 0; slot < copy?.Length; slot++)
            copy[slot] = slots[slot];
        paths[path] = new(score, copy, steps, Rules.Extinctions.LoserIn(lane), paths[path]);
    }

    /// <summary>
    /// A state at which a path's score was the lowest so far. It has no slots if the path ended there.
    /// </summary>
    private sealed class Record(double score, double[]? slots, long steps, int loser, Record? earlier)
    {
        public double Score => score;

        public double[]? Slots => slots;

        public long Steps => steps;

        public int Loser => loser;

        private Record? Earlier { get; set; } = earlier;

        /// <summary>Levels only fall, so the records before that one are let go.</summary>
        public Record FirstBelow(double level)
        {
            var first = this;
            while (first.Earlier is { } before && before.Score < level)
                first = before;
            first.Earlier = null;
            return first;
        }
    }
}
