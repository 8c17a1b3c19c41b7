namespace Orleans.Sim.Simulation.Engines.Paths;

/// <summary>
/// Looks ahead in time from a fixed state, by interval arithmetic. A step's error estimate knows only the times that it samples,
/// so a step must hold no jump, and be too short for any function of the time to rise and fall unseen.
/// </summary>
internal sealed class Lookout
{
    private const int MostWindows = 4000, MostCreeps = 32;

    private readonly Surroundings surroundings;
    private readonly Tape tape;
    private readonly double[] registers;
    private readonly int stateCount;

    /// <summary>What might hide a pulse. The tape bounds each one's operands and result, then the rates and conditions.</summary>
    private readonly List<Op> watched = [];
    private readonly bool[] isExcused;

    /// <summary>How many looks in a row have got nowhere.</summary>
    private int creeps;

    public Lookout(Point point, Surroundings surroundings, Func<Bindings, IEnumerable<Term>> rates)
    {
        (this.surroundings, stateCount) = (surroundings, point.Setup.StateCount);
        var graph = new Graph();
        Term[] inputs = [.. Enumerable.Range(0, stateCount + 3).Select(slot => graph.Input(slot))];
        var bindings = point.Bind(inputs[..stateCount], inputs[^1]);
        List<Term> values = [.. rates(bindings), .. PathJudge.Conditions(point.Setup, bindings)];
        var over = new Intervals(graph, inputs[^1], inputs[^3], inputs[^2]);
        List<Term> bounded = [];
        HashSet<int> seen = [];
        for (Stack<Term> pending = new(values); pending.TryPop(out var term);)
        {
            if (!over.Varies(term) || term.Op == Op.Input || !seen.Add(term.Id))
                continue;
            var (a, b, c) = term.Operands;
            Array.ForEach([a, b, c], pending.Push);
            if (term.Op is Op.Add or Op.Subtract or Op.Multiply or Op.Negate or Op.Select or Op.And or Op.Or or Op.Not)
                continue;
            watched.Add(term.Op);
            bounded.AddRange([a, b, term]);
        }

        bounded.AddRange(values.Where(over.Varies));
        tape = graph.Finish(inputs.Length, bounded.SelectMany(term => new[] { over[term].Low, over[term].High }));
        (registers, isExcused) = (tape.NewRegisters(), new bool[watched.Count]);
    }

    /// <summary>Whether, at these sizes, no rate or condition will ever change again.</summary>
    public bool IsSteadyFrom(double time, Wide[] sizes)
    {
        surroundings.WriteState(sizes, registers);
        Survey(time, Referee.Never);
        return Enumerable.Range(0, tape.Outputs.Length / 2).Skip(3 * watched.Count).All(i => Bound(i).Width == 0);
    }

    /// <summary>How far towards <paramref name="end"/> a step may go. It is the time itself if a jump comes at the next double.</summary>
    public double Reach(double time, double end, double instant, Wide[] sizes)
    {
        surroundings.WriteState(sizes, registers);
        Array.Clear(isExcused);
        while (end - time > instant && Objector(IsGentle, time, end) >= 0)
            end = time + ((end - time) / 2);

        // Wide windows overstate their ranges, so the way to a jump is covered with several.
        var (start, width) = (time, end - time);
        for (var windows = 0; time < end; windows++)
        {
            var next = Math.Clamp(time + width, Math.BitIncrement(time), end);
            if (Objector(IsUnbroken, time, next) is not (var objector and >= 0))
            {
                (time, width) = (next, 2 * width);
            }
            else if (windows > MostWindows || (creeps > MostCreeps && next == Math.BitIncrement(time)))
            {
                // It grazes its threshold, as sin(t) does 1, and bounds cannot tell. For a short way the step's own samples must.
                end = Math.Min(end, Math.Max(next, time + Math.Sqrt((next - time) * next)));
                (isExcused[objector], width, windows) = (true, end - time, 0);
            }
            else if (next == Math.BitIncrement(time))
            {
                break;
            }
            else
            {
                width /= 4;
            }
        }

        creeps = time - start < instant ? creeps + 1 : 0;
        return time;
    }

    // Both tests are put as denials, so that a range which is not a number, as in a branch not taken, holds nothing up.
    private static bool IsUnbroken(Op op, Extent a, Extent b, Extent result) => !(op switch
    {
        Op.Less => a.Low < b.High && a.High >= b.Low,
        Op.LessOrEqual => a.Low <= b.High && a.High > b.Low,
        Op.Equal => a.Low <= b.High && b.Low <= a.High && a.Width + b.Width > 0,
        Op.Min or Op.Max => a.Low < b.High && b.Low < a.High,
        Op.Abs => a.Low < 0 && a.High > 0,
        Op.Floor or Op.Ceiling or Op.Round => result.Width > 0,
        Op.Mod => Math.Floor(a.Low / b.High) < Math.Floor(a.High / b.Low) || Math.Floor(a.High / b.High) < Math.Floor(a.Low / b.Low),
        _ => false,
    });

    private static bool IsGentle(Op op, Extent a, Extent b, Extent result) => !(op switch
    {
        Op.Sin or Op.Cos => a.Width > 1,
        Op.Tanh => a.Least < 20 && a.Width > 2 + (a.Least / 2),
        Op.Exp => IsSteep(a),
        Op.Divide => b.Width > b.Least,
        Op.Pow when b.Width > 0 => a.Low > 0 && IsSteep(new(PortableMath.Log(result.Low), PortableMath.Log(result.High))),
        Op.Pow when b.Low < 0 => a.Width * Math.Max(1, -b.Low / 4) > a.Least,
        Op.Pow => a.Width * b.Low > 4 * Math.Max(1, Math.Max(-a.Low, a.High)),
        _ => false,
    });

    /// <summary>Far from 0 an exponent may move further, so a distant pulse is neared in a few steps.</summary>
    private static bool IsSteep(Extent exponent) =>
        exponent.Least < -WideTape.LeastTimedExponent && exponent.Width > 4 + (exponent.Least / 2);

    /// <summary>The first operation that fails the test over this window, or -1.</summary>
    private int Objector(Func<Op, Extent, Extent, Extent, bool> test, double from, double to)
    {
        Survey(from, to);
        for (var i = 0; i < watched.Count; i++)
        {
            if (!isExcused[i] && !test(watched[i], Bound(3 * i), Bound((3 * i) + 1), Bound((3 * i) + 2)))
                return i;
        }

        return -1;
    }

    private void Survey(double from, double to)
    {
        (registers[stateCount], registers[stateCount + 1]) = (from, to);
        tape.Run(registers);
    }

    private Extent Bound(int index) => new(registers[tape.Outputs[2 * index]], registers[tape.Outputs[(2 * index) + 1]]);

    private readonly record struct Extent(double Low, double High)
    {
        public double Width => High - Low;

        /// <summary>The distance from 0.</summary>
        public double Least => Math.Max(0, Math.Max(Low, -High));
    }
}
