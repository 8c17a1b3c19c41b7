namespace Orleans.Sim.Simulation.Compilation;

/// <summary>Cuts a tape into runs of steps of about equal length, at the places where the fewest values would have to cross.</summary>
internal sealed class Stages
{
    private static readonly int Length = int.Parse(Environment.GetEnvironmentVariable("STAGE") ?? "24");

    private readonly int[] stageOf;
    private readonly int[] uses;
    private readonly int?[] scratch;

    public Stages(Tape tape)
    {
        var (firstStep, count) = (tape.FirstStepRegister, tape.FirstStepRegister + tape.Steps.Length);
        (stageOf, uses, scratch) = (new int[count], new int[count], new int?[count]);
        var lastUse = new int[count];
        for (var register = firstStep; register < count; register++)
        {
            var (_, a, b, c) = tape.Steps[register - firstStep];
            lastUse[a] = lastUse[b] = lastUse[c] = register;
            foreach (var operand in new[] { a, b, c })
                uses[operand]++;
        }

        lastUse[tape.Outputs[^1]] = count - 1;
        foreach (var output in tape.Outputs)
            uses[output]++;

        for (var start = firstStep; start < count; Count++)
        {
            var end = count - start <= Length * 3 / 2
                ? count
                : Enumerable.Range(start + (Length * 2 / 3), Length * 2 / 3).MinBy(cut => Enumerable.Range(start, cut - start).Count(register => lastUse[register] >= cut));
            for (; start < end; start++)
            {
                stageOf[start] = Count;
                if (lastUse[start] >= end)
                    (scratch[start], uses[start]) = (ScratchCount++, uses[start] + 1);
            }
        }
    }

    public int Count { get; }

    public int ScratchCount { get; }

    /// <summary>Inputs and constants count as part of the first stage.</summary>
    public int Of(int register) => stageOf[register];

    public IEnumerable<int> Registers(int stage) => Enumerable.Range(0, stageOf.Length).Where(register => stageOf[register] == stage);

    public int UsesOf(int register) => uses[register];

    /// <summary>Where a value that a later stage reads is kept.</summary>
    public int? ScratchOf(int register) => scratch[register];
}
