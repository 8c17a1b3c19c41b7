using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Designs;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Report;

/// <summary>The sentence or two that a report opens with.</summary>
internal sealed class Finding(SavedResults results, PointsDigest digest)
{
    private const int MostNamed = 3;

    private readonly Study study = results.Study;

    private string Points =>
        Prose.Count(digest.Done, digest.Failed + digest.Pending == 0 ? "point" : "finished point");

    private bool WatchesOne => study.Setup.WatchesOne;

    private string Subject => study.Setup.Subject;

    private string Survival => WatchesOne ? $"{Subject} does not die out" : "No watched species dies out";

    public override string ToString() =>
        digest.Done == 0
            ? digest.Pending > 0
                ? "No point has a result yet."
                : "Every point failed, so there are no estimates."
            : results.IsAnalysis
                ? OfAnalysis()
                : study.Design.Count == 1 && digest.Done == 1
                    ? OfPoint(digest.Rows.First(row => !row.HasFailed)) + OfAllLost()
                    : OfSweep();

    /// <summary>Rounding never turns a chance into a certainty.</summary>
    private static string Percent(double share) =>
        share is > 0.999 and < 1 ? "over 99.9%" : $"{Numbers.Rounded(100 * share, 3)}%";

    private static string Short(double value) => Numbers.Rounded(value, 4);

    private static string By(double until) => double.IsFinite(until) ? $" by time {Short(until)}" : "";

    /// <summary>
    /// Then the mean time leaves out no replicate. Exact probabilities may fall just short of 1.
    /// </summary>
    private static bool IsAlwaysLost(PointRow point) =>
        double.IsInfinity(point.Until) && point.Find("any") is { Probability: > 1 - 1e-7 };

    private static string MeanTime(Estimate any) =>
        Short(any.Time)
        + (
            any.TimeError > 0
                ? $" (95% interval {Short(any.Time - (Wilson.Z * any.TimeError))} to "
                    + $"{Short(any.Time + (Wilson.Z * any.TimeError))})"
                : ""
        );

    private string RangeOfTimes()
    {
        var shortest = digest.Rows.MinBy(TimeAt)!;
        var longest = digest.Rows.MaxBy(TimeAt)!;
        return $"runs from {Short(TimeAt(shortest))} ({At(shortest)}) to {Short(TimeAt(longest))} ({At(longest)})";

        static double TimeAt(PointRow point) => point.Find("any")!.Time;
    }

    private string OfAllLost() =>
        results
            .Rows("all_lost")
            .Select(row =>
                " The chance that all are lost is "
                + $"{Chance(row.Number("probability"), row.Number("low"), row.Number("high"))}."
            )
            .FirstOrDefault("");

    private string Chance(Estimate each) => Chance(each.Probability, each.Low, each.High);

    private string Chance(double probability, double low, double high) =>
        Percent(probability)
        + (study.Setup.Engine.IsDeterministic ? "" : $" (95% interval {Percent(low)} to {Percent(high)})");

    private string At(PointRow point) => $"at {Axis.Describe(study.Design.Axes, point.Coordinates)}";

    private string OfAnalysis()
    {
        var verdicts = digest.Verdicts.OrderByDescending(each => each.Value).ToList();
        if (verdicts is [var only])
            return $"Without noise{(study.Design.Count == 1 ? "" : $", at all {Points}")}, "
                + $"the verdict is “{only.Key}”.";
        return $"Without noise, the commonest verdict is “{verdicts[0].Key}”, at {verdicts[0].Value:N0} of {Points}. "
            + $"{(verdicts.Count == 2 ? "The other" : "Next")} is “{verdicts[1].Key}”, at {verdicts[1].Value:N0}.";
    }

    private string OfPoint(PointRow point)
    {
        var any = point.Find("any")!;
        if (any.Probability == 0)
        {
            return $"{Survival}{By(point.Until)}"
                + (
                    study.Setup.Engine.IsDeterministic
                        ? "."
                        : $" in any replicate: the chance is below {Percent(any.High)} (95% interval)."
                );
        }

        var firsts = point
            .Estimates.Where(each => each is { Outcome: "first", Probability: > 0 })
            .OrderByDescending(each => each.Probability)
            .ToList();
        var what = WatchesOne ? "it" : "the first";
        var time = double.IsFinite(any.Time) ? $"{what} comes at time {Short(any.Time)} on average" : null;
        if (WatchesOne && IsAlwaysLost(point))
            return $"The mean time to the extinction of {Subject} is {MeanTime(any)}.";
        if (WatchesOne)
            return $"The chance that {Subject} dies out{By(point.Until)} is "
                + $"{Chance(any)}.{(time is null ? "" : $" When there is an extinction, {time}.")}";
        if (study.Setup.Engine.IsDeterministic && firsts is [{ Probability: 1 } sure])
            return $"{sure.Species} dies out "
                + $"first{(double.IsFinite(any.Time) ? $", at a mean time of {Short(any.Time)}" : "")}.";

        var order = firsts is []
            ? "The first extinction always takes several species at once"
            : $"The chance of dying out first is {Chance(firsts[0])} for {firsts[0].Species}"
                + string.Concat(
                    firsts
                        .Skip(1)
                        .Take(MostNamed - 1)
                        .Select(each => $", {Percent(each.Probability)} for {each.Species}")
                );
        return $"{order}. The chance of any extinction{By(point.Until)} is "
            + $"{Percent(any.Probability)}{(time is null ? "" : $". When there is one, {time}")}.";
    }

