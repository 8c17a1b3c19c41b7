using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

// The same step in two parts, of which an event table takes the first.
internal sealed partial class ThinnedStep
{
    /// <summary>Null if it has fewer events than this, or reads the time.</summary>
    public EventTablePlan? PlanTable(int fewestEvents) =>
        Point.Setup.ReadsTime || rates.Count < fewestEvents
            ? null
            : new(
                Point,
                Layout,
                new(graph, Layout.StateCount, rates),
                [.. rates.Select(rate => ChangesOf(rate.Live.Event).ToArray())]
            )
            {
                IsIdle = (slots, total) =>
                {
                    var first = slots[Layout.StreamSlot];
                    var second = slots[Layout.StreamSlot + 1];
                    return SteadyCandidate(slots, RandomStream.Next(ref first, ref second), total).IsEmpty;
                },
            };

    /// <summary>
    /// What is left of the <see cref="Tape"/> after that table. It also reads the total rate, and then the
    /// slots as the event leaves them.
    /// </summary>
    public Tape TapeAfterTable()
    {
        var rest = new Graph();
        var before = NewInputs(rest);
        var total = rest.Input(before.Length);
        Term[] moved = [.. Enumerable.Range(before.Length + 1, TimeSlot).Select(slot => rest.Input(slot))];
        var (candidate, isEmpty) = SteadyCandidate(before, before[^1], total);
        Term[] after = [.. moved, Term.Select(isEmpty, before[BarrierSlot], candidate)];
        after[WindowSlot] = 0;
        after[SignalSlot] = Term.Select(
            Term.Less(total, double.PositiveInfinity),
            after[SignalSlot],
            LaneLayout.Failed
        );
        return Finish(rest, [.. before, total, .. moved], after, []);
    }

    /// <summary>Where nothing reads the time, the bound is the total, and the window ends at the barrier.</summary>
    private (Term Time, Term IsEmpty) SteadyCandidate(Term[] slots, Term bits, Term total) =>
        Candidate(
            slots[TimeSlot],
            BranchlessDraws.OtherExponential(bits),
            NotNegative(total),
            slots[BarrierSlot]
        );
}
