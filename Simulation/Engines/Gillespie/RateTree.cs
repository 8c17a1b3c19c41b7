using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// For large models: computes only the rates that an event affects, and keeps their sums in a tree (Gibson
/// and Bruck 2000). A sum is always added up afresh from its children, so no error builds up and a sum of
/// zeros is zero. The leaves are in the order of the running sums, so a replicate has the same events either
/// way, and its times differ only in their last places.
/// </summary>
internal sealed class RateTree : EventPicker
{
    /// <summary>Below this many events, computing every rate in vector lanes is usually faster.</summary>
    public const int FewestEvents = 1000;

    /// <summary>Node i has the children 16 i to 16 i + 15.</summary>
    private const int Fanout = 16,
        Root = 1;

    /// <summary>As a share of the total. It is many times all the rounding on the way to a leaf.</summary>
    private const double RoundingMargin = 1e-12;

    private readonly FlatLists<TapeStep> steps;
    private readonly FlatLists<RateFormula> formulas;
    private readonly FlatLists<int> sums;
    private readonly double[] nodes;
    private readonly int firstLeaf;
    private bool hasNegative;

    public RateTree(RateTable rates, Dependents dependents)
        : base([.. rates.Tape.NewRegisters(), 1])
    {
        (steps, formulas, sums) = dependents;
        firstLeaf = FirstLeaf(rates.Events.Count);
        nodes = new double[firstLeaf + rates.Events.Count + Fanout];
    }

    /// <summary>How many times a search descends.</summary>
    public int Depth => BitOperations.Log2((uint)firstLeaf) / BitOperations.Log2(Fanout);

    public static int FirstLeaf(int events)
    {
        var first = Fanout;
        while (first < events)
            first *= Fanout;
        return first;
    }

    /// <summary>
    /// The nodes above these, which are in order on one level. Children come before their parents.
    /// </summary>
    public static int[] Above(int[] level)
    {
        if (level is [] or [Root])
            return [];
        int[] parents = [.. level.Select(node => node / Fanout).Distinct()];
        return [.. parents, .. Above(parents)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Total()
    {
        hasNegative = false;
        ComputeRates(steps.Count - 1);
        AddUp(steps.Count - 1);
        return hasNegative ? double.NaN : nodes[Root];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void NoteChanged(ReadOnlySpan<Amount> changes)
    {
        foreach (var change in changes)
            ComputeRates(change.Species);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double TotalAfter(ReadOnlySpan<Amount> changes)
    {
        foreach (var change in changes)
            AddUp(change.Species);

        // Between one species' turn and the next a rate can be half new, so a negative one is only a
        // suspicion.
        return hasNegative ? Total() : nodes[Root];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Pick(double pick)
    {
        var node = Root;
        while (node < firstLeaf)
        {
            ref var children = ref At(ref MemoryMarshal.GetArrayDataReference(nodes), node * Fanout);
            var child = 0;
            for (; child < Fanout && !(pick < At(ref children, child)); child++)
                pick -= At(ref children, child);

            // Rounding can carry the pick past the last child.
            if (child == Fanout)
            {
                child = nodes.AsSpan(node * Fanout, Fanout).LastIndexOfAnyExcept(0);
                pick = double.PositiveInfinity;
            }
            node = (node * Fanout) + child;
        }

        return node - firstLeaf;
    }

    /// <summary>
    /// Moves a search down one level, with no branch. It rounds otherwise than <see cref="Pick"/> does, so
    /// <see cref="EventAt"/> must confirm where it ends.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Descend(ref Search search)
    {
        // Rounding can lead past the last event. The nodes end in zeros, where a search is never confirmed.
        var first = Math.Min(search.Node * Fanout, nodes.Length - Fanout);
        ref var children = ref At(ref MemoryMarshal.GetArrayDataReference(nodes), first);
        var rest = search.Rest;
        var quarter = Passed(
            SumOfFour(ref children),
            SumOfFour(ref At(ref children, 4)),
            SumOfFour(ref At(ref children, 8)),
            ref rest,
            ref search.Sums
        );
        children = ref At(ref children, 4 * quarter);
        var child = Passed(children, At(ref children, 1), At(ref children, 2), ref rest, ref search.Sums);
        search.Node = first + (4 * quarter) + child;
        search.Rest = rest;
    }

    /// <summary>
    /// The event that <see cref="Pick"/> would give. The search has found it, unless it ended so near the
    /// edge of a rate that rounding could matter.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int EventAt(in Search search)
    {
        var margin = RoundingMargin * nodes[Root];
        return search.Rest > margin && search.Rest < nodes[search.Node] - margin
            ? search.Node - firstLeaf
            : Pick(search.Pick);
    }

    /// <summary>How many of three rates in a row <paramref name="rest"/> passes. It loses those.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Passed(
        double first,
        double second,
        double third,
        ref double rest,
        ref PartialRates sums
    )
    {
        sums[1] = first;
        sums[2] = first + second;
        sums[3] = first + second + third;
        var count =
            Unsafe.BitCast<bool, byte>(rest >= first)
            + Unsafe.BitCast<bool, byte>(rest >= first + second)
            + Unsafe.BitCast<bool, byte>(rest >= first + second + third);
        rest -= At(ref sums[0], count);
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SumOfFour(ref double first) =>
        first + At(ref first, 1) + (At(ref first, 2) + At(ref first, 3));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ComputeRates(int changed)
    {
        TapePart.Run(steps[changed], Registers);

        ref var registers = ref MemoryMarshal.GetArrayDataReference(Registers);
        ref var tree = ref MemoryMarshal.GetArrayDataReference(nodes);
        foreach (ref readonly var rate in formulas[changed])
        {
            var product = At(ref registers, rate.A) * At(ref registers, rate.B);
            At(ref tree, rate.Leaf) = rate.Coefficient * product;
            if (product < 0)
                hasNegative = true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddUp(int changed)
    {
        ref var tree = ref MemoryMarshal.GetArrayDataReference(nodes);
        foreach (var node in sums[changed])
            At(ref tree, node) = Sum(ref tree, node);
    }

    /// <summary>
    /// Stored results depend on this order. Vectors would be slower, since reading one has to wait for the
    /// child that has just been written.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(ref double tree, int node)
    {
        ref var children = ref At(ref tree, node * Fanout);
        return EveryFourth(ref children, 0)
            + EveryFourth(ref children, 2)
            + (EveryFourth(ref children, 1) + EveryFourth(ref children, 3));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double EveryFourth(ref double children, int first) =>
        At(ref children, first)
        + At(ref children, first + 4)
        + (At(ref children, first + 8) + At(ref children, first + 12));

    /// <summary>Unchecked: every index comes from the <see cref="Dependents"/> of the same rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double At(ref double first, int index) => ref Unsafe.Add(ref first, (uint)index);

    /// <summary>A pick on its way down the tree.</summary>
    public struct Search
    {
        public double Pick;
        public int Node;

        /// <summary>What is left of the pick within that node.</summary>
        public double Rest;

        /// <summary>
        /// Room for running sums, so that one can be chosen by its position. The first stays 0.
        /// </summary>
        public PartialRates Sums;

        public void Begin(double pick)
        {
            Pick = pick;
            Node = Root;
            Rest = pick;
        }
    }

    [InlineArray(4)]
    public struct PartialRates
    {
        private double first;
    }
}
