using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Engines.Lanes;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

internal sealed class ScalarGillespie(Point point, RateTable rates, Referee referee, StepObserver? observer = null)
    : ScalarRunner(point, referee, observer)
{
    private readonly int speciesCount = point.Start.Length;

    /// <summary>The first registers are the state.</summary>
    private readonly double[] registers = rates.Tape.NewRegisters();
    private readonly double[] before = new double[point.Start.Length];
    private readonly Amount[][] changes = [.. rates.Events.Select(live => live.Event.Changes.ToArray())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Failure? Resume(int lane, LaneView state, double time, RandomStream random, long events, Budget budget)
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
            if (Referee.PassTo(lane, next, registers))
                break;

            var picked = Pick(Draws.Below<Real>(Real.FromBits(bits), total).Value);
            var name = rates.Events[picked].Event.Name;
            time = next;
            if (++events > Point.Setup.MaxEvents)
                return Reasons(lane, time, registers).TooManyEvents(name);

            Array.Copy(registers, before, speciesCount);
            foreach (var (species, count) in changes[picked])
            {
                if ((registers[species] += count) >= Limits.Individuals)
                    return Reasons(lane, time, before).Outgrown(name, species);
            }

            var stops = Referee.Review(lane, time, before, registers);
            Observer?.Invoke(time, name, registers.AsSpan(0, speciesCount));
            if (stops)
                break;
            if (events % StepsBetweenChecks == 0)
                budget.Cancellation.ThrowIfCancellationRequested();
        }

        Referee.End(lane, events, registers);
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
}
