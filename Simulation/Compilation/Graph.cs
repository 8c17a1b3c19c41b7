using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// An operation and the numbers of its operands. A constant's <see cref="A"/> and <see cref="B"/> hold its
/// bits.
/// </summary>
internal readonly record struct Node(Op Op, int A, int B, int C);

/// <summary>
/// Arithmetic being recorded. Equal subexpressions become one node, and operands always precede their users.
/// </summary>
/// <param name="expectedNodes">The room to start with, which saves growing.</param>
internal sealed class Graph(int expectedNodes = 0)
{
    private readonly List<Node> nodes = new(expectedNodes);
    private readonly List<Bounds> bounds = new(expectedNodes);
    private readonly Dictionary<Node, int> ids = new(expectedNodes);
    private readonly List<TapeCall> calls = [];

    /// <summary>
    /// Gives up faster powers, so that an input leads to the same bits as a constant of its value would.
    /// </summary>
    public bool RoundsAsConstants { get; init; }

    public int Count => nodes.Count;

    public Term Input(int slot) => Input(slot, Bounds.Unknown);

    public Term Input(int slot, Bounds known) => new(this, Intern(new(Op.Input, slot, 0, 0), known));

    public Term Add(Op op, Term a, Term b, Term c)
    {
        var x = IdOf(a);
        var y = IdOf(b);
        var z = IdOf(c);
        var node = op is Op.Add or Op.Multiply && x > y ? new Node(op, y, x, z) : new Node(op, x, y, z);
        return new(
            this,
            ids.TryGetValue(node, out var id)
                ? id
                : Intern(node, Bounds.Of(op, bounds[x], bounds[y], bounds[z]))
        );
    }

    public Term AddCall(TapeFunction function, IEnumerable<Term> operands)
    {
        calls.Add(new(function, [.. operands.Select(IdOf)]));
        return new(this, Intern(new(Op.Call, calls.Count - 1, 0, 0), Bounds.Unknown));
    }

    public Node NodeOf(Term term) => nodes[term.Id];

    public Bounds BoundsOf(Term term) => bounds[term.Id];

    public (Term A, Term B, Term C) OperandsOf(Term term) =>
        nodes[term.Id] is { Op: not (Op.Input or Op.Call) } node
            ? (TermOf(node.A), TermOf(node.B), TermOf(node.C))
            : default;

    /// <summary>The ids of these inputs, and of every term that depends on one.</summary>
    public HashSet<int> ReadersOf(IEnumerable<Term> inputs)
    {
        HashSet<int> readers = [.. inputs.Select(input => input.Id)];
        for (var id = 0; id < nodes.Count; id++)
        {
            if (
                nodes[id] is { Op: not (Op.Input or Op.Constant) } node
                && (readers.Contains(node.A) || readers.Contains(node.B) || readers.Contains(node.C))
            )
            {
                readers.Add(id);
            }
        }

        return readers;
    }

    /// <summary>
    /// The steps that the outputs need, for inputs in slots below <paramref name="inputCount"/>.
    /// </summary>
    public Tape Finish(int inputCount, IEnumerable<Term> outputs)
    {
        int[] wanted = [.. outputs.Select(IdOf)];
        var isLive = new bool[nodes.Count];
        foreach (var id in wanted)
            isLive[id] = true;
        for (var id = nodes.Count - 1; id >= 0; id--)
        {
            if (isLive[id] && nodes[id].Op == Op.Call)
                Array.ForEach(calls[nodes[id].A].Operands, operand => isLive[operand] = true);
            else if (isLive[id] && nodes[id] is { Op: not (Op.Input or Op.Constant) } node)
                isLive[node.A] = isLive[node.B] = isLive[node.C] = true;
        }

        var register = new int[nodes.Count];
        List<double> constants = [];
        for (var id = 0; id < nodes.Count; id++)
        {
            register[id] = nodes[id].Op == Op.Input ? nodes[id].A : inputCount + constants.Count;
            if (isLive[id] && nodes[id].Op == Op.Constant)
                constants.Add(TermOf(id).Value);
        }

        List<Node> steps = [];
        List<TapeCall> liveCalls = [];
        for (var id = 0; id < nodes.Count; id++)
        {
            if (!isLive[id] || nodes[id] is not { Op: not (Op.Input or Op.Constant) } node)
                continue;
            register[id] = inputCount + constants.Count + steps.Count;
            if (node.Op != Op.Call)
            {
                steps.Add(new(node.Op, register[node.A], register[node.B], register[node.C]));
                continue;
            }

            var (function, operands) = calls[node.A];
            steps.Add(node with { A = liveCalls.Count });
            liveCalls.Add(new(function, Array.ConvertAll(operands, operand => register[operand])));
        }

        return new(inputCount, [.. constants], [.. steps], Array.ConvertAll(wanted, id => register[id]))
        {
            Calls = [.. liveCalls],
        };
    }

    private Term TermOf(int id) =>
        nodes[id] is { Op: Op.Constant } node
            ? BitConverter.Int64BitsToDouble(((long)node.A << 32) | (uint)node.B)
            : new Term(this, id);

    private int IdOf(Term term)
    {
        var bits = BitConverter.DoubleToInt64Bits(term.Value);
        return term.IsConstant
            ? Intern(new(Op.Constant, (int)(bits >> 32), (int)bits, 0), term.Bounds)
            : term.Id;
    }

    private int Intern(Node node, Bounds known)
    {
        if (ids.TryGetValue(node, out var id))
            return id;
        nodes.Add(node);
        bounds.Add(known);
        return ids[node] = nodes.Count - 1;
    }
}
