using System.Reflection.Emit;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// Turns a tape into a <see cref="Sweep"/>. A step is a long chain of dependent operations, longer than a
/// processor looks ahead, so several bundles are interleaved. The tape is cut into stages, each a loop over
/// the lanes, so that they fit in the registers. Values that cross from one stage to a later one wait in
/// scratch slots.
/// </summary>
internal sealed class KernelEmitter
{
    private const short Before = 1,
        After = 2,
        Held = 3,
        Uniforms = 4,
        LaneCount = 5;

    /// <summary>
    /// Bundles take turns after this many dependent operations, so that the processor always has independent
    /// ones at hand.
    /// </summary>
    private const int DeepestTree = 3;

    /// <summary>Counting each bundle's. The JIT stops optimising a method that is much longer.</summary>
    private const int StagesInAMethod = 8;

    /// <summary>A longer tape has independent work enough of its own, and takes long to compile.</summary>
    private const int LongestInterleaved = 2000;

    private const int MostCopiedUniforms = 128;

    private readonly Tape tape;
    private readonly LaneSlots slots;
    private readonly int width;
    private readonly int bundles;
    private readonly int uniformCopies;
    private readonly VectorInstructions vector;
    private readonly DynamicMethod method;
    private readonly ILGenerator il;
    private readonly Stages stages;
    private readonly Dictionary<(int Register, int Bundle), LocalBuilder> locals = [];
    private readonly LocalBuilder lane;

    /// <summary>Which of a round's bundles is being emitted.</summary>
    private int bundle;

    private KernelEmitter(Tape tape, Stages stages, LaneSlots slots, VectorWidth width)
    {
        this.tape = tape;
        this.slots = slots;
        this.width = (int)width;
        this.stages = stages;
        bundles = BundlesInARound(tape, width);
        uniformCopies = UniformCopies(tape, slots, width);

        // A delegate is fastest when it has a target, so the method takes an unused first argument.
        var pointer = typeof(double*);
        Type[] parameters = [typeof(object), pointer, pointer, pointer, pointer, typeof(int)];
        method = new("Sweep", typeof(ulong), parameters, typeof(KernelEmitter).Module, skipVisibility: true)
        {
            InitLocals = false,
        };
        il = method.GetILGenerator();
        vector = new(il, width);
        lane = il.DeclareLocal(typeof(nint));
    }

    /// <summary>The sweep, and how many held slots it needs after the caller's own.</summary>
    public static unsafe (Sweep Sweep, int ScratchSlots) Compile(
        Tape tape,
        LaneSlots slots,
        VectorWidth width
    )
    {
        tape = tape.Calls.Length > 0 ? CallOrder.Arrange(tape, gathersCalls: true) : tape;
        var stages = new Stages(tape, width);
        List<Sweep> parts = [];
        for (var stage = 0; stage < stages.Count; )
        {
            int[] run =
            [
                .. Enumerable
                    .Range(stage, stages.Count - stage)
                    .TakeWhile(each => !tape.IsCall(stages.Registers(each).First()))
                    .Take(StagesInAMethod / BundlesInARound(tape, width)),
            ];
            parts.Add(
                run is []
                    ? Calls(tape, stages, stage, slots)
                    : new KernelEmitter(tape, stages, slots, width).Compile(run)
            );
            stage += Math.Max(1, run.Length);
        }

        // A delegate that calls several gives the last one's result, and the last stage has the flags.
        return ((Sweep)Delegate.Combine([.. parts])!, stages.ScratchCount);
    }

    /// <summary>
    /// How many times each uniform stands in memory. Only AVX-512 can spread one value over a vector as part
    /// of another instruction, so narrower kernels read whole vectors, unless those would crowd the cache.
    /// </summary>
    public static int UniformCopies(Tape tape, LaneSlots slots, VectorWidth width) =>
        width == VectorWidth.Bits512 || slots.Uniform + tape.Constants.Length > MostCopiedUniforms
            ? 1
            : (int)width;

