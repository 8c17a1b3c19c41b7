using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>Words what a user must know about a fit's sample, its filter and its data.</summary>
internal static class FitWarnings
{
    /// <summary>A warning about one point of a study that may have several.</summary>
    public static string At(IReadOnlyList<Axis> axes, double[] coordinates, string warning) =>
        axes.Count == 0 ? warning : $"where {Axis.Describe(axes, coordinates)}, {warning}";

    public static IEnumerable<string> OfDates(CensusData data) =>
        data.DateScale is { } scale
            ? [$"The dates became {scale}, and the model's rates and times are in that unit."]
            : [];

    /// <summary>A forecast's time starts again at 0, so whatever reads the time must be shifted.</summary>
    public static IEnumerable<string> OfForecast(DataModel model)
    {
        var shift = Numbers.Rounded(model.Data.LatestTime, 10);
        if (model.Data.LatestTime == 0)
            yield break;
        if (model.Setup.ReadsTime)
            yield return "the model reads t, and a forecast starts again at t = 0. There, "
                + $"shift it by {shift}: write (t + {shift}) for t.";
        if (Named(TriggerKind.At) is not "" and var timed)
            yield return $"a forecast starts again at t = 0, so the times of {timed} would come round "
                + $"again. There, take {shift} from each time, and drop those that have passed.";
        if (Named(TriggerKind.Every) is not "" and var regular)
            yield return $"a forecast starts again at t = 0, so {regular} will count from the last census, "
                + $"at t = {shift}. If that is not a whole number of periods, list the times under 'at' there.";

        string Named(TriggerKind kind) =>
            Prose.List(
                model
                    .Setup.Model.Interventions.Where(each => each.Kind == kind)
                    .Select(each => Prose.Quote(each.Name))
            );
    }

    public static IEnumerable<string> OfSample(ImportanceSampler sample, int wanted)
    {
        const double NotableShare = 0.05;
        if (sample.Estimates.MinBy(each => each.EffectiveDraws) is { } least && least.EffectiveDraws < wanted)
            yield return $"the fit has not converged: after {sample.Weights.Shares.Length:N0} draws, "
                + $"{least.Name} has only {least.EffectiveDraws:N0} effective ones of the {wanted:N0} "
                + "wanted. The estimates and the evidence may be further off than they say. "
                + "Fit fewer parameters, or narrow their priors.";
        if (sample.FailedShare > NotableShare)
            yield return $"the model could not be run at {sample.FailedShare:0%} of the draws near the "
                + "posterior, and those have weight 0. Keep the priors to values that the model allows, "
                + "such as rates of 0 or more.";
    }

    public static IEnumerable<string> OfFilter(
        CensusData data,
        ReplayedDraw[] replayed,
        double noise,
        long? particles
    )
    {
        const double LargestSoundNoise = 2;
        if (
            particles is null
            || (
                noise <= LargestSoundNoise
                && new Ranked(replayed.Select(each => each.FewestParticles)).Median
                    >= LikelihoodEstimate.FewestSoundParticles
            )
        )
            yield break;
        var hardest = replayed.CountBy(each => each.HardestCensus).MaxBy(each => each.Value).Key;
        yield return $"the particle filter collapses at {data.DescribeRow(hardest)}: "
            + $"hardly any of its {particles:N0} particles can give that row. Check the row, "
            + "or allow for more error in 'observe' or more noise in the model.";
    }

    /// <summary>
    /// One observation in 20 should lie outside its band. A column is named if too many do, or if any lies
    /// far out.
    /// </summary>
    public static IEnumerable<string> OfBand(CensusData data, FittedValue[] band)
    {
        const double ByChance = 0.01;
        foreach (var column in band.Where(each => !double.IsNaN(each.Observed)).GroupBy(each => each.Line))
        {
            var count = column.Count();
            var outside = column.Where(each => each.IsOutside).ToList();
            var chance = Enumerable
                .Range(outside.Count, count - outside.Count + 1)
                .Sum(k => PortableMath.Exp(LogChances.Binomial(k, count, 0.05)));
            if (chance > ByChance / data.Lines.Count && !outside.Exists(each => each.IsFarOutside))
                continue;
            var worst = outside.MaxBy(each =>
                (
                    each.IsFarOutside,
                    Math.Max(each.Low - each.Observed, each.Observed - each.High) / (each.High - each.Low)
                )
            )!;
            yield return $"{outside.Count:N0} of {Prose.Count(count, "value")} of "
                + $"{data.Lines[column.Key].Name} {(outside.Count == 1 ? "lies" : "lie")} outside the "
                + $"fitted 95% band. The furthest is {data.Describe(worst.Census, worst.Line)}, "
                + $"where the band is {Numbers.Rounded(worst.Low, 3)} to {Numbers.Rounded(worst.High, 3)}. "
                + "Check the data; the model may lack a process, or 'observe' may allow for too little error.";
        }
    }
}
