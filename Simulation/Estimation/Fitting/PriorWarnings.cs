using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>
/// Compares the posterior with the priors, and words where the priors decide what the data should.
/// </summary>
internal sealed class PriorWarnings
{
    /// <summary>
    /// A normal whose sd shrinks by a quarter moves its distribution function about this far.
    /// </summary>
    private const double LeastLearning = 0.07;

    /// <summary>
    /// The other parameters explain at least this share of the variance of one that is tied to them.
    /// </summary>
    private const double TiedShare = 0.96;

    private readonly IReadOnlyList<string> names;
    private readonly ImportanceSampler sample;
    private readonly Prior[] priors;
    private readonly Ranked[] priorPositions;
    private readonly Ranked[] positions;
    private readonly Ranked[] priorValues;
    private readonly Ranked[] values;

    public PriorWarnings(FitRounds rounds, ImportanceSampler sample)
    {
        this.sample = sample;
        names = rounds.Data.Model.Fitted;
        priorPositions = Columns(rounds.PriorPositions);
        positions = Columns(sample.Positions);
        priorValues = Columns(
            Array.ConvertAll(rounds.PriorPositions, position => rounds.Data.Priors.Transform(position).Values)
        );
        values = Columns(sample.Values);
        priors = rounds.Data.Priors.Given(Array.ConvertAll(values, each => each.Median));
    }

    private IEnumerable<int> Fitted => Enumerable.Range(0, names.Count);

    public IEnumerable<string> All()
    {
        var tied = Tied();
        if (
            tied.ConvertAll(group => string.Join(" and ", group.Select(i => names[i])))
            is [var first, .. var others]
        )
            yield return $"{first} are not identified "
                + $"separately{string.Concat(others.Select(group => $"; nor are {group}"))}. "
                + "The data fix a combination of them far better than each alone. Fix one with --set, "
                + "fit the combination, or add data that tell them apart.";
        var unlearnt = Fitted
            .Except(tied.SelectMany(group => group))
            .Where(i => Distance(i) < LeastLearning)
            .Select(i => names[i])
            .ToList();
        if (unlearnt.Count > 0)
            yield return $"{Prose.List(unlearnt)} "
                + (
                    unlearnt.Count == 1
                        ? "is not identified: its posterior is "
                        : "are not identified: each posterior is "
                )
                + "nearly its prior, so the data say little about it.";
        foreach (
            var warning in Fitted
                .SelectMany(i => new[] { AtEdge(i, isLower: true), AtEdge(i, isLower: false) })
                .OfType<string>()
        )
            yield return warning;
    }

    private Ranked[] Columns(double[][] rows) =>
        [.. Fitted.Select(i => new Ranked(rows.Select(row => row[i])))];

    /// <summary>About the distance of Kolmogorov and Smirnov between a posterior and its prior.</summary>
    private double Distance(int i) =>
        Enumerable
            .Range(1, 49)
            .Select(step => step / 50.0)
            .Max(share => Math.Abs(priorPositions[i].ShareBelow(positions[i].Quantile(share)) - share));

    /// <summary>
    /// The groups of parameters that are wide by themselves, but narrow given the others. A ridge may be
    /// straight in the values, in the positions or in their ranks.
    /// </summary>
    private List<List<int>> Tied()
    {
        Func<int, double[]>[] scales =
        [
            i => Array.ConvertAll(sample.Values, row => row[i]),
            i => Array.ConvertAll(sample.Positions, row => row[i]),
            i => Array.ConvertAll(sample.Positions, row => positions[i].ShareBelow(row[i])),
        ];
        int[] groupOf = [.. Fitted];
        foreach (var columns in scales.Select(scale => Fitted.Select(scale).ToArray()))
        {
            var precision = Correlations.Precision(columns);
            var narrow = Fitted.Where(i => 1 - (1 / precision[i][i]) > TiedShare).ToList();
            foreach (var i in narrow.Where(IsWide))
            {
                var partners = Fitted
                    .Where(j =>
                        j != i && precision[i][j] * precision[i][j] > 0.5 * precision[i][i] * precision[j][j]
                    )
                    .Where(j => IsWide(j) || Math.Abs(Correlations.Of(columns[i], columns[j])) > 0.8)
                    .ToList();
                var joined = partners.Select(j => groupOf[j]).ToHashSet();
                foreach (var j in Fitted.Where(j => joined.Contains(groupOf[j])))
                    groupOf[j] = groupOf[i];
            }
        }

        return
        [
            .. Fitted
                .GroupBy(i => groupOf[i])
                .Select(group => group.ToList())
                .Where(group => group.Count > 1),
        ];

        bool IsWide(int i) =>
            priorPositions[i].ShareBelow(positions[i].Quantile(0.975))
                - priorPositions[i].ShareBelow(positions[i].Quantile(0.025))
            > 0.4;
    }

    private string? AtEdge(int i, bool isLower)
    {
        var (low, high) = priors[i].Distribution.Support(priors[i].Arguments);
        var edge = (isLower ? low : high).Value;
        var side = isLower ? "lower" : "upper";
        var median = values[i].Median;
        if (double.IsInfinity(edge))
            return ShareBeyond(priorValues[i], median) < 0.002
                ? $"the posterior of {names[i]}, near {Numbers.Rounded(median, 3)}, "
                    + $"lies at the far {side} edge of its prior, which pulls it back. "
                    + "Check that prior and its units."
                : null;

        // A posterior that is as high at the edge as anywhere has about 5% within this tenth.
        var hasPile = ShareBeyond(values[i], edge + (0.1 * (median - edge))) > 0.035;
        var wasPushed = Math.Abs(median - edge) < 0.6 * Math.Abs(priorValues[i].Median - edge);
        return hasPile && wasPushed && !priors[i].Distribution.IsDiscrete
            ? $"the posterior of {names[i]} piles up at the {side} edge of its prior, "
                + $"{Numbers.Rounded(edge)}. If values beyond that are possible, widen the prior."
            : null;

        double ShareBeyond(Ranked ranked, double value) =>
            isLower ? ranked.ShareBelow(value) : 1 - ranked.ShareBelow(value);
    }
}
