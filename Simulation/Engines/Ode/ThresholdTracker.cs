using Orleans.Sim.Simulation.Engines.Paths;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>
/// Decides, between steps, what the sizes do at each threshold that they have reached: cross it, slide along
/// it, or only approach it. A solution that approaches a level wobbles around it by the solver's error, so a
/// switch whose margin is at rest keeps its outcome until the margin is clearly past.
/// </summary>
internal sealed class ThresholdTracker
{
    /// <summary>A hundred times the error of a step.</summary>
    public const double SizeError = 1e-9;

    /// <summary>How far from a surface a step that crosses it may end, as a share of the sizes.</summary>
    private const double SlidingWidth = 1e-7;

    private readonly OdeSystem system;
    private readonly PathRules rules;
    private readonly SizeSwitches[] sets;
    private readonly Tracked[] all;

    public ThresholdTracker(OdeSystem system, PathRules rules)
    {
        this.system = system;
        this.rules = rules;
        sets =
        [
            .. new[] { system.Switches, rules.Switches }.OfType<SizeSwitches>().Where(set => set.Count > 0),
        ];
        all =
        [
            .. sets.SelectMany(set =>
                Enumerable.Range(0, set.Count).Select(index => new Tracked(set, index))
            ),
        ];
    }

    /// <summary>True once the sizes are held at several thresholds whose effects do not simply add.</summary>
    public bool IsUndetermined { get; private set; }

    /// <summary>Whether the sizes slide along a threshold, or rest at one.</summary>
    public bool IsAnyReached => Array.Exists(all, each => each.IsSliding || each.IsHeld);

    /// <summary>
    /// Looks at the end of a step or, with <paramref name="hasJumped"/>, at sizes that were set.
    /// </summary>
    public void Review(ExtendedDouble[] sizes, bool hasJumped)
    {
        var levels = hasJumped ? [] : rules.SpeciesAtLevel(sizes);
        if (all.Length == 0 && levels.Count == 0)
            return;
        LeaveSurfaces(sizes);
        Measure(sizes);
        foreach (var each in all.Where(each => !each.IsSliding))
        {
            each.IsHeld &= each.IsWithin(SizeError) && each.StaysAtItsEdge;
            if (hasJumped && !each.IsHeld)
                each.Outcome = each.FreeOutcome;
        }

        HoldThoseAtRest(sizes, levels);
        EnterSurfaces(sizes);
        foreach (var each in all.Where(each => !each.IsSliding))
        {
            if (each.IsHeld)
            {
                each.Hold(SizeError * each.Scale);
            }
            else
            {
                each.Set.Release(each.Index);
                each.Outcome = each.FreeOutcome;
            }
        }
    }

    private void Measure(ExtendedDouble[] sizes)
    {
        foreach (var each in all.Where(each => !each.IsSliding))
            each.Set.Release(each.Index);
        foreach (var set in sets)
        {
            set.Tape.Run(sizes);
            set.DifferentiateAbsolutely(sizes);
        }

        foreach (var each in all)
        {
            each.FreeOutcome = each.Set.Outcome(each.Index);
            each.Margin = each.Set.Margin(each.Index);
            each.Scale = each.Set.MarginError(each.Index);
        }
    }

    /// <summary>A margin is at rest if an error in the sizes could account for all of its motion.</summary>
    private void HoldThoseAtRest(ExtendedDouble[] sizes, List<int> levels)
    {
        var near = Array.FindAll(all, each =>
            !each.IsSliding && !each.IsHeld && each.Scale > 0 && each.IsWithin(SizeError)
        );
        if (near.Length == 0 && levels.Count == 0)
            return;
        foreach (var each in all.Where(each => each.IsHeld).Concat(near))
            each.Hold(double.PositiveInfinity);

        var rates = RatesAt(sizes);
        Array.ForEach(sets, set => set.DifferentiateAbsolutely(system.Slopes));
        double[] errors =
        [
            .. near.Select(each => 1e-14 * each.Set.MarginError(each.Index)),
            .. levels.Select(_ => 0.0),
        ];
        ExtendedDouble[] moved = [.. sizes];
        for (var species = 0; species < sizes.Length; species++)
        {
            moved[species] *= 1 + SizeError;
            foreach (var (i, rate) in RatesAt(moved).Index())
                errors[i] += Math.Abs(rate - rates[i]);
            moved[species] = sizes[species];
        }

        for (var i = 0; i < rates.Length; i++)
        {
            var isAtRest = Math.Abs(rates[i]) <= errors[i];
            if (i < near.Length)
                near[i].IsHeld = isAtRest;
            else if (isAtRest)
                rules.NoteRestAtLevel(levels[i - near.Length]);
        }

        double[] RatesAt(ExtendedDouble[] state)
        {
            system.Evaluate(state);
            foreach (var set in sets)
            {
                set.Tape.Run(state);
                set.Differentiate(system.Slopes);
            }

            return
            [
                .. near.Select(each => each.Set.MarginRate(each.Index)),
                .. levels.Select(species => system.Slopes[species].Value),
            ];
        }
    }

