using Orleans.Sim.Simulation.Expressions;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Models;

internal enum TriggerKind
{
    At,
    Every,
    When,
    Rate,
}

/// <summary>Something done to a run from outside its events.</summary>
/// <param name="Name">As the user calls it.</param>
/// <param name="Place">Where it is written.</param>
/// <param name="Kind">What sets it off.</param>
/// <param name="Trigger">
/// The times for <see cref="TriggerKind.At"/>; otherwise the one period, condition or rate.
/// </param>
/// <param name="Sets">
/// Species or parameters with their new values, which all read the state from before.
/// </param>
internal sealed record Intervention(
    string Name,
    SourceLocation Place,
    TriggerKind Kind,
    IReadOnlyList<Expr> Trigger,
    IReadOnlyList<Formula> Sets
)
{
    /// <summary>
    /// Whether a condition that holds at time 0 counts as having turned true, as SBML can ask.
    /// </summary>
    public bool FiresAtStart { get; init; }

    /// <summary>
    /// Whether it is dropped if, while it waits its turn, another makes its condition false.
    /// </summary>
    public bool Lapses { get; init; }

    /// <summary>
    /// Whether its values read the state that set it off, even if others come first at that time.
    /// </summary>
    public bool ReadsAtTrigger { get; init; }

    public bool IsScheduled => Kind is TriggerKind.At or TriggerKind.Every;

    public IEnumerable<Expr> Expressions =>
        Trigger.Concat(Sets.SelectMany(set => new[] { new NameExpr(set.Place, set.Name), set.Value }));

    public override string ToString() =>
        $"{Kind.ToString().ToLowerInvariant()} "
        + $"{string.Join(", ", Trigger)}{(FiresAtStart ? " (or from the start)" : "")}: "
        + string.Join("; ", Sets.Select(set => $"{set.Name} = {set.Value}"))
        + (Lapses ? " (if it still holds)" : "")
        + (ReadsAtTrigger ? " (as when set off)" : "");
}
