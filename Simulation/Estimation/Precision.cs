using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Summaries;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation;

/// <summary>
/// The stopping rule of <c>replicates: {precision, max}</c>. It looks only at fixed counts, each about 1.41
/// times the last, so how the replicates were split cannot change where it stops, and it overshoots by no
/// more than that.
/// </summary>
internal sealed class Precision(double halfWidth, long most) : Estimator
{
    public const long DefaultMost = 10_000_000;

    private const long Fewest = 8;

    public double HalfWidth => halfWidth;

    /// <summary>The lowest of the fixed counts that is at least <paramref name="wanted"/>.</summary>
    public static long CountFrom(double wanted, long most)
    {
        var count = Fewest;
        for (var power = Fewest; count < wanted && count < most; power *= 2)
            count = power >= wanted ? power : power * 181 / 128;
        return Math.Min(count, most);
    }

    /// <summary>
    /// Wilson's half-width is about z sqrt(n p (1 - p) + z^2 / 4) / (n + z^2); this solves it for n.
    /// </summary>
    public static double Needed(double share, double halfWidth)
    {
        var variance = share * (1 - share);
        var square = halfWidth * halfWidth;
        var middle = variance - (2 * square);
        return Wilson.Z
            * Wilson.Z
            * (middle + Math.Sqrt((middle * middle) + (square * (1 - (4 * square)))))
            / (2 * square);
    }

    public static IEnumerable<Outcome> Judged(Answer answer) =>
        answer.Outcomes.Where(outcome => outcome.Kind is OutcomeKind.First or OutcomeKind.None);

    public override async Task<Answer?> Settle(StudyPoint point, AnswerSource ask)
    {
        for (var count = CountFrom(Needed(0, halfWidth), most); ; )
        {
            var answer = await ask(point, count);
            if (answer is not { Failure: null })
                return answer;
            var widest = Judged(answer).Max(outcome => (outcome.High - outcome.Low) / 2);
            if (widest <= halfWidth)
                return answer;
            if (count >= most)
            {
                answer.Note =
                    $"Reached max ({most:N0} replicates) with a half-width of {Numbers.Rounded(widest, 3)}, "
                    + $"above the precision of {Numbers.Exact(halfWidth)}.";
                return answer;
            }

            // Skip the counts that would be too few even at the most hopeful end of each interval.
            count = CountFrom(
                Math.Max(
                    count + 1,
                    Judged(answer)
                        .Max(outcome =>
                            Math.Min(Needed(outcome.Low, halfWidth), Needed(outcome.High, halfWidth))
                        )
                ),
                most
            );
        }
    }
}