    private static unsafe Sweep Calls(Tape tape, Stages stages, int stage, LaneSlots slots)
    {
        var calls = stages
            .Registers(stage)
            .Select(register =>
                (
                    tape.Calls[tape.Steps[register - tape.FirstStepRegister].A].Function,
                    Array.ConvertAll(tape.OperandsOf(register), Offset),
                    Offset(register)
                )
            )
            .ToArray();
        return (_, _, held, _, lanes) =>
        {
            foreach (var (function, operands, result) in calls)
                function.ApplyToLanes(held, operands, held + result, lanes);
            return 0;
        };

        int Offset(int register) => (slots.Held + stages.ScratchOf(register)!.Value) * LaneBlock.Lanes;
    }

    /// <summary>Only AVX-512 has the registers for four bundles of any but a short tape.</summary>
    private static int BundlesInARound(Tape tape, VectorWidth width) =>
        tape.Steps.Length > LongestInterleaved ? 1
        : width == VectorWidth.Bits512 || Stages.IsShort(tape) ? 4
        : 2;

    private Sweep Compile(int[] range)
    {
        var flags = il.DeclareLocal(typeof(ulong));
        il.Emit(OpCodes.Ldc_I8, 0L);
        il.Emit(OpCodes.Stloc, flags);
        foreach (var stage in range)
        {
            var loop = il.DefineLabel();
            il.Emit(OpCodes.Ldc_I4_0);
            il.Emit(OpCodes.Conv_I);
            il.Emit(OpCodes.Stloc, lane);
            il.MarkLabel(loop);
            EmitStage(stage);
            if (stage == stages.Count - 1)
                EmitFlags(stage, flags);

            vector.EndLoop(lane, bundles * width, LaneCount, loop);
        }

        il.Emit(OpCodes.Ldloc, flags);
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Sweep>(new object());
    }

