using Orleans.Sim.Simulation.Engines.Stepping;
using Orleans.Sim.Simulation.Models;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

// Where an event table keeps what, and the tables of addresses that its loops read.
internal sealed unsafe partial class EventTable
{
    /// <summary>Among the held slots, after the scratch of the kernels.</summary>
    private int FirstRow =>
        step.Slots.Held
        + Math.Max(step.ScratchSlots, Math.Max(factors.Kernel.ScratchSlots, idle?.ScratchSlots ?? 0));

    // Its scratch rows are the factors, a row of ones, the picks, their blocks, the sums around each
    // block, and what each change has replaced.
    private int OnesRow => factors.RowCount;

    private int PickRow => OnesRow + 1;

    private int BlockRow => OnesRow + 2;

    private int FirstSumRow => OnesRow + 3;

    private int FirstOldRow => FirstSumRow + blockCount + 1;

    private int RowCount => FirstOldRow + changeCount;

    /// <summary>The position in the table of changes of a step that is no event.</summary>
    private int NoEvent => blockCount * blockLength;

    /// <summary>Events that fill up the last block have a rate of 0.</summary>
    private Entry[] NewEntries(Memory memory)
    {
        var rows = memory.Rows;
        var ones = rows + (OnesRow * Lanes);
        new Span<double>(ones, Lanes).Fill(1);
        var table = new Entry[blockCount * blockLength];
        Array.Fill(table, new(0, ones, ones, isPair: false));
        foreach (var (index, each) in factors.Factors.Index())
        {
            var isPair = each.Length == 2;
            table[index] = new(
                rates.Events[index].Coefficient,
                RowOf(each[0]),
                isPair ? RowOf(each[1]) : ones,
                isPair
            );
        }

        return table;

        double* RowOf(int factor) =>
            factors.RowOf(factor) is { } row ? rows + (row * Lanes) : memory.After + (factor * Lanes);
    }

    /// <summary>Each event's changes in turn, filled up with ones that add 0 to the row of ones.</summary>
    private Change[] NewChanges(Memory memory)
    {
        var changes = new Change[(NoEvent + 1) * changeCount];
        Array.Fill(changes, new(memory.Rows + (OnesRow * Lanes), 0));
        var positions = plan.Point.Setup.Watch.Index().ToDictionary(each => each.Item, each => each.Index);
        for (var index = 0; index <= NoEvent; index++)
        {
            foreach (var (i, (slot, count)) in ChangesOf(index).Index())
                changes[(index * changeCount) + i] =
                    slot < memory.SpeciesCount && positions.TryGetValue(slot, out var watched)
                        ? new(
                            memory.NewRowOf(slot),
                            count,
                            plan.Point.LevelOf(watched),
                            memory.FloorsOf(watched)
                        )
                        : new(memory.NewRowOf(slot), count);
        }

        return changes;
    }

    private Amount[] ChangesOf(int index) =>
        index < NoEvent ? plan.Changes[Math.Min(index, rates.Events.Count - 1)]
        : idle is null ? []
        : [new(plan.Layout.IdleSlot, 1)];

    private sealed record Tables(Entry[] Entries, Change[] Changes);

    private readonly struct Memory(
        double* before,
        double* after,
        double* held,
        int firstPrepared,
        int firstRow,
        int speciesCount
    )
    {
        public double* Before => before;

        public double* After => after;

        public double* Held => held;

        public double* Prepared => held + (firstPrepared * Lanes);

        /// <summary>The table's scratch rows.</summary>
        public double* Rows => held + (firstRow * Lanes);

        public int SpeciesCount => speciesCount;

        public double* FloorsOf(int watched) => held + ((StepKernel.FirstFloorSlot + watched) * Lanes);

        /// <summary>Where a slot's new values go.</summary>
        public double* NewRowOf(int slot) =>
            slot < speciesCount
                ? after + (slot * Lanes)
                : Prepared + ((EventTablePlan.FirstOtherRow + slot - speciesCount) * Lanes);
    }

    /// <summary>
    /// A watched species has a level, and a floor in each lane. That is the level too, for as long as a fall matters.
    /// </summary>
    private readonly struct Change(
        double* row,
        double count,
        double level = double.NegativeInfinity,
        double* floors = null
    )
    {
        public readonly double* Row = row;
        public readonly double Count = count;
        public readonly double Level = level;
        public readonly double* Floors = floors;
    }

    /// <summary>
    /// An event's rate is its coefficient times the rows A and B. B is a row of ones unless it is a pair.
    /// </summary>
    private readonly struct Entry(double coefficient, double* a, double* b, bool isPair)
    {
        public readonly double Coefficient = coefficient;
        public readonly double* A = a;
        public readonly double* B = b;
        public readonly bool IsPair = isPair;
    }
}
