namespace Orleans.Sim.Simulation.Engines.Varying;

/// <summary>
/// One whole step of a stochastic engine on a model that reads the time or has interventions. The scalar runner interprets
/// the tape and the kernel compiles it. Its inputs are the slots, the time and some random words; its outputs are the new
/// slots, the new time, a mask of whether a step needs attention, and then whatever explains it.
/// </summary>
internal abstract class VaryingStep(Point point)
{
    /// <summary>Marks a failed step in <see cref="SignalSlot"/>.</summary>
    public const double Failed = -1;

    public abstract Tape Tape { get; }

    public abstract int RandomWords { get; }

    /// <summary>After the state: the next scheduled time or the end, which no step may pass.</summary>
    public int BarrierSlot => point.Setup.StateCount;

    /// <summary>How far ahead the next step looks.</summary>
    public int WindowSlot => BarrierSlot + 1;

    /// <summary>How many steps were no event.</summary>
    public int IdleSlot => BarrierSlot + 2;

    /// <summary>0, <see cref="Failed"/>, or one more than the number of the random intervention that struck.</summary>
    public int SignalSlot => BarrierSlot + 3;

    public int TimeSlot => BarrierSlot + 4;

    protected Point Point => point;

    /// <summary>The name of what happened in the step that these registers hold, or null if nothing did.</summary>
    public abstract string? NameOf(double[] registers);

    public abstract Failure Explain(double[] registers, FailureReasons reasons);

    protected double Explanation(double[] registers, int index) => registers[Tape.Outputs[TimeSlot + 2 + index]];

    protected Term[] NewInputs(Graph graph) =>
        [.. Enumerable.Range(0, TimeSlot + 1 + RandomWords)
            .Select(slot => graph.Input(slot, slot < point.Start.Length ? Referee.Sizes : Bounds.Unknown))];

    /// <summary>The mask of each condition that sets off an intervention.</summary>
    protected List<Term> Conditions(Bindings bindings) =>
        [.. point.Setup.Model.Interventions.Where(each => each.Kind == TriggerKind.When)
            .Select(each => bindings.Evaluate(each.Trigger[0]).IsTrue())];

    /// <summary>Finishes the tape, flagging a step that signals, reaches the barrier or turns a condition true.</summary>
    protected Tape Finish(Graph graph, Term[] before, Term[] after, IEnumerable<Term> explanations)
    {
        var attention = ~Term.Equal(after[SignalSlot], 0) | Term.LessOrEqual(before[BarrierSlot], after[TimeSlot]);
        foreach (var (was, now) in Conditions(Bind(before)).Zip(Conditions(Bind(after))))
            attention |= Term.Less(Term.Indicator(was), Term.Indicator(now));
        return graph.Finish(before.Length, [.. after[..(TimeSlot + 1)], attention, .. explanations]);

        Bindings Bind(Term[] slots) => point.Bind(slots[..BarrierSlot], slots[TimeSlot]);
    }
}
