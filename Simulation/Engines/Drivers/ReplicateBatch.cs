using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Recorders;
using Orleans.Sim.Simulation.Engines.Rules;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Points.Rounding;
using Orleans.Sim.Simulation.Randomness;

namespace Orleans.Sim.Simulation.Engines.Drivers;

/// <summary>
/// Any number of replicates of one point, which can be advanced to a time, read, copied from one to another
/// and reseeded. Splitting and particle filters are written against this, and so work with every stochastic
/// engine.
/// </summary>
internal sealed class ReplicateBatch : LaneRunner
{
    private readonly Point point;
    private readonly double[] slots;
    private readonly long[] stepsTaken;
    private readonly bool[] hasStopped;
    private readonly Failure?[] failures;

    /// <summary>The member of the batch in each lane.</summary>
    private readonly int[] members;
    private readonly MeasureEvaluator? measures;
    private readonly long firstReplicate;
    private int nextMember;

    /// <summary>
    /// Starts so many replicates from the numbered one on, each with the stream that a plain run gives it.
    /// </summary>
    public ReplicateBatch(StochasticEngine engine, Point point, long firstReplicate, int count)
        : base(engine, point with { ZeroesNegativeResidues = Residues.MayChangeResults(point) })
    {
        this.point = point;
        this.firstReplicate = firstReplicate;
        slots = new double[(long)count * Layout.Count];
        stepsTaken = new long[count];
        hasStopped = new bool[count];
        failures = new Failure?[count];
        members = new int[Stepper.Lanes];
        Extinctions = new(point, Rules.Tracker, count);
        measures = MeasureEvaluator.For(point, Rules.Tracker);

        var start = Layout.Start(point);
        var key = point.StreamKey();
        for (var member = 0; member < count; member++)
        {
            start.CopyTo(SlotsOf(member));
            Reseed(member, key.For(firstReplicate + member));
            Rules.Replicates[0] = firstReplicate + member;
            Keep(member, 0, Start(0, firstReplicate + member, ViewOf(member)));
        }
    }

    public int Count => stepsTaken.Length;

    /// <summary>The time to which the batch has been advanced.</summary>
    public double Time { get; private set; }

    /// <summary>By member.</summary>
    public Extinctions Extinctions { get; }

    /// <summary>A member's species, and then its own values of parameters. They may be changed.</summary>
    public Span<double> StateOf(int member) => SlotsOf(member)[..Layout.StateCount];

    /// <summary>
    /// Whether an extinction, <c>safe_when</c> or a failure has ended it. It then stays as it is.
    /// </summary>
    public bool HasStopped(int member) => hasStopped[member];

    public Failure? FailureOf(int member) => failures[member];

    /// <summary>
    /// A member's measures so far, with NaN for those that <c>given</c> leaves out; or why one has no value.
    /// </summary>
    public (double[] Values, Failure? Failure) MeasuresOf(int member)
    {
        var failure = measures?.Evaluate(
            firstReplicate + member,
            ViewOf(member),
            Extinctions.TimesIn(member)
        );
        return (failure is null ? [.. measures?.Values ?? []] : [], failure);
    }

    public long EventsOf(int member) => CountEvents(stepsTaken[member], ViewOf(member));

    /// <summary>
    /// Makes one member a copy of another. They will follow the same path unless one is reseeded.
    /// </summary>
    public void Copy(int from, int to)
    {
        SlotsOf(from).CopyTo(SlotsOf(to));
        Extinctions.CopyTo(from, Extinctions, to);
        stepsTaken[to] = stepsTaken[from];
        hasStopped[to] = hasStopped[from];
        failures[to] = failures[from];
    }

    public void Reseed(int member, RandomStream stream) => stream.Store(ViewOf(member), Layout.StreamSlot);

    /// <summary>
    /// Advances every member to the time, or the point's end if that is sooner, and through what is due then.
    /// </summary>
    public void AdvanceTo(double time, Budget budget)
    {
        var end = Math.Min(Math.Min(time, point.Until), Limits.Never);

        // Nothing happens between two generations, and a clock left there would put the next one at the wrong
        // time.
        end = point.Setup.Model.Kind == ModelKind.Events ? end : Math.Floor(end);
        if (end <= Time)
            return;
        Rules.Until = Time = end;
        nextMember = 0;
        RunLanes(budget);
    }

    protected override bool Fill(int lane)
    {
        while (nextMember < Count && hasStopped[nextMember])
            nextMember++;
        if (nextMember == Count)
            return false;

        var member = members[lane] = nextMember++;
        var view = Stepper.After(lane);
        var own = SlotsOf(member);
        for (var slot = 0; slot < own.Length; slot++)
            view[slot] = own[slot];
        Extinctions.CopyTo(member, Rules.Extinctions, lane);
        Rules.Replicates[lane] = firstReplicate + member;
        Rules.Resume(lane, view);
        NoteFilled(lane, stepsTaken[member]);
        Rules.SetLimits(lane, Time);
        return true;
    }

    protected override bool Attend(int lane)
    {
        var before = Stepper.Before(lane);
        var after = Stepper.After(lane);
        var ruling = Rules.Judge(lane, StepsIn(lane), before, after);
        if (ruling == Ruling.GoesOn)
        {
            Rules.SetLimits(lane, Time);
            return true;
        }

        var member = members[lane];
        var isPastEnd = ruling == Ruling.PassedEnd;
        var own = SlotsOf(member);
        for (var slot = 0; slot < own.Length; slot++)
            own[slot] = isPastEnd ? before[slot] : after[slot];
        stepsTaken[member] = StepsIn(lane) - (isPastEnd ? 1 : 0);
        if (isPastEnd)
        {
            // A wait has no memory, so it may start again from here, but only with random numbers that are
            // yet unseen.
            Rules.Tracker.WaitUntil(Time, ViewOf(member));
            Reseed(member, RandomStream.Load(after, Layout.StreamSlot));
        }

        Keep(member, lane, ruling);
        return Fill(lane);
    }

    protected override void Move(int from, int to) => members[to] = members[from];

    private Span<double> SlotsOf(int member) => slots.AsSpan(member * Layout.Count, Layout.Count);

    private LaneView ViewOf(int member) => new(ref SlotsOf(member)[0], 1);

    private void Keep(int member, int lane, Ruling ruling)
    {
        Rules.Extinctions.CopyTo(lane, Extinctions, member);
        hasStopped[member] = ruling is Ruling.Stopped or Ruling.Failed;
        failures[member] = ruling == Ruling.Failed ? Rules.Failure : null;
    }
}
