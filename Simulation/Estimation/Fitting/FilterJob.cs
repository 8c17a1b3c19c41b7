using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Engines.Likelihoods;
using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>
/// The likelihood at one point. Each part is one particle filter, or the model's one path. Its row is the log
/// likelihood, the hardest census and the effective particles there, and then any
/// <see cref="ImpossibleValue"/>.
/// </summary>
/// <param name="Fitted">The value of each fitted name.</param>
/// <param name="Particles">Of all the filters together.</param>
/// <param name="Filters">How many share them.</param>
/// <param name="MaxEvents">For one particle or path.</param>
internal sealed record FilterJob(double[] Fitted, long Particles, long Filters, long MaxEvents) : DataJob
{
    /// <summary>The spread between filters gives the standard error, so there must be several.</summary>
    private const int FewestFilters = 8;

    /// <summary>Bounds the memory of one filter, by the values of its particles' states.</summary>
    private const int MostValues = 1 << 20;

    /// <summary>
    /// More particles make both more filters and larger ones, since one that is too small is very skewed.
    /// </summary>
    public static FilterJob For(Setup setup, double[] fitted, long particles, long maxEvents)
    {
        var largest = Math.Max(256, MostValues / (setup.StateCount + 8));
        var filters = Math.Max(
            Math.Max(FewestFilters, (long)Math.Sqrt(particles) / 8),
            (particles + largest - 1) / largest
        );
        return new(fitted, particles, Math.Min(filters, particles), maxEvents);
    }

    public static FilterJob Read(BinaryReader reader) =>
        new(reader.ReadNumbers(), reader.ReadCount(), reader.ReadCount(), reader.ReadCount());

    public override RangeResult Run(DataPoint point, long from, long to, Budget budget)
    {
        var resolved = point.Resolve(Fitted, point.Model.Setup.WithMaxEvents(MaxEvents));
        if (DataPoint.FaultOf(resolved) is { } fault)
            return new Failure(from, $"No run can start, since {fault}.");
        var key = point.KeyFor(ToBytes());
        var (size, larger) = Math.DivRem(Particles, Filters);
        Dictionary<long, Likelihood> bySize = [];
        List<double[]> rows = [];
        long events = 0;
        for (var filter = from; filter < to && (filter == from || !budget.IsSpent()); filter++)
        {
            var particles = size + (filter < larger ? 1 : 0);
            if (!bySize.TryGetValue(particles, out var likelihood))
                likelihood = bySize[particles] = Likelihood.For(
                    point.Model.Observation,
                    resolved,
                    new((int)particles, Tolerance: 0) { Explains = true }
                );
            var random = key.For(filter);
            var result = likelihood.Evaluate(
                [
                    new(
                        resolved,
                        new(random.Next(), random.Next()),
                        (filter * size) + Math.Min(filter, larger)
                    ),
                ],
                budget
            )[0];
            if (result.Failure is { } failure)
                return failure with { Replicate = filter };
            rows.Add([
                result.Log,
                result.HardestCensus,
                result.FewestParticles,
                .. result.Impossible is var (line, arguments) ? [line, .. arguments] : (double[])[],
            ]);
            events += result.Events;
        }

        return new JobSummary(from, rows, events);
    }

    /// <summary>The mean of the filters' likelihoods, or else why the data cannot be given.</summary>
    public (LikelihoodEstimate? Estimate, Failure? Failure) Conclude(DataModel model, Answer answer)
    {
        if (answer.Failure is not null)
            return (null, answer.Failure);
        var rows = RowsOf(answer);
        var weights = new Weights([.. rows.Select(row => row[0])]);
        if (weights.Possible == 0)
            return (null, new(0, DescribeImpossible(model, rows.MaxBy(row => row[1])!)));
        if (model.Setup.Engine.IsDeterministic)
            return (new(rows[0][0], 0, null, null), null);

        var hardest = (int)rows.GroupBy(row => row[1]).MaxBy(same => same.Count())!.Key;
        var error = weights.ErrorOfLogMean;
        var fewest = rows.Average(row => row[2]);
        var warning =
            weights.Effective < Filters / 4.0 || fewest < LikelihoodEstimate.FewestSoundParticles
                ? $"the particle filter collapses, above all at {model.Data.DescribeRow(hardest)}, "
                    + "so the log likelihood is likely too low and its se too small. Raise 'replicates', "
                    + "or allow for more error in 'observe'."
                : null;
        return (new(weights.LogMean, error, Particles, warning), null);
    }

    protected override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Kind.Filter);
        writer.WriteNumbers(Fitted);
        writer.WriteCount(Particles);
        writer.WriteCount(Filters);
        writer.WriteCount(MaxEvents);
    }

    private string DescribeImpossible(DataModel model, double[] row)
    {
        var census = (int)row[1];
        var line = (int)row[3];
        var arguments = row[4..];
        var function = ((CallExpr)model.Data.Lines[line].Value).Function;
        var distribution = function.Distribution!;
        var draw = function.TakesMore
            ? function.Name
            : function.Spell(arguments.Select(value => Numbers.Rounded(value)));
        var isRandom = !model.Setup.Engine.IsDeterministic;
        var wayOut =
            distribution.IsDiscrete && !double.IsInteger(model.Data.Censuses[census].Values[line])
                ? $"{function.Name} gives only whole numbers: correct the value, or observe it with normal, "
                    + "lognormal or gamma"
            : distribution.IsValid(Array.ConvertAll(arguments, value => (Term)value)).Value == 0
                ? $"{function.Name} needs {distribution.Needs}: correct its arguments, "
                    + "or guard them with min(), max() or if()"
            : "Check the value, or allow for more error in "
                + $"'observe'{(isRandom ? ". If it is only unlikely, raise 'replicates'" : "")}";
        return $"The model cannot give {model.Data.Describe(census, line)}. "
            + (
                isRandom
                    ? $"None of {Prose.Count(Particles, "particle")} could: one would draw it from {draw}. "
                    : $"It would be drawn from {draw}. "
            )
            + $"{wayOut}.";
    }
}

/// <summary>A row of likelihood.csv.</summary>
/// <param name="Log">The log likelihood.</param>
/// <param name="Error">Its standard error.</param>
/// <param name="Particles">Null if it is exact.</param>
/// <param name="Warning">Why it should not be trusted, if so.</param>
internal sealed record LikelihoodEstimate(double Log, double Error, long? Particles, string? Warning)
{
    /// <summary>
    /// A filter that leans on fewer particles than this at some census has collapsed there.
    /// </summary>
    public const double FewestSoundParticles = 2;
}
