using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation;

/// <summary>
/// The stopping rule of <c>replicates: {relative, max}</c>, on the chance of any extinction. It looks at the
/// same fixed counts as <see cref="Precision"/>.
/// </summary>
internal sealed class RelativePrecision(double share, long most) : Estimator
{
    public const long DefaultMost = 1_000_000_000;

    /// <summary>Fewer splitting runs would say too little of their own spread.</summary>
    private const long Fewest = 32;

    public double Share => share;

    /// <summary>
    /// How many replicates it would take, if the chance were as high as its interval allows.
    /// </summary>
    public long HopefulCount(Answer answer)
    {
        var any = Any(answer);
        var count = answer.Summary!.Replicates;
        var excess = any.Variance is null
            ? Wilson.Z * Math.Sqrt((1 - any.High) / (any.High * count)) / share
            : HalfWidth(any) / (share * any.High);

        // A few splitting runs may overstate their spread by far, and each is expensive.
        return Precision.CountFrom(
            count * Math.Min(excess * excess, any.Variance is null ? double.MaxValue : 4),
            most
        );
    }

    public override async Task<Answer?> Settle(StudyPoint point, AnswerSource ask)
    {
        for (var count = Math.Min(Fewest, most); ; )
        {
            var answer = await ask(point, count);
            if (answer is not { Failure: null } || HalfWidth(Any(answer)) <= share * Any(answer).Probability)
                return answer;
            if (count >= most)
            {
                var any = Any(answer);
                answer.Note =
                    $"Reached max ({most:N0} replicates) "
                    + (
                        any.Probability > 0
                            ? "with a relative half-width of "
                                + $"{Numbers.Rounded(HalfWidth(any) / any.Probability, 3)}, "
                                + $"above {Numbers.Exact(share)}."
                            : "with no extinction."
                    );
                return answer;
            }

            count = Math.Max(HopefulCount(answer), Precision.CountFrom(count + 1, most));
        }
    }

    private static Outcome Any(Answer answer) =>
        answer.Outcomes.First(outcome => outcome.Kind == OutcomeKind.Any);

    private static double HalfWidth(Outcome outcome) => (outcome.High - outcome.Low) / 2;
}
