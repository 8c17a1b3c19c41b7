using Orleans.Sim.Simulation.Analysis;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Reporting;

/// <summary>
/// What a point's equilibria say about the long run, in words. It has no numbers, so that like points read
/// alike.
/// </summary>
internal sealed class Verdict(string[] species, IReadOnlyList<Equilibrium> equilibria)
{
    private const int MostListed = 6;

    private readonly int everyone = (1 << species.Length) - 1;

    /// <summary>
    /// The verdict on the species that can change. It says so if it leaves out interventions.
    /// </summary>
    public static string Of(Setup setup, IReadOnlyList<Equilibrium> equilibria)
    {
        var unchanging = equilibria.Count > 0 ? equilibria[0].Unchanging : 0;
        int[] changing =
        [
            .. Enumerable.Range(0, setup.SpeciesCount).Where(i => !Community.Has(unchanging, i)),
        ];
        var outcome =
            changing.Length == 0
                ? "nothing changes: every species keeps its starting size"
                : new Verdict(
                    [.. changing.Select(i => setup.Model.Species[i].Name)],
                    [.. equilibria.Select(each => Among(changing, each))]
                ).ToString();
        return setup.Model.Interventions.Count > 0 ? $"{outcome}; this leaves out {LeftOut(setup)}" : outcome;
    }

    /// <summary>What the study has and an analysis has not, or null.</summary>
    public static string? LeftOut(Setup setup) =>
        (setup.Engine.IsDeterministic, setup.Model.Interventions.Count > 0) switch
        {
            (false, true) => "noise and interventions",
            (false, false) => "noise",
            (true, true) => "interventions",
            _ => null,
        };

    /// <summary>Whether a clause of a verdict says that this species, and no other, is lost.</summary>
    public static bool IsLossOf(string clause, string species) =>
        clause == $"{species} cannot invade"
        || clause.EndsWith($" excludes {species}", StringComparison.Ordinal)
        || clause.EndsWith($" exclude {species}", StringComparison.Ordinal);

    public override string ToString() =>
        Outcome()
        + (
            equilibria.Any(each => each is { Kind: RootKind.Line, Stability: Stability.Unstable })
                ? "; a line of equilibria, unstable at the point tested, may hold other end states"
                : ""
        );

    private string Outcome()
    {
        // Where the dynamics may end: at an equilibrium, or circling one that nobody can invade.
        var ends = equilibria
            .Where(each =>
                each.Stability != Stability.Unstable || each is { IsInvadable: false, Oscillates: true }
            )
            .ToList();

        // A neutral state on the edge of a line is just its end.
        ends = ends.FindAll(each =>
            each.Stability != Stability.Neutral
            || !ends.Exists(other =>
                other.Present != each.Present
                && Holds(other.Present, each.Present)
                && IsTied(each, other.Present)
            )
        );
        if (ends is [])
            return equilibria.Count == 0
                ? "no equilibrium"
                : "no stable equilibrium: expect growth without bound, or lasting fluctuations";
        if (ends is [var only])
            return Describe(only)
                + (
                    equilibria.Any(IsThreshold) && only.Present == 0
                        ? ", unless the start is past an unstable equilibrium"
                        : ""
                );

        var isPriority = ends.Exists(a =>
            ends.Exists(b => !Holds(a.Present, b.Present) && !Holds(b.Present, a.Present))
        );
        var states = ends.Select(each =>
                State(each)
                + (
                    ends.Count(other => State(other) == State(each)) is > 1 and var n
                        ? $" at one of {n} levels"
                        : ""
                )
            )
            .Distinct()
            .ToList();
        return $"{(isPriority ? "priority effect" : "alternative states")}: "
            + $"{string.Join(", or ", states.Take(MostListed))}"
            + $"{(states.Count > MostListed ? ", or others" : "")}, depending on the start";
    }

    private static Equilibrium Among(int[] kept, Equilibrium each) =>
        each with
        {
            Present = Community.PresentIn(Array.ConvertAll(kept, i => each.Sizes[i])),
            Sizes = Array.ConvertAll(kept, i => each.Sizes[i]),
            Invasion = Array.ConvertAll(kept, i => each.Invasion[i]),
        };

    private static bool Holds(int set, int subset) => (set & subset) == subset;

    private static bool IsThreshold(Equilibrium each) =>
        each is { Stability: Stability.Unstable, IsInvadable: false };

    private static bool IsTied(Equilibrium each, int larger) =>
        each.Invasion.Where((_, i) => Community.Has(larger & ~each.Present, i)).All(rate => rate == 0);

    private static string Verb(int subjects, string verb) => int.PopCount(subjects) == 1 ? $"{verb}s" : verb;

    private static string? Manner(Equilibrium each) =>
        each switch
        {
            { Kind: RootKind.Line } => "on a line of equilibria",
            { Stability: Stability.Unstable } => "in cycles around an unstable equilibrium",
            { Stability: Stability.Neutral, Oscillates: true } => "in neutral cycles",
            { Stability: Stability.Neutral } => "at the edge of stability",
            _ => null,
        };

    private string Describe(Equilibrium end)
    {
        if (end.Present == 0)
            return $"extinction: {(species.Length == 1 ? $"{species[0]} dies" : "every species dies")} "
                + $"out{(Manner(end) is { } edge ? $", {edge}" : "")}";
        var manner = Manner(end)
            ?? (
                end.Oscillates
                    ? "at a stable equilibrium, after damped oscillations"
                    : "at a stable equilibrium"
            );
        if (end.Kind == RootKind.Line)
            manner += ", where the start decides the sizes";
        var persists = $"{Names(end.Present)} {Verb(end.Present, "persist")} {manner}";
        if (end.Present == everyone)
        {
            return species.Length == 1 ? persists
                : end.Stability == Stability.Unstable
                    ? $"cycles: {Names(everyone)} oscillate away from an unstable equilibrium"
                : $"{(end.Stability == Stability.Neutral ? "neutral " : "")}coexistence: {persists}";
        }

        var losses = Enumerable
            .Range(0, species.Length)
            .Where(i => !end.Has(i))
            .GroupBy(loser => Excluders(end, loser), loser => 1 << loser)
            .Select(group =>
                group.Key == 0
                    ? $"{Names(group.Sum())} cannot invade"
                    : $"{Names(group.Key)} {Verb(group.Key, "exclude")} {Names(group.Sum())}"
            );
        var doubt = end.Stability == Stability.Unstable ? ", which may let others invade" : "";
        return $"{string.Join("; ", losses)}; {persists}{doubt}";
    }

    /// <summary>
    /// The residents missing from the largest parts of the community that the loser can invade.
    /// </summary>
    private int Excluders(Equilibrium end, int loser)
    {
        var open = equilibria
            .Where(other => Holds(end.Present, other.Present) && other.Invasion[loser] > 0)
            .Select(other => other.Present)
            .ToList();
        return open.Where(part => !open.Exists(other => other != part && Holds(other, part)))
            .Aggregate(0, (all, part) => all | (end.Present & ~part));
    }

    private string State(Equilibrium end) =>
        (
            end.Present == 0 ? "extinction"
            : int.PopCount(end.Present) == 1 && species.Length > 1 ? $"{Names(end.Present)} alone"
            : Names(end.Present)
        ) + (Manner(end) is { } manner ? $" {manner}" : "");

    private string Names(int set)
    {
        var names = species.Where((_, i) => Community.Has(set, i)).ToArray();
        return names.Length == 1 ? names[0] : $"{string.Join(", ", names[..^1])} and {names[^1]}";
    }
}
