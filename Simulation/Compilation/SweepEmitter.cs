using System.Reflection.Emit;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>Turns a tape into a <see cref="Sweep"/>: a loop that applies it to one bundle of lanes after another.</summary>
internal sealed class SweepEmitter
{
    private const short Before = 1, After = 2, Held = 3, Uniforms = 4, LaneCount = 5;

    /// <summary>Keeps the JIT's recursion, and ours, shallow.</summary>
    private const int DeepestTree = 24;

    private readonly Tape tape;
    private readonly LaneSlots slots;
    private readonly int width;
    private readonly VectorInstructions vector;
    private readonly DynamicMethod method;
    private readonly ILGenerator il;
    private readonly LocalBuilder?[] locals;
    private readonly LocalBuilder lane;

    public SweepEmitter(Tape tape, LaneSlots slots, VectorWidth width)
    {
        (this.tape, this.slots, this.width) = (tape, slots, (int)width);

        // A delegate is fastest when it has a target, so the method takes an unused first argument.
        var pointer = typeof(double*);
        Type[] parameters = [typeof(object), pointer, pointer, pointer, pointer, typeof(int)];
        method = new("Sweep", typeof(ulong), parameters, typeof(SweepEmitter).Module, skipVisibility: true) { InitLocals = false };
        il = method.GetILGenerator();
        vector = new(il, width);
        locals = new LocalBuilder[tape.FirstStepRegister + tape.Steps.Length];
        lane = il.DeclareLocal(typeof(int));
    }

    public Sweep Compile()
    {
        var flags = il.DeclareLocal(typeof(ulong));
        var loop = il.DefineLabel();
        il.Emit(OpCodes.Ldc_I8, 0L);
        il.Emit(OpCodes.Stloc, flags);
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Stloc, lane);

        il.MarkLabel(loop);
        EmitStep();
        Push(tape.Outputs[^1]);
        vector.MaskBits();
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Shl);
        il.Emit(OpCodes.Ldloc, flags);
        il.Emit(OpCodes.Or);
        il.Emit(OpCodes.Stloc, flags);

        foreach (var argument in new[] { Before, After, Held })
        {
            PushAddress(argument, width);
            il.Emit(OpCodes.Starg, argument);
        }

        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Ldc_I4, width);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, lane);
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Ldarg, LaneCount);
        il.Emit(OpCodes.Blt, loop);

        il.Emit(OpCodes.Ldloc, flags);
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Sweep>(new object());
    }

    /// <summary>A value with one use stays inside its user's expression, where the JIT can fold masks and loads.</summary>
    private void EmitStep()
    {
        var uses = CountUses();
        var depth = new int[locals.Length];
        for (var register = 0; register < locals.Length; register++)
        {
            var isStep = register >= tape.FirstStepRegister;
            if (isStep && tape.Steps[register - tape.FirstStepRegister] is var (_, a, b, c))
                depth[register] = 1 + Math.Max(depth[a], Math.Max(depth[b], depth[c]));
            if ((uses[register] > 1 && (isStep || register < slots.Moving)) || depth[register] > DeepestTree)
            {
                Push(register);
                il.Emit(OpCodes.Stloc, locals[register] = il.DeclareLocal(vector.Type));
                depth[register] = 0;
            }

            for (var slot = 0; slot < slots.Moving; slot++)
            {
                if (tape.Outputs[slot] != register)
                    continue;
                PushAddress(After, slot * LaneBlock.Lanes);
                Push(register);
                il.Emit(OpCodes.Stobj, vector.Type);
            }
        }
    }

    private int[] CountUses()
    {
        var uses = new int[locals.Length];
        foreach (var output in tape.Outputs)
            uses[output]++;
        foreach (var (_, a, b, c) in tape.Steps)
        {
            uses[a]++;
            uses[b]++;
            uses[c]++;
        }

        return uses;
    }

    private void Push(int register)
    {
        if (locals[register] is { } local)
        {
            il.Emit(OpCodes.Ldloc, local);
        }
        else if (register >= tape.FirstStepRegister)
        {
            var (op, a, b, c) = tape.Steps[register - tape.FirstStepRegister];
            if (Tape.IsShift(op))
                vector.Shift(op, () => Push(a), (int)tape.Constants[b - tape.InputCount]);
            else
                vector.Apply(op, () => Push(a), () => Push(b), () => Push(c));
        }
        else
        {
            if (register < slots.Moving)
                PushAddress(Before, register * LaneBlock.Lanes);
            else if (register < slots.Moving + slots.Held)
                PushAddress(Held, (register - slots.Moving) * LaneBlock.Lanes);
            else
                PushAddress(Uniforms, (register - slots.Moving - slots.Held) * width);
            il.Emit(OpCodes.Ldobj, vector.Type);
        }
    }

    private void PushAddress(short argument, int doubles)
    {
        il.Emit(OpCodes.Ldarg, argument);
        il.Emit(OpCodes.Ldc_I4, doubles * sizeof(double));
        il.Emit(OpCodes.Add);
    }
}
