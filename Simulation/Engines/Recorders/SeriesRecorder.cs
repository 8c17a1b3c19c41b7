using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Simulation.Engines.Recorders;

/// <summary>
/// Adds to a summary all that <c>record</c> asks for: the series, the kept paths, correlograms and spectra.
/// </summary>
internal sealed class SeriesRecorder
{
    private readonly SampleSummary summary;
    private readonly ReplicateRules rules;
    private readonly double[] times;
    private readonly int[] recorded;
    private readonly int rhythmWidth;
    private readonly int width;
    private readonly int keptPaths;
    private readonly SpectralEstimator? meter;
    private readonly QuantityEvaluator evaluator;
    private readonly SeriesLayout layout;

    /// <summary>Whether only species are recorded, and only for the distributions of their sizes.</summary>
    private readonly bool keepsOnlySizes;

    /// <summary>For each lane, the first time that it has not recorded.</summary>
    private readonly int[] nextTimes;

    /// <summary>Each lane's whole path, if its correlogram or spectrum is measured.</summary>
    private readonly double[]?[] paths;
    private SmallSizeTally? tally;

    public SeriesRecorder(Point point, SampleSummary summary, ReplicateRules rules)
    {
        this.summary = summary;
        this.rules = rules;
        times = point.RecordedTimes();
        rhythmWidth = point.Setup.RhythmWidth;
        width = point.Setup.SeriesWidth;
        keptPaths = point.Setup.Record?.Trajectories ?? 0;
        meter = summary.Spectra.IsWanted ? new(point) : null;
        evaluator = new(point, point.Setup.Recorded);
        layout = new(point);
        recorded = point.Setup.Recorded;
        keepsOnlySizes =
            meter is null
            && recorded.All(each => each < point.Setup.SpeciesCount && point.Setup.IsSize(each));
        nextTimes = new int[rules.Replicates.Length];
        paths = new double[rules.Replicates.Length][];
    }

    /// <summary>The time past which this lane must call <see cref="PassTo"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Horizon(int lane) => nextTimes[lane] < times.Length ? times[nextTimes[lane]] : rules.Until;

    /// <summary>
    /// To be called before a range of at most so many replicates, and <see cref="EndRange"/> after it.
    /// </summary>
    public void BeginRange(long replicates) => tally = SmallSizeTally.IfFaster(summary.Sizes, replicates);

    public void EndRange() => tally?.Flush();

    public void Begin(int lane)
    {
        nextTimes[lane] = 0;
        if (rules.Replicates[lane] < keptPaths)
            summary.Paths[rules.Replicates[lane]] = new double[times.Length * width];
    }

    /// <summary>Records a state that lasts until just before <paramref name="time"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PassTo(int lane, double time, LaneView state)
    {
        ref var next = ref nextTimes[lane];
        while (next < times.Length && times[next] < time)
        {
            if (keepsOnlySizes && rules.Replicates[lane] >= keptPaths)
                layout.AddSizes(summary.Sizes, next, recorded, state, tally);
            else
                Record(lane, next, state);
            next++;
        }
    }

    public void End(int lane, LaneView state)
    {
        PassTo(lane, double.PositiveInfinity, state);
        var extinctions = rules.Extinctions;
        for (var w = 0; w < extinctions.WatchedCount && extinctions.CountIn(lane) > 0; w++)
            summary.CountFall(times, w, extinctions.TimeOf(lane, w));
        if (meter is not null && extinctions.CountIn(lane) == 0)
            meter.Add(paths[lane], summary.Spectra);
    }

    public void Move(int from, int to)
    {
        nextTimes[to] = nextTimes[from];
        (paths[to], paths[from]) = (paths[from], paths[to]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Record(int lane, int time, LaneView state)
    {
        var replicate = rules.Replicates[lane];
        var values = evaluator.Read(state, times[time]);
        layout.Add(summary.Sizes, time, values, tally);
        if (replicate < keptPaths)
            values.CopyTo(summary.Paths[replicate], time * width);
        if (meter is not null)
            Array.Copy(
                values,
                0,
                paths[lane] ??= new double[times.Length * rhythmWidth],
                time * rhythmWidth,
                rhythmWidth
            );
    }
}
