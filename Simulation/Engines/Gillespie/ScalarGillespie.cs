using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>The direct method written plainly, one replicate at a time. The vector engine must agree with it bit for bit.</summary>
internal sealed class ScalarGillespie(Point point, RateTable rates, Referee referee, StepObserver? observer = null)
{
    private const int EventsBetweenChecks = 1 << 10;

    private readonly int speciesCount = point.Start.Length;

    /// <summary>The first registers are the state.</summary>
    private readonly double[] registers = rates.Tape.NewRegisters();
    private readonly double[] before = new double[point.Start.Length];
    private readonly Amount[][] changes = [.. rates.Events.Select(live => live.Event.Changes.ToArray())];

    public RangeResult Run(long from, long to, Budget budget)
    {
        var key = point.StreamKey();
        for (var replicate = from; replicate < to; replicate++)
        {
            referee.Begin(0, replicate);
            observer?.Invoke(0, "", point.Start);
            if (referee.StartsSafe)
                referee.End(0);
            else if (Resume(0, point.Start, 0, key.For(replicate), 0, budget) is { } failure)
                return failure;
            if (budget.IsSpent())
                break;
        }

        return referee.Summary;
    }

    /// <summary>Runs the replicate in the referee's <paramref name="lane"/> from this state to its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Failure? Resume(int lane, LaneView state, double time, RandomStream random, long events, Budget budget)
    {
        for (var species = 0; species < speciesCount; species++)
            registers[species] = state[species];
        while (true)
        {
            rates.Tape.Run(registers);
            var total = registers[rates.Tape.Outputs[^1]];
            if (BadRate(total) is var bad and >= 0)
                return Reasons(lane, time, registers).BadRate(rates.Events[bad].Event.Name, Rate(bad));

            // One word serves both draws: the wait leads with the bits that the pick takes last.
            var bits = random.Next();
            var next = time + Draws.Exponential<Real>(Real.FromBits(Real.MirrorBytes(bits)), total).Value;
            if (referee.PassTo(lane, next, registers))
                break;

            var picked = Pick(Draws.Below<Real>(Real.FromBits(bits), total).Value);
            var name = rates.Events[picked].Event.Name;
            time = next;
            if (++events > point.Setup.MaxEvents)
                return Reasons(lane, time, registers).TooManyEvents(name);

            Array.Copy(registers, before, speciesCount);
            foreach (var (species, count) in changes[picked])
            {
                if ((registers[species] += count) >= Limits.Individuals)
                    return Reasons(lane, time, before).Outgrown(name, species);
            }

            var stops = referee.Review(lane, time, before, registers);
            observer?.Invoke(time, name, registers.AsSpan(0, speciesCount));
            if (stops)
                break;
            if (events % EventsBetweenChecks == 0)
                budget.Cancellation.ThrowIfCancellationRequested();
        }

        referee.End(events);
        return null;
    }

    /// <summary>An event of rate zero adds nothing to the running sum, so it is never the first to pass the pick.</summary>
    private int Pick(double pick)
    {
        var index = 0;
        while (!(pick < registers[rates.Tape.Outputs[RateTable.SumOutput(index)]]))
            index++;
        return index;
    }

    /// <summary>The first event whose rate is negative, or makes the running sum not finite; else -1.</summary>
    private int BadRate(double total)
    {
        var outputs = rates.Tape.Outputs;
        for (var index = 0; index < changes.Length; index++)
        {
            if (registers[outputs[RateTable.ProductOutput(index)]] < 0
                || (!double.IsFinite(total) && !double.IsFinite(registers[outputs[RateTable.SumOutput(index)]])))
            {
                return index;
            }
        }

        return -1;
    }

    private double Rate(int index) => rates.Events[index].Coefficient * registers[rates.Tape.Outputs[RateTable.ProductOutput(index)]];

    private FailureReasons Reasons(int lane, double time, double[] state) => new(point.Setup, referee.ReplicateIn(lane), time, state);
}
