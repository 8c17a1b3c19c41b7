using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Engines;

/// <summary>
/// Words a failure with the replicate, the event, the time, the state and the way out. With no time, it is of
/// any path.
/// </summary>
internal sealed class FailureReasons(Point point, long replicate, double? time, double[] state)
{
    private const string KeepInside =
        "Extend the dimension, or keep the subscript inside it with min(), max() or if()";

    private const string StopSooner =
        "end escaped runs with 'extinction: {safe_when: ...}', or lower 'until'";

    private readonly Setup setup = point.Setup;

    /// <summary>
    /// Whether it came from <see cref="BadRate"/>, <see cref="BadGrowth"/> or <see cref="BadVariance"/>.
    /// </summary>
    public static bool IsBadValue(Failure failure) =>
        failure.Reason.Contains(" is negative (") || failure.Reason.Contains(" is not finite (");

    public static string DescribeVariables(Setup setup, double[] state) =>
        Prose.List(
            setup
                .StateNames.Zip(state, (name, value) => $"{name} = {Numbers.Rounded(value)}")
                .Skip(setup.SpeciesCount)
        );

    public Failure BadRate(string name, double rate) =>
        OutsideSubscript("event", name) is { } outside ? outside
        : setup.Model.Events.FirstOrDefault(each => each.Name == name)?.Failure is var (what, wayOut)
            ? Because(what, wayOut)
        : rate < 0 && double.IsFinite(rate)
            ? Because(
                $"the rate of event '{name}' is negative ({Numbers.Rounded(rate)})",
                "Correct the rate, or add 'negative_rates: zero' to the model to read it as 0"
            )
        : Because(
            $"the rate of event '{name}' is not finite ({Numbers.Rounded(rate)})",
            "Look for a division by zero, an overflow, or the root or logarithm of a negative number; "
                + "if() or max() can guard it"
        );

    /// <summary>
    /// Null unless the event or intervention reads a subscript that is outside its dimension.
    /// </summary>
    public Failure? OutsideSubscript(string kind, string name)
    {
        if (setup.Model.OpenSubscripts?[name].ToList() is not [_, ..] subscripts)
            return null;
        Term[] values =
        [
            .. point.StartState().Select((start, slot) => (Term)(slot < state.Length ? state[slot] : start)),
        ];

        // A solver stops just short of the time at which a rate has no value.
        var now = time ?? 0;
        var outside = At(now) ?? At(now + (1e-7 * Math.Max(1, now)));
        return outside is null ? null : Because($"{outside} in the {kind} '{name}'", KeepInside);

        string? At(double moment) =>
            OpenSubscript.FirstFailure(subscripts, point.Bind(values, moment).Evaluate)?.Message;
    }

    public Failure BadGrowth(int species, double growth) =>
        Because(
            $"the growth of {setup.Model.Species[species].Name} is "
                + $"{(growth < 0 ? "negative" : "not finite")} ({Numbers.Rounded(growth)})",
            "It is the factor by which the size is multiplied: correct it, or guard it with max() or if()"
        );

    public Failure BadVariance(int species, double variance) =>
        Because(
            $"the variance of {setup.Model.Species[species].Name} is {(variance < 0 ? "negative" : "not finite")} "
                + $"({Numbers.Rounded(variance)})",
            "Its birth rate must be finite, and at least half of log(growth): raise 'birth'"
        );

    public Failure TooManyEvents(string name) =>
        Because(
            $"event '{name}' passes max_events ({setup.MaxEvents:N0})",
            $"Raise 'max_events', {StopSooner}"
        );

    public Failure Outgrown(string name, int species) =>
        Because(
            $"event '{name}' makes {setup.Model.Species[species].Name} outgrow {setup.Model.SizeLimitText}",
            $"Limit its growth, {StopSooner}"
        );

    public Failure Because(string what, string wayOut)
    {
        var sizes = Prose.List(
            setup
                .Model.ShownSpecies.Select((species, i) => $"{species.Name} = {Numbers.Rounded(state[i])}")
                .DefaultIfEmpty("no species")
        );
        if (
            (setup.Uncertainty is not null || setup.Model.Variables.Count > 0)
            && setup.Variables.Count > 0
            && state.Length >= setup.StateCount
        )
            sizes += $", {DescribeVariables(setup, state)}";
        return new(
            replicate,
            time is null
                ? $"In a state that can be reached, {what}, with {sizes}. {wayOut}."
                : $"Replicate {replicate}: {what} at time {Numbers.Rounded(time.Value)}, with {sizes}. {wayOut}."
        );
    }
}
