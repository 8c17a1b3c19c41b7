using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>
/// Where a sample's series lies in a <see cref="LogHistogramList"/>: for each recorded time, each recorded
/// quantity. A distribution holds nothing negative, so a quantity that may be has only its part above 0
/// there. Its part below is among the last entries, which are counted from the end.
/// </summary>
internal sealed class SeriesLayout
{
    private readonly Setup setup;
    private readonly int width;

    /// <summary>For each column, its position among those that may be negative, or -1.</summary>
    private readonly int[] signedPositions;
    private readonly int signedCount;

    public SeriesLayout(Point point)
    {
        setup = point.Setup;
        width = setup.SeriesWidth;
        signedPositions = new int[width];
        for (var column = 0; column < width; column++)
            signedPositions[column] = setup.IsSize(setup.Recorded[column]) ? -1 : signedCount++;
        Count = point.RecordedTimes().Length * (width + signedCount);
    }

    public int Count { get; }

    /// <summary>Adds one replicate at one time. NaN stands for no value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(LogHistogramList sizes, int time, double[] values, SmallSizeTally? tally = null)
    {
        for (var column = 0; column < values.Length; column++)
        {
            if (
                signedPositions[column] >= 0
                || tally?.TryAdd((time * width) + column, values[column]) != true
            )
                AddOne(sizes, time, column, values[column]);
        }
    }

    /// <summary>Does what <see cref="Add"/> does, where every column is the size in one of these slots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddSizes(LogHistogramList sizes, int time, int[] slots, LaneView state, SmallSizeTally? tally)
    {
        for (var column = 0; column < slots.Length; column++)
        {
            var size = state[slots[column]];
            if (tally?.TryAdd((time * slots.Length) + column, size) != true)
                AddOne(sizes, time, column, size);
        }
    }

    /// <summary>
    /// For each recorded time, each quantity in turn. One that had no value in some replicate has no
    /// statistics.
    /// </summary>
    public IEnumerable<Spread> Describe(LogHistogramList sizes, long replicates)
    {
        var aboveAt = sizes.NewCursor();
        var belowAt = sizes.NewCursor();
        for (var i = 0; i < Count / Math.Max(1, width + signedCount) * width; i++)
        {
            var (time, column) = Math.DivRem(i, width);
            var quantity = setup.Recorded[column];
            var above = aboveAt(i);
            if (above.Count < replicates)
                yield return Spread.None;
            else if (signedPositions[column] < 0)
                yield return above.Describe(StyleOfSizes());
            else if (quantity < setup.SpeciesCount + setup.Outputs.Count)
                yield return DescribeOutput(above, belowAt(BelowAt(time, column)));
            else
                yield return Quantiles.DescribeSigned(
                    above,
                    belowAt(BelowAt(time, column)),
                    QuantileStyle.ExactIfKnown
                );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOne(LogHistogramList sizes, int time, int column, double value)
    {
        if (double.IsNaN(value))
            return;
        var isSigned = signedPositions[column] >= 0;
        sizes.Add((time * width) + column, isSigned ? Math.Max(0, value) : value);
        if (isSigned)
            sizes.Add(BelowAt(time, column), Math.Max(0, -value));
    }

    /// <summary>An output of an SBML model keeps the rounding that release 0.2 gave it.</summary>
    private static Spread DescribeOutput(LogHistogram above, LogHistogram below)
    {
        var b = below.Moments();
        if (b.Mean == 0)
            return above.Describe();
        var a = above.Moments();
        var sd = Math.Sqrt(
            (a.Sd * a.Sd) + (b.Sd * b.Sd) + (2 * a.Mean * b.Mean * above.Count / (above.Count - 1))
        );
        return Quantiles.DescribeSigned(above, below, QuantileStyle.MiddleOfBin, (a.Mean - b.Mean, sd));
    }

    private QuantileStyle StyleOfSizes() =>
        setup.Engine.CountsIndividuals ? QuantileStyle.Whole
        : setup.Model.Kind == ModelKind.Generations ? QuantileStyle.MiddleOfBin
        : QuantileStyle.ExactIfKnown;

    private int BelowAt(int time, int column) => Count - ((time * signedCount) + signedPositions[column] + 1);
}
