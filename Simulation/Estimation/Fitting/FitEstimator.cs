using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>
/// Fits the model to the data at each point of a study, in place of running its replicates.
/// </summary>
/// <param name="model">The model and the data.</param>
/// <param name="draws">The effective draws that each parameter is to have.</param>
internal sealed class FitEstimator(DataModel model, int draws) : Estimator
{
    public const int DefaultDraws = 1000,
        FewestDraws = 100,
        MostDraws = 100_000;

    /// <summary>
    /// If paths in lanes move a log likelihood by more than this, the engine gives them instead.
    /// </summary>
    private const double LargestSolverError = 0.01;

    /// <summary>Fewer effective draws than this say too little to be written down.</summary>
    private const int FewestUsable = 50;

    /// <summary>Bounds what the predictions of the data take to store.</summary>
    private const int MostPredictedValues = 500_000;

    public DataModel Model => model;

    public int Draws => draws;

    public override async Task<Answer?> Settle(StudyPoint point, AnswerSource ask)
    {
        try
        {
            var rounds = new FitRounds(new(model, point.Coordinates), point, ask);
            var tempered = new TemperedSampler(rounds);
            await tempered.Run();
            var effort = tempered.Effort with
            {
                MaxEvents = Math.Min(model.Setup.MaxEvents, 4 * tempered.Effort.MaxEvents),
                Tolerance = 1e-8,
            };
            var (sample, replayed) = await Sample(rounds, tempered, effort);
            if (!Array.TrueForAll(replayed, each => each.SolverError <= LargestSolverError))
                (sample, replayed) = await Sample(rounds, tempered, effort with { Tolerance = 0 });
            return new(point, null, null)
            {
                Posterior = await Task.Run(() => Conclude(rounds, sample, replayed, tempered.Noise)),
            };
        }
        catch (FitStoppedException stopped)
        {
            return stopped.Failure is null ? null : new(point, null, stopped.Failure);
        }
    }

    public override RangeResult RunJob(double[] coordinates, byte[] job, long from, long to, Budget budget) =>
        DataJob.FromBytes(job).Run(new(model, coordinates), from, to, budget);

    public override Survey NewSurvey(Study study) => new FitSurvey(study, model);

    /// <summary>
    /// The weighted draws, and the replay of each row of the posterior. Only some rows keep predictions.
    /// </summary>
    private async Task<(ImportanceSampler Sample, ReplayedDraw[] Replayed)> Sample(
        FitRounds rounds,
        TemperedSampler tempered,
        FitEffort effort
    )
    {
        var sample = new ImportanceSampler(rounds, draws, tempered.IsFilterTooNoisy);
        await sample.Run(tempered.Members, effort);
        var chosen = sample.Chosen;
        var predictions = Math.Clamp(
            MostPredictedValues / (2L * model.Data.Censuses.Count * model.Data.Lines.Count),
            100,
            1000
        );
        var stride = Math.Max(1, chosen.Length / predictions);
        var predicting = chosen.Where((_, row) => row % stride == 0).ToHashSet();
        var job = new ReplayJob(
            sample.Proposal,
            [
                .. chosen
                    .Distinct()
                    .Select(number => (number, sample.RowOf(number), predicting.Contains(number))),
            ]
        );
        var byNumber = job
            .Draws.Zip(await rounds.Rows(job, job.Draws.Length, 1))
            .ToDictionary(
                each => each.First.Number,
                each => ReplayedDraw.FromRow(each.Second, model.Carried.Count)
            );
        return (
            sample,
            [
                .. chosen.Select(
                    (number, row) =>
                        row % stride == 0 ? byNumber[number] : byNumber[number] with { Predictions = [] }
                ),
            ]
        );
    }

    private Posterior Conclude(
        FitRounds rounds,
        ImportanceSampler sample,
        ReplayedDraw[] replayed,
        double noise
    )
    {
        var band = FittedValue.Of(
            model.Data,
            [.. replayed.Select(each => each.Predictions).Where(each => each.Length > 0)]
        );
        var weights = sample.Weights;
        var particles = model.Setup.Engine.IsDeterministic ? (long?)null : sample.Proposal.Effort.Particles;
        var collapse = FitWarnings.OfFilter(model.Data, replayed, noise, particles).ToList();
        if (sample.Reached < FewestUsable)
            throw new FitStoppedException(
                new(
                    0,
                    $"The fit did not converge: {weights.Shares.Length:N0} draws were worth only "
                        + $"{sample.Reached:N0} independent ones"
                        + (
                            collapse is [var cause]
                                ? $", since {cause}"
                                : ". Fit fewer parameters, narrow their priors, or allow for more error in 'observe'."
                        )
                )
            );
        return new(
            sample.Estimates,
            [.. sample.Values.Zip(replayed, (values, each) => (double[])[.. values, .. each.Carried])],
            new(weights.LogMean, weights.ErrorOfLogMean, weights.Shares.Length, particles, rounds.Count),
            band,
            [
                .. FitWarnings.OfSample(sample, draws),
                .. collapse,
                .. new PriorWarnings(rounds, sample).All(),
                .. FitWarnings.OfBand(model.Data, band),
            ]
        );
    }
}
