using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Engines.MasterEquation;

/// <summary>
/// Follows a chain to its end inside a box of sizes, and widens the sides through which paths leave. A path
/// that ever leaves is lost, so the longer that paths live the wider the box must be.
/// </summary>
internal sealed class AbsorptionSolver(MarkovChain chain, double[] caps)
{
    private const double AimedLoss = 1e-9;

    /// <summary>
    /// A smaller box is widened even if it loses little, in case a few paths go on to live for very long.
    /// </summary>
    private const int FewStates = 4000;

    /// <summary>
    /// A class whose only way out is over the side is closed, if at most this share of its jumps take it.
    /// </summary>
    private const double ClosedLeak = 1e-30;

    private readonly OutcomeAccumulator tally = new(chain);

    /// <summary>
    /// For each species: the probability lost over its side, and the greatest size seen there.
    /// </summary>
    private readonly (double Lost, double Size)[] sides = new (double, double)[caps.Length];

    /// <summary>The lost paths' time in the box, as a share of all paths' time.</summary>
    private double lostTime;

    public static OutcomeAccumulator Solve(MarkovChain chain)
    {
        var caps = Array.ConvertAll(chain.Point.Start, size => size + 12);
        while (true)
        {
            var box = new AbsorptionSolver(chain, caps);
            box.Run();
            var isEnough =
                box.tally.Lost < OutcomeAccumulator.MostLost
                && box.sides.Sum(side => side.Lost) < AimedLoss
                && box.lostTime < 1e-7;
            if (box.sides.All(side => side.Size == 0) || (isEnough && chain.Count >= FewStates))
                return box.tally;
            var worst = box.sides.Max(side => side.Lost);

            // With one species the states grow only in proportion, so long strides are cheap and find an
            // escape sooner.
            var stride =
                caps.Length == 1 && worst > 1e-3 ? 4
                : chain.Count < FewStates ? 2
                : 1.5;
            caps =
            [
                .. caps.Zip(box.sides, (cap, side) =>
                    side.Size > 0
                    && (
                        isEnough
                        || side.Lost >= Math.Min(worst, Math.Max(worst / 1e4, AimedLoss / caps.Length))
                    )
                        ? Math.Max(side.Size, Math.Ceiling(cap * stride))
                        : cap
                ),
            ];
        }
    }

    private static UnsolvedException TooLong() =>
        new(
            "The mean time to the end is beyond the range of numbers, about 1e300. Give 'until' a time, "
                + "or use smaller populations."
        );

    private bool IsInside(int state)
    {
        for (var species = 0; species < caps.Length; species++)
        {
            if (chain[state][species] > caps[species])
                return chain.IsKnownEnd(state);
        }

        return true;
    }

    private void Run()
    {
        var classes = StronglyConnectedComponents.Of(chain.Successor, IsInside);
        var classOf = new int[chain.Count];
        Array.Fill(classOf, -1);
        foreach (var (index, members) in classes.Index())
            Array.ForEach(members, state => classOf[state] = index);
        var isPassing = classes
            .Select(
                (members, index) =>
                    members.Any(state => chain.JumpsFrom(state).Any(jump => classOf[jump.To] > index))
            )
            .ToList();
        var passing = classes
            .Where((_, index) => isPassing[index])
            .Select(members =>
                (Members: members, Solver: members.Length > 1 ? new Elimination(chain, members) : null)
            )
            .ToList();

        // One pass gives the integral of p over time, and a second from that gives the integral of t p, in
        // units that cannot overflow.
        var times = new double[chain.Count];
        var moments = new double[chain.Count];
        times[0] = 1;
        Pass(times);
        var states = passing.SelectMany(each => each.Members).ToList();
        var mean = states.Sum(state => times[state]);
        states.ForEach(state => moments[state] = times[state] / mean);
        Pass(moments);
        if (!double.IsFinite(mean + moments.Sum()))
            throw TooLong();

        foreach (var state in states)
        {
            tally.Stay(state, times[state], moments[state], mean);
            foreach (var (to, rate) in chain.JumpsFrom(state).Where(jump => classOf[jump.To] < 0))
                Lose(to, times[state] * rate, moments[state] * rate);
        }

        foreach (var members in classes.Where((_, index) => !isPassing[index]))
            Settle(members, members.Sum(state => times[state]), members.Sum(state => moments[state]));

        void Pass(double[] values)
        {
            foreach (var (members, solver) in passing)
            {
                if (solver is null)
                    values[members[0]] /= chain.JumpsFrom(members[0]).Sum(jump => jump.Rate);
                solver?.Solve(values);
                foreach (var state in members)
                {
                    foreach (var (to, rate) in chain.JumpsFrom(state))
                        values[to] += classOf[to] == classOf[state] ? 0 : values[state] * rate;
                }
            }
        }
    }

    private void Lose(int outside, double probability, double timeShare)
    {
        tally.Lost = tally.Lost + probability;
        lostTime = lostTime + timeShare;
        for (var species = 0; species < caps.Length; species++)
        {
            if (chain[outside][species] > caps[species])
                sides[species] = (
                    sides[species].Lost + probability,
                    Math.Max(sides[species].Size, chain[outside][species])
                );
        }
    }

    /// <summary>Shares out the probability that ends in a class with no way on inside the box.</summary>
    private void Settle(int[] members, double probability, double timeShare)
    {
        if (members is [var end] && chain.IsKnownEnd(end))
        {
            tally.End(end, probability);
            return;
        }

        var shares = Stationary(members);
        var flows = members.SelectMany(
            (state, i) => chain.JumpsFrom(state).Select(jump => jump with { Rate = jump.Rate * shares[i] })
        );
        var leaks = flows.Where(flow => !IsInside(flow.To)).ToList();
        var leak = leaks.Sum(flow => flow.Rate);
        var isClosed = leak <= ClosedLeak * flows.Sum(flow => flow.Rate);
        foreach (var (to, rate) in leaks)
            Lose(to, isClosed ? 0 : probability * (rate / leak), isClosed ? 0 : timeShare * (rate / leak));

        for (var i = 0; isClosed && i < members.Length; i++)
            tally.End(members[i], probability * shares[i]);
    }

    /// <summary>The long-run share of each member: its time between two visits to a likely one.</summary>
    private double[] Stationary(int[] members)
    {
        if (members.Length == 1)
            return [1];
        var root = members[0];
        var inside = members.ToHashSet();

        // An unlikely root would overflow the others' times. A walk that picks by the golden ratio drifts to
        // a likely one.
        for (var (step, pick) = (0, 0.0); step < 10 * members.Length; step++)
        {
            var jumps = Array.FindAll(chain.JumpsFrom(root), jump => inside.Contains(jump.To));
            pick += 0.6180339887498949;
            var left = (pick -= Math.Floor(pick)) * jumps.Sum(jump => jump.Rate);
            root = jumps.FirstOrDefault(jump => (left -= jump.Rate) < 0, jumps[^1]).To;
        }

        var times = new double[chain.Count];
        foreach (var (to, rate) in chain.JumpsFrom(root))
            times[to] += rate;
        new Elimination(chain, Array.FindAll(members, state => state != root)).Solve(times);
        times[root] = 1;
        var total = members.Sum(state => times[state]);
        return double.IsFinite(total)
            ? Array.ConvertAll(members, state => times[state] / total)
            : throw TooLong();
    }
}