    private void EmitFlags(int stage, LocalBuilder flags)
    {
        il.Emit(OpCodes.Ldc_I4_0);
        for (bundle = 0; bundle < bundles; bundle++)
        {
            Push(tape.Outputs[^1], stage);
            vector.MaskBits();
            il.Emit(OpCodes.Ldc_I4, bundle * width);
            il.Emit(OpCodes.Shl);
            il.Emit(OpCodes.Or);
        }

        il.Emit(OpCodes.Conv_U8);
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Conv_I4);
        il.Emit(OpCodes.Shl);
        il.Emit(OpCodes.Ldloc, flags);
        il.Emit(OpCodes.Or);
        il.Emit(OpCodes.Stloc, flags);
    }

    /// <summary>
    /// A value with one use stays inside its user's expression, where the JIT can fold masks and loads.
    /// </summary>
    private void EmitStage(int stage)
    {
        locals.Clear();
        Dictionary<int, int> depth = [];
        foreach (var register in stages.Registers(stage))
        {
            depth[register] = 0;
            if (
                register >= tape.FirstStepRegister
                && tape.Steps[register - tape.FirstStepRegister] is var (_, a, b, c)
            )
                depth[register] =
                    1
                    + Math.Max(
                        depth.GetValueOrDefault(a),
                        Math.Max(depth.GetValueOrDefault(b), depth.GetValueOrDefault(c))
                    );
            var isKept =
                depth[register] > DeepestTree || (depth[register] > 0 && stages.UsesOf(register) > 1);
            depth[register] = isKept ? 0 : depth[register];
            for (bundle = 0; bundle < bundles; bundle++)
                EmitValue(register, stage, isKept);
        }
    }

    private void EmitValue(int register, int stage, bool isKept)
    {
        if (isKept)
            Keep(register, stage);
        if (stages.ScratchOf(register) is { } scratch)
            Store(Held, slots.Held + scratch, register, stage);
        for (var slot = slots.Written; slot < tape.Outputs.Length - 1; slot++)
        {
            if (tape.Outputs[slot] == register)
                Store(After, slot, register, stage);
        }
    }

    private void Store(short argument, int slot, int register, int stage)
    {
        PushAddress(argument, slot);
        Push(register, stage);
        il.Emit(OpCodes.Stobj, vector.Type);
    }

    private void Push(int register, int stage)
    {
        if (locals.TryGetValue((register, bundle), out var local))
        {
            il.Emit(OpCodes.Ldloc, local);
        }
        else if (IsComputed(register, stage))
        {
            PushResult(register, stage);
        }
        else if (register < tape.FirstStepRegister && register >= slots.Moving + slots.Held)
        {
            il.Emit(OpCodes.Ldarg, Uniforms);
            il.Emit(OpCodes.Ldc_I4, (register - slots.Moving - slots.Held) * uniformCopies * sizeof(double));
            il.Emit(OpCodes.Add);
            if (uniformCopies == 1)
                vector.Broadcast();
            else
                il.Emit(OpCodes.Ldobj, vector.Type);
        }
        else
        {
            if (register >= tape.FirstStepRegister)
                PushAddress(Held, slots.Held + stages.ScratchOf(register)!.Value);
            else if (register < slots.Moving)
                PushAddress(Before, register);
            else if (register >= slots.FirstWrittenInput)
                PushAddress(After, register - slots.FirstWrittenInput);
            else
                PushAddress(Held, register - slots.Moving);
            il.Emit(OpCodes.Ldobj, vector.Type);
        }
    }

    /// <summary>Whether pushing it works it out, and does not load it.</summary>
    private bool IsComputed(int register, int stage) =>
        register >= tape.FirstStepRegister
        && !locals.ContainsKey((register, bundle))
        && (stages.Of(register) == stage || stages.ScratchOf(register) is null);

    private void PushResult(int register, int stage)
    {
        var (op, a, b, c) = tape.Steps[register - tape.FirstStepRegister];
        if (Tape.IsShift(op))
        {
            vector.Shift(op, () => Push(a, stage), (int)tape.Constants[b - tape.InputCount]);
            return;
        }

        if (op == Op.Select && TryPushCheaperSelect(a, b, c, stage))
            return;

        // The JIT folds a load into its user only if no other load comes between them.
        if (IsCommutative(op) && !IsComputed(a, stage) && IsComputed(b, stage))
            (a, b) = (b, a);
        if (
            op == Op.Fma
            && vector.HasMultiplySubtract
            && NegatedBy(c) is { } subtracted
            && (subtracted == a || subtracted == b)
        )
            vector.MultiplySubtract(
                () => Push(a, stage),
                () => Push(b, stage),
                () => Push(subtracted, stage)
            );
        else
            vector.Apply(op, () => Push(a, stage), () => Push(b, stage), () => Push(c, stage));
    }

    /// <summary>Pushes a select that one plainer instruction can make, with the same bits.</summary>
    private bool TryPushCheaperSelect(int mask, int then, int otherwise, int stage)
    {
        if (
            VectorInstructions.HasExtremes
            && StepIn(mask) is (Op.Less, var low, var high, _)
            && ((then, otherwise) == (low, high) || (then, otherwise) == (high, low))
        )
        {
            vector.Extreme(isLesser: then == low, () => Push(then, stage), () => Push(otherwise, stage));
            return true;
        }

        // AVX-512 keeps masks in registers of their own, where a select is the cheapest use of one.
        if (
            width == (int)VectorWidth.Bits512
            || (then != tape.ZeroRegister && otherwise != tape.ZeroRegister)
        )
            return false;
        var kept = otherwise == tape.ZeroRegister ? then : otherwise;
        vector.Masked(isKeptWhereSet: kept == then, () => Push(mask, stage), () => Push(kept, stage));
        return true;
    }

    private static bool IsCommutative(Op op) =>
        op is Op.Add or Op.Multiply or Op.Fma or Op.And or Op.Or or Op.Xor or Op.AddBits;

    private void Keep(int register, int stage)
    {
        Push(register, stage);
        il.Emit(OpCodes.Stloc, locals[(register, bundle)] = il.DeclareLocal(vector.Type));
    }

    private int? NegatedBy(int register) =>
        StepIn(register) is (Op.Negate, var operand, _, _) ? operand : null;

    private Node? StepIn(int register) =>
        register >= tape.FirstStepRegister ? tape.Steps[register - tape.FirstStepRegister] : null;

    private void PushAddress(short argument, int slot)
    {
        vector.PushLaneAddress(argument, lane);
        il.Emit(OpCodes.Ldc_I4, ((slot * slots.Lanes) + (bundle * width)) * sizeof(double));
        il.Emit(OpCodes.Add);
    }
}