    private void LeaveSurfaces(ExtendedDouble[] sizes)
    {
        if (system.Sliding.Surfaces.Count == 0)
            return;
        system.Evaluate(sizes);
        system.Switches.DifferentiateAbsolutely(sizes);
        system.Sliding.Surfaces.RemoveAll(surface =>
        {
            var first = surface.Switches[0];
            var isOn =
                Math.Abs(system.Switches.Margin(first))
                <= 2 * SlidingWidth * system.Switches.MarginError(first);
            if (isOn && surface.UpperShare is >= 0 and <= 1)
                return false;

            // The sizes leave along the surface, so they keep to the side that they leave for.
            foreach (var (i, index) in surface.Switches.Index())
            {
                all[index].IsSliding = false;
                all[index].IsHeld = isOn;
                all[index].Outcome = (surface.UpperShare > 0.5 ? surface.Upper : surface.Lower)[i];
            }

            return true;
        });
    }

    private void EnterSurfaces(ExtendedDouble[] sizes)
    {
        var flipped = all.Where(each =>
                each.Set == system.Switches && each.HasFlipped && each.IsWithin(SlidingWidth)
            )
            .ToList();
        if (flipped.Count == 0)
            return;
        flipped.ForEach(each => each.Set.Hold(each.Index, each.FreeOutcome, double.PositiveInfinity));
        foreach (var group in GroupBySurface(flipped, sizes))
        {
            ExtendedDouble[] before = [.. group.Select(each => each.Outcome)];
            ExtendedDouble[] after = [.. group.Select(each => each.FreeOutcome)];
            int[] indices = [.. group.Select(each => each.Index)];
            var hasRisen = system.Switches.IsUpper(indices[0], after[0], before[0]);
            SlidingSurface surface = hasRisen ? new(indices, before, after) : new(indices, after, before);

            // At a size of 0 the events that would push it lower are rationed, so that side stands still.
            var fromBelow = MarginRate(surface, isUpper: false, sizes);
            var fromAbove = MarginRate(surface, isUpper: true, sizes);
            system.Sliding.Choose(surface, hasRisen);
            if (!(fromBelow >= 0 && fromAbove <= 0 && fromBelow > fromAbove))
                continue;
            if (fromBelow * fromAbove == 0 && group[0].Scale > 0)
                continue;
            group.ForEach(each => each.IsSliding = true);
            system.Sliding.Surfaces.Add(surface);
            IsUndetermined |= system.Sliding.Surfaces.Count > 1 && !system.Sliding.AreIndependent(sizes);
        }
    }

    private double MarginRate(SlidingSurface surface, bool isUpper, ExtendedDouble[] sizes)
    {
        system.Sliding.Choose(surface, isUpper);
        system.Evaluate(sizes);
        system.Switches.Differentiate(system.Slopes);
        return system.Switches.MarginRate(surface.Switches[0]);
    }

    /// <summary>
    /// Switches share a surface if their margins change in proportion, along two unrelated directions.
    /// </summary>
    private List<List<Tracked>> GroupBySurface(List<Tracked> flipped, ExtendedDouble[] sizes)
    {
        var first = RatesAlong(species => Math.Sqrt(species + 2));
        var second = RatesAlong(species => 1 / Math.Sqrt(species + 3));
        return
        [
            .. flipped
                .Index()
                .GroupBy(each =>
                    Enumerable.Range(0, each.Index + 1).First(other => AreParallel(each.Index, other))
                )
                .Select(group => group.Select(each => each.Item).ToList()),
        ];

        bool AreParallel(int a, int b) =>
            a == b
            || Math.Abs((first[a] * second[b]) - (first[b] * second[a]))
                <= 1e-6 * Math.Abs(first[a] * second[b]);

        double[] RatesAlong(Func<int, double> weight)
        {
            system.Switches.Tape.Run(sizes);
            system.Switches.Differentiate(
                [.. sizes.Select((size, i) => (size.IsZero ? 1 : size) * (ExtendedDouble)weight(i))],
                0
            );
            return [.. flipped.Select(each => system.Switches.MarginRate(each.Index))];
        }
    }

    /// <summary>
    /// One switch. Those of the rates come first in <see cref="all"/>, at their own indices.
    /// </summary>
    private sealed class Tracked(SizeSwitches set, int index)
    {
        public SizeSwitches Set => set;

        public int Index => index;

        /// <summary>The outcome that counts.</summary>
        public ExtendedDouble Outcome { get; set; }

        /// <summary>The outcome that the sizes give when nothing is held.</summary>
        public ExtendedDouble FreeOutcome { get; set; }

        public double Margin { get; set; }

        /// <summary>How far the margin would move if every size were wrong by all of itself.</summary>
        public double Scale { get; set; }

        public bool IsHeld { get; set; }

        public bool IsSliding { get; set; }

        /// <summary>An equality holds at one place only, so it has no two sides to slide between.</summary>
        public bool HasFlipped =>
            !IsSliding
            && !IsHeld
            && Set.OpOf(Index) != Op.Equal
            && !SizeSwitches.AreSame(Outcome, FreeOutcome);

        /// <summary>False for a stair whose argument has been set to another of its edges.</summary>
        public bool StaysAtItsEdge => !SizeSwitches.IsStair(Set.OpOf(Index)) || Set.EdgeOf(Index) == Edge;

        private double Edge { get; set; }

        public bool IsWithin(double share) => Math.Abs(Margin) <= share * Scale;

        public void Hold(double band)
        {
            Edge = Set.EdgeOf(Index);
            Set.Hold(Index, Outcome, band);
        }
    }
}
