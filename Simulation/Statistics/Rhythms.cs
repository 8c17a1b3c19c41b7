namespace Orleans.Sim.Simulation.Statistics;

/// <summary>A mean over replicates, at one lag (in units of time) or one frequency. It is NaN if there were none.</summary>
internal readonly record struct RhythmValue(int Species, long Replicates, double At, double Mean);

/// <summary>Correlograms and spectra of recorded paths, summed exactly over replicates.</summary>
internal sealed class Rhythms(Distribution[] correlations, Distribution[] powers)
{
    /// <summary>A distribution takes no negative number. This also keeps every correlation in one octave.</summary>
    private const double CorrelationOffset = 6;

    public static Rhythms Empty(Point point)
    {
        var (record, times) = (point.Setup.Record, point.RecordedTimes());
        var frequencies = record?.SpectrumFrom is { } from ? times.Count(time => time >= from) / 2 : 0;
        return new(Distribution.Many(point.Start.Length * (record?.Lags ?? 0)), Distribution.Many(point.Start.Length * frequencies));
    }

    public static Rhythms Read(BinaryReader reader) => new(Distribution.ReadMany(reader), Distribution.ReadMany(reader));

    public bool IsWanted => correlations.Length + powers.Length > 0;

    public void Write(BinaryWriter writer)
    {
        Distribution.WriteMany(writer, correlations);
        Distribution.WriteMany(writer, powers);
    }

    public IEnumerable<Distribution> Distributions() => correlations.Concat(powers);

    public void AddCorrelation(int index, double correlation) => correlations[index].Add(correlation + CorrelationOffset);

    public void AddPower(int index, double power) => powers[index].Add(power);

    public IEnumerable<RhythmValue> Correlogram(Point point)
    {
        var times = point.RecordedTimes();
        return Means(correlations, point, lag => times[lag]).Select(value => value with { Mean = value.Mean - CorrelationOffset });
    }

    public IEnumerable<RhythmValue> Spectrum(Point point)
    {
        var span = point.RecordedTimes().Count(time => time >= point.Setup.Record!.SpectrumFrom) * point.Setup.Record!.Every;
        return Means(powers, point, k => k / span);
    }

    private static IEnumerable<RhythmValue> Means(Distribution[] sums, Point point, Func<int, double> at) => sums.Select((sum, i) =>
    {
        var (species, position) = Math.DivRem(i, sums.Length / point.Start.Length);
        return new RhythmValue(species, sum.Count, at(position + 1), sum.Describe().Mean);
    });
}
