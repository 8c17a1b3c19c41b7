namespace Orleans.Sim.Simulation.Sampling;

/// <summary>How one sampled parameter moves one probability.</summary>
/// <param name="Others">The value of each axis that is not sampled.</param>
/// <param name="Outcome">The probability's outcome.</param>
/// <param name="Species">The species that it is about, by position in the model.</param>
/// <param name="Parameter">The sampled axis.</param>
/// <param name="Prcc">The partial rank correlation.</param>
/// <param name="Points">How many points it rests on.</param>
internal sealed record Influence(double[] Others, OutcomeKind Outcome, int? Species, string Parameter, Correlation Prcc, int Points);

/// <summary>Takes a study's answers in point order, and finds the influences for each combination of the other axes.</summary>
internal sealed class InfluenceSurvey
{
    private readonly Factor sample;
    private readonly int[] watch;
    private readonly List<Influence> rows = [];
    private readonly List<double[]> done = [];

    /// <summary>For each outcome, the points that have it, by position in <see cref="done"/>.</summary>
    private readonly Dictionary<(OutcomeKind Kind, int? Species), List<(int Point, double Probability)>> outcomes = [];
    private long seen;

    private InfluenceSurvey(Study study)
    {
        (sample, watch) = (study.Design.Factors[^1], study.Setup.Watch);
        OtherAxes = [.. study.Design.Axes.SkipLast(sample.Axes.Count)];
    }

    public IReadOnlyList<Axis> OtherAxes { get; }

    public IReadOnlyList<Influence> Rows => rows;

    /// <summary>Null for a study with no sample.</summary>
    public static InfluenceSurvey? For(Study study) => study.Design.Axes is [.., { Sampled: not null }] ? new(study) : null;

    public void Add(Answer answer)
    {
        if (answer.Failure is null)
        {
            foreach (var outcome in answer.Outcomes)
            {
                // Whom the rule names differs from point to point, but its success is one probability.
                var key = (outcome.Kind, outcome.Kind == OutcomeKind.Predicted ? null : outcome.Species);
                if (!outcomes.TryGetValue(key, out var found))
                    outcomes[key] = found = [];
                found.Add((done.Count, outcome.Probability));
            }

            done.Add(answer.Point.Coordinates[OtherAxes.Count..]);
        }

        if (++seen % sample.Levels == 0)
            Conclude(answer.Point.Coordinates[..OtherAxes.Count]);
    }

    private void Conclude(double[] others)
    {
        var ofAll = Rank(done);
        foreach (var (kind, species) in Listed())
        {
            var found = outcomes.GetValueOrDefault((kind, species)) ?? [];
            var ranks = found.Count == done.Count ? ofAll : Rank(found.ConvertAll(each => done[each.Point]));
            var correlations = ranks.With([.. found.Select(each => each.Probability)]);
            rows.AddRange(sample.Axes.Zip(correlations, (axis, prcc) =>
                new Influence(others, kind, species, axis.Name, prcc, found.Count)));
        }

        done.Clear();
        outcomes.Clear();
    }

    /// <summary>The rows of outcomes.csv, which are listed even if every point failed.</summary>
    private IEnumerable<(OutcomeKind, int?)> Listed() => Enum.GetValues<OutcomeKind>()
        .Where(kind => kind != OutcomeKind.Predicted || outcomes.ContainsKey((kind, null)))
        .SelectMany(kind => kind is OutcomeKind.First or OutcomeKind.Extinct or OutcomeKind.Losing
            ? watch.Select(species => (kind, (int?)species))
            : [(kind, null)]);

    private PartialRanks Rank(List<double[]> points) =>
        new([.. sample.Axes.Select((_, axis) => points.Select(each => each[axis]).ToArray())]);
}
