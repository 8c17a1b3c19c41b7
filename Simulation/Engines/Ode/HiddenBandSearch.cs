using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Engines.Paths;
using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Points;

namespace Orleans.Sim.Simulation.Engines.Ode;

/// <summary>
/// Checks a step for a band of sizes that its samples passed over, in which a rate or a condition differs.
/// Interval arithmetic says where one could lie, and shorter steps from the same start look there.
/// It changes no step in which it finds nothing.
/// </summary>
internal sealed class HiddenBandSearch
{
    private const int MostHalvings = 33;
    private const int MostStretches = 2048;

    /// <summary>
    /// Bounds overstate a range, so past this many stretches that only may switch, the doubt is theirs.
    /// </summary>
    private const int MostDoubtfulStretches = 6;

    /// <summary>
    /// A quotient has long tails, so a sample within this factor of its peak sees enough of it.
    /// </summary>
    private const double QuotientRange = 100;

    private readonly LogCoordinates coordinates;
    private readonly StepSizeController stepper;
    private readonly PathRules rules;
    private readonly List<Op> watched = [];
    private readonly Tape tape;
    private readonly double[] registers;
    private readonly int speciesCount;
    private readonly int stateCount;

    public HiddenBandSearch(
        Point point,
        LogCoordinates coordinates,
        StepSizeController stepper,
        PathRules rules
    )
    {
        this.coordinates = coordinates;
        this.stepper = stepper;
        this.rules = rules;
        speciesCount = point.Start.Length;
        stateCount = point.Setup.StateCount;

        // The inputs are the state and the time at their least, at their greatest, and anywhere between.
        var graph = new Graph();
        var width = stateCount + 1;
        Term[] inputs = [.. Enumerable.Range(0, 3 * width).Select(slot => graph.Input(slot))];
        var anywhere = inputs[(2 * width)..];
        var bindings = point.Bind(anywhere[..stateCount], anywhere[stateCount]);
        _ = OdeSystem.RatesOf(point)(bindings).Concat(PathRules.Conditions(point.Setup, bindings)).ToList();
        var bounded = WatchedTerms(graph, anywhere[..speciesCount]);
        var ranges = Enumerable
            .Range(0, width)
            .Select(slot => (anywhere[slot], inputs[slot], inputs[width + slot]));
        var over = bounded.Count == 0 ? null : new Intervals(graph, [.. ranges]);
        tape = graph.Finish(
            inputs.Length,
            bounded.SelectMany(term => new[] { over![term].Low, over[term].High })
        );
        registers = tape.NewRegisters();
    }

    /// <summary>
    /// Null if the step just taken stands, and then the stepper is left looking at its end.
    /// Otherwise a shorter length to take it again with.
    /// </summary>
    public double? Find(double time, double h)
    {
        if (watched.Count == 0 || stepper.HasCrossedJump)
            return null;
        var start = new Sample(
            0,
            [.. coordinates.Origin],
            [.. coordinates.Growth],
            coordinates.OriginBranches
        );
        List<(Sample From, Sample To)> stretches = [(start, Current(h))];
        var hasLooked = false;
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            stretches = Suspects(time, stretches);
            if (stretches.Count == 0)
                break;
            if (stretches.Count > MostStretches)
                return h / 2;

            List<(Sample, Sample)> halves = [];
            foreach (var (from, to) in stretches)
            {
                var offset = (from.Offset + to.Offset) / 2;
                hasLooked = true;
                if (stepper.Contradicts(offset, h) || rules.Notices(stepper.End))
                    return offset;
                var middle = Current(offset);
                halves.AddRange([(from, middle), (middle, to)]);
            }

            stretches = halves;
        }

        if (hasLooked)
            stepper.LookAt(h);
        return null;
    }

    private static bool MayHidePulse(OperationRanges extent) =>
        extent.Op switch
        {
            Op.Divide => extent.B.Width > QuotientRange * extent.B.Least && extent.B.Least > 0,
            Op.Pow when extent.B is { Width: 0, Low: >= 0 } => false,
            Op.Pow when extent.B.Width == 0 => extent.Result.Width > QuotientRange * extent.Result.Least,
            _ => extent.MayHidePulse,
        };

    private List<Term> WatchedTerms(Graph graph, Term[] species)
    {
        List<Term> bounded = [];
        foreach (var term in graph.ReadersOf(species).Order().Select(id => new Term(graph, id)))
        {
            var (a, b, _) = term.Operands;
            var isSmooth =
                term.Op is Op.Input or Op.Sqrt or Op.Log or Op.Log10
                || (term.Op == Op.Divide && b.IsConstant);
            if (isSmooth || !OperationRanges.NeedsWatching(term.Op))
                continue;
            watched.Add(term.Op);
            bounded.AddRange([a, b, term]);
        }

        return bounded;
    }

    private Sample Current(double offset) =>
        new(offset, [.. stepper.End], [.. stepper.EndGrowth], coordinates.LastBranches);

    private List<(Sample From, Sample To)> Suspects(double time, List<(Sample From, Sample To)> stretches)
    {
        List<(Sample From, Sample To)> sure = [];
        List<(Sample From, Sample To)> doubtful = [];
        foreach (var (from, to) in stretches)
        {
            Survey(time, from, to);
            var maySwitch = false;
            var mayHidePulse = false;
            for (var i = 0; i < watched.Count; i++)
            {
                var extent = OperationRanges.Read(watched[i], i, tape, registers);
                maySwitch |= extent.MaySwitch || extent is { Op: Op.Divide, B: { Least: 0, Width: > 0 } };
                mayHidePulse |= MayHidePulse(extent);
            }

            if (mayHidePulse || (maySwitch && from.Branches != to.Branches))
                sure.Add((from, to));
            else if (maySwitch)
                doubtful.Add((from, to));
        }

        return doubtful.Count > MostDoubtfulStretches
            ? sure
            : [.. sure.Concat(doubtful).OrderBy(each => each.From.Offset)];
    }

    private void Survey(double time, Sample from, Sample to)
    {
        var width = stateCount + 1;
        for (var i = 0; i < speciesCount; i++)
        {
            var first = ExternalInputs.Narrow(from.Sizes[i]);
            var last = ExternalInputs.Narrow(to.Sizes[i]);
            registers[i] = Math.Min(first, last);
            registers[width + i] = Math.Max(first, last);

            // A size that turns goes beyond both ends. The growth of a stiff one is mostly error, and says
            // nothing.
            if (!(from.Growth[i] * to.Growth[i] < 0) || coordinates.IsLinear(i))
                continue;
            var reach =
                (to.Offset - from.Offset) * Math.Max(Math.Abs(from.Growth[i]), Math.Abs(to.Growth[i])) / 2;
            if (from.Growth[i] > 0)
                registers[width + i] *= PortableMath.Exp(Math.Min(reach, 10));
            else
                registers[i] /= PortableMath.Exp(Math.Min(reach, 10));
        }

        coordinates.ExternalInputs.Variables.CopyTo(registers, speciesCount);
        coordinates.ExternalInputs.Variables.CopyTo(registers, width + speciesCount);
        registers[stateCount] = time + from.Offset;
        registers[width + stateCount] = time + to.Offset;
        tape.Run(registers);
    }

    private sealed record Sample(double Offset, ExtendedDouble[] Sizes, double[] Growth, ulong Branches);
}