    private string OfSweep()
    {
        var by =
            study.DecidedShare is null
            && digest.Extremes.TryGetValue("", out var any)
            && any.Least.Until == any.Most.Until
            && study.Resolver.Until is Simulation.Expressions.NumberExpr
                ? By(any.Least.Until)
                : " by the end time";
        var detail = OfThresholds() ?? OfInfluence();
        if (digest.WithoutExtinction == digest.Done)
            return $"{Survival}{by} at any of the {Points}. {detail}".TrimEnd();
        if (WatchesOne && digest.Rows.Count == digest.Done && digest.Rows.TrueForAll(IsAlwaysLost))
            return $"The mean time to the extinction of {Subject} {RangeOfTimes()}. {detail}".TrimEnd();
        if (WatchesOne)
            return $"The chance that {Subject} dies out{by} {Range("")}. {detail}".TrimEnd();

        var leaders = digest.Leaders.OrderByDescending(each => each.Value).ToList();
        var overall = $"The chance of any extinction{by} {Range("")}.";
        if (leaders is [])
            return $"No species is clearly the likeliest to die out first at any of the {Points}. {detail ?? overall}";

        var (leader, count) = leaders[0];
        List<string> rest =
        [
            .. leaders.Skip(1).Take(MostNamed - 1).Select(each => $"{each.Key} at {each.Value:N0}"),
        ];
        if (leaders.Count > MostNamed)
            rest.Add($"other species at {leaders.Skip(MostNamed).Sum(each => each.Value):N0}");
        var isCertain =
            study.Setup.Engine.IsDeterministic && digest.Extremes[leader] is { Low: 0 or 1, High: 1 };
        return $"{leader} is the likeliest to die out first at "
            + $"{(count == digest.Done ? "all" : $"{count:N0} of")} {Points}"
            + string.Concat(rest.Select(each => $", {each}"))
            + (
                digest.Close > 0
                    ? $"; {digest.Close:N0} {(digest.Close == 1 ? "is" : "are")} too close to call"
                    : ""
            )
            + (digest.WithoutExtinction > 0 ? $"; {digest.WithoutExtinction:N0} had no extinction" : "")
            + $". {detail ?? (isCertain ? "" : $"The chance that {leader} goes first {Range(leader)}.")}".TrimEnd();
    }

    private string Range(string key)
    {
        var (least, low, most, high) = digest.Extremes[key];
        return low == high
            ? $"is {Percent(low)} at {(digest.Done == 1 ? "the one finished point" : $"all {Points}")}"
            : $"runs from {Percent(low)} ({At(least)}) to {Percent(high)} ({At(most)})";
    }

    private string? OfThresholds()
    {
        if (study.Threshold is not { } threshold || !results.Has("thresholds"))
            return null;
        var along = study.Design.Axes[threshold.Along].Name;
        var lines = 0L;
        var found = 0L;
        var always = 0L;
        var least = double.PositiveInfinity;
        var most = double.NegativeInfinity;
        var interval = "";
        foreach (var row in results.Rows("thresholds"))
        {
            lines++;
            always += row.Text("status") == "always" ? 1 : 0;
            if (row.Text("status") != "found")
                continue;
            found = found + 1;
            least = Math.Min(least, row.Number("estimate"));
            most = Math.Max(most, row.Number("estimate"));
            var kind = study.Setup.Engine.IsDeterministic ? "bracketed by" : "95% interval";
            interval = $" ({kind} {Short(row.Number("low"))} to {Short(row.Number("high"))})";
        }

        return $"The condition {threshold.Where} "
            + (
                always == lines ? $"already holds at the lowest {along}."
                : found == 0 ? $"has no crossing within the range of {along}."
                : lines == 1 ? $"first holds at {along} = {Short(least)}{interval}."
                : $"first holds at {along} = "
                    + $"{Short(least)}{(Short(least) == Short(most) ? "" : $" to {Short(most)}")}, "
                    + $"in {(found == lines ? "all" : $"{found:N0} of")} {lines:N0} combinations of the other axes."
            );
    }

    private string? OfInfluence()
    {
        var strongest = 0.0;
        var sentence = (string?)null;
        foreach (var row in results.Rows("influence"))
        {
            var outcome = row.Text("outcome");
            var prcc = row.Number("prcc");
            if (
                outcome is not ("first" or "any")
                || !(Math.Abs(prcc) > strongest)
                || !(row.Number("low") * row.Number("high") > 0)
            )
                continue;
            strongest = Math.Abs(prcc);
            var ofWhat =
                outcome == "any" || WatchesOne
                    ? "of an extinction"
                    : $"that {row.Text("species")} dies out first";
            sentence =
                $"The strongest influence is {row.Text("parameter")}, "
                + $"which {(prcc > 0 ? "raises" : "lowers")} the chance {ofWhat} "
                + $"(partial rank correlation {prcc:0.00}).";
        }

        return sentence;
    }
}
