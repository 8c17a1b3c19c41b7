namespace Orleans.Sim.Reporting.Figures.Sweeps;

/// <summary>The few places on a figure that stand for all the values of a dimension.</summary>
internal sealed class Bins
{
    private const int MostCategories = 40;

    private readonly int[] binOfLevel;
    private readonly double[] values;

    private Bins(Dimension dimension, Selection selection, int most, bool isScale)
    {
        Dimension = dimension;
        var levels = selection.Levels(dimension.Factor).ToArray();
        var byLevel = Array.ConvertAll(levels, level => dimension.ValueAt(level));
        if (dimension.Axis?.Labels is { } labels)
        {
            var firsts = labels
                .Index()
                .DistinctBy(each => each.Item)
                .ToDictionary(each => each.Item, each => each.Index);
            byLevel = Array.ConvertAll(byLevel, row => (double)firsts[labels[(int)row]]);
        }

        double[] distinct = [.. byLevel.Distinct().Order()];
        IsCategorical =
            !isScale
            || !dimension.IsNumeric
            || (distinct.Length <= MostCategories && !distinct.All(double.IsFinite));
        if (!IsCategorical)
            distinct = Array.FindAll(distinct, double.IsFinite);
        var count = Math.Min(distinct.Length, IsCategorical ? Math.Min(most, MostCategories) : most);
        Note =
            count == distinct.Length ? ""
            : IsCategorical
                ? $" Only {count} of the {distinct.Length} "
                    + $"{(dimension.IsNumeric ? $"values of {dimension.Name}" : "rows")} are shown."
            : $" Neighbouring values of {dimension.Name} are averaged.";

        // Numbers on a scale are pooled with their neighbours. Categories have no mean, so some are picked.
        if (IsCategorical)
            distinct =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => distinct[(long)i * (distinct.Length - 1) / Math.Max(1, count - 1)]),
            ];
        values =
        [
            .. distinct
                .Index()
                .GroupBy(each => BinOf(each.Index), each => each.Item)
                .Select(bin => bin.Average()),
        ];
        binOfLevel = new int[dimension.Factor.Levels];
        Array.Fill(binOfLevel, -1);
        for (var i = 0; i < levels.Length; i++)
            binOfLevel[levels[i]] = Array.BinarySearch(distinct, byLevel[i]) is >= 0 and var rank
                ? BinOf(rank)
                : -1;

        int BinOf(int rank) => (int)((long)rank * count / distinct.Length);
    }

    public Dimension Dimension { get; }

    public bool IsCategorical { get; }

    /// <summary>For the caption: what was pooled or left out, if anything.</summary>
    public string Note { get; }

    public int Count => values.Length;

    public double[] Positions =>
        IsCategorical ? [.. Enumerable.Range(0, Count).Select(bin => (double)bin)] : values;

    public string[] Names => [.. values.Select(Dimension.Show)];

    /// <summary>For the side of a panel.</summary>
    public static Bins Along(Dimension dimension, Selection selection, int most) =>
        new(dimension, selection, most, isScale: true);

    /// <summary>For a panel or a line each.</summary>
    public static Bins Apart(Dimension dimension, Selection selection, int most) =>
        new(dimension, selection, most, isScale: false);

    /// <summary>Negative for a point that is left out.</summary>
    public int At(long point) => binOfLevel[Dimension.LevelAt(point)];

    public string Describe(int bin) => Dimension.Describe(values[bin]);

    public Scale Scale(string? label = null, bool? isLog = null) =>
        IsCategorical
            ? new(label ?? Dimension.Name, Categories: Names)
            : new(label ?? Dimension.Name, isLog ?? Dimension.Axis!.IsLogarithmic);
}
