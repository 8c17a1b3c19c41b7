using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// The IL for each <see cref="Op"/> at one vector width. Every value on the stack is a vector of doubles.
/// </summary>
internal sealed class VectorInstructions(ILGenerator il, VectorWidth width)
{
    /// <summary>Where each byte comes from. An index with its top bit set gives 0.</summary>
    private const ulong MirrorLow = 0x8007_0001_0203_0405,
        MirrorHigh = MirrorLow + 0x0808_0808_0808_0808;

    private static readonly ConcurrentDictionary<
        (Type Owner, string Name, Type First, int Arity),
        MethodInfo
    > Methods = new();

    private readonly (Type Api, Type Generic) types = width switch
    {
        VectorWidth.Bits512 => (typeof(Vector512), typeof(Vector512<>)),
        VectorWidth.Bits256 => (typeof(Vector256), typeof(Vector256<>)),
        _ => (typeof(Vector128), typeof(Vector128<>)),
    };

    public Type Type => types.Generic.MakeGenericType(typeof(double));

    public bool HasMultiplySubtract => width == VectorWidth.Bits256 && Fma.IsSupported;

    /// <summary>Whether <see cref="Extreme"/> can be used. Only x86 has such instructions.</summary>
    public static bool HasExtremes => Sse2.IsSupported;

    private Type Integers => types.Generic.MakeGenericType(typeof(ulong));

    /// <summary>How many of its operands are vectors.</summary>
    public static int Arity(Op op) =>
        op switch
        {
            Op.Select or Op.Fma => 3,
            Op.Negate or Op.Abs or Op.Sqrt or Op.Floor or Op.Ceiling or Op.Not or Op.MirrorBytes => 1,
            _ => Tape.IsShift(op) ? 1 : 2,
        };

    public void Apply(Op op, Action a, Action b, Action c)
    {
        switch (op)
        {
            case Op.AddBits:
                AsIntegers(a);
                AsIntegers(b);
                Call(types.Api, nameof(Vector128.Add), Integers, 2);
                Call(types.Api, nameof(Vector128.AsDouble), Integers, 1);
                break;
            case Op.MirrorBytes:
                Call(typeof(VectorInstructions), nameof(MirrorBytes), a);
                break;
            case Op.Select when width == VectorWidth.Bits256 && Avx.IsSupported && !Avx512F.VL.IsSupported:
                // The portable form takes three instructions, not knowing that each lane is all ones or all
                // zeros.
                Call(typeof(Avx), nameof(Avx.BlendVariable), c, b, a);
                break;
            default:
                Call(types.Api, NameOf(op), new[] { a, b, c }[..Arity(op)]);
                break;
        }
    }

    /// <summary>
    /// The lesser or the greater of two values, and the second if neither is, as with a NaN.
    /// </summary>
    public void Extreme(bool isLesser, Action a, Action b) =>
        Call(types.Api, isLesser ? nameof(Vector128.MinNative) : nameof(Vector128.MaxNative), a, b);

    /// <summary>A value where a mask is set, or else where it is not, and 0 in the other lanes.</summary>
    public void Masked(bool isKeptWhereSet, Action mask, Action value)
    {
        if (isKeptWhereSet)
            Call(types.Api, NameOf(Op.And), mask, value);
        else
            Call(types.Api, nameof(Vector128.AndNot), value, mask);
    }

    /// <summary>
    /// a b - c, rounded once. The JIT does not find it in a fused addition of a negated value.
    /// </summary>
    public void MultiplySubtract(Action a, Action b, Action c) =>
        Call(typeof(Fma), nameof(Fma.MultiplySubtract), a, b, c);

    public void Shift(Op op, Action value, int distance)
    {
        if (op == Op.RotateLeft && !Avx512F.VL.IsSupported)
        {
            var rotated = il.DeclareLocal(Type);
            value();
            il.Emit(OpCodes.Stloc, rotated);
            Shift(Op.ShiftLeft, () => il.Emit(OpCodes.Ldloc, rotated), distance);
            Shift(Op.ShiftRight, () => il.Emit(OpCodes.Ldloc, rotated), 64 - distance);
            Call(types.Api, NameOf(Op.Or), Type, 2);
            return;
        }

        AsIntegers(value);
        il.Emit(OpCodes.Ldc_I4, distance);
        var owner =
            op != Op.RotateLeft ? types.Api
            : width == VectorWidth.Bits512 ? typeof(Avx512F)
            : typeof(Avx512F.VL);
        Call(owner, NameOf(op), Integers, 2);
        Call(types.Api, nameof(Vector128.AsDouble), Integers, 1);
    }

    /// <summary>Replaces the address of a double with that double in every lane.</summary>
    public void Broadcast()
    {
        il.Emit(OpCodes.Ldind_R8);
        il.Emit(OpCodes.Call, types.Api.GetMethod(nameof(Vector128.Create), [typeof(double)])!);
    }

    /// <summary>
    /// Replaces the mask on the stack with a 32-bit integer that has one bit for each lane.
    /// </summary>
    public void MaskBits()
    {
        Call(types.Api, nameof(Vector128.ExtractMostSignificantBits), Type, 1);
        il.Emit(OpCodes.Conv_U4);
    }

    /// <summary>Pushes the address of a lane, in the row that an argument points to.</summary>
    public void PushLaneAddress(short argument, LocalBuilder lane)
    {
        il.Emit(OpCodes.Ldarg, argument);
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Ldc_I4_3);
        il.Emit(OpCodes.Shl);
        il.Emit(OpCodes.Add);
    }

    /// <summary>Moves on by so many lanes, and goes back to the start unless that was all of them.</summary>
    public void EndLoop(LocalBuilder lane, int stride, short laneCountArgument, Label start)
    {
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Ldc_I4, stride);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, lane);
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Ldarg, laneCountArgument);
        il.Emit(OpCodes.Blt, start);
    }

    private static string NameOf(Op op) =>
        op switch
        {
            Op.Fma => nameof(Vector128.FusedMultiplyAdd),
            Op.Less => nameof(Vector128.LessThan),
            Op.LessOrEqual => nameof(Vector128.LessThanOrEqual),
            Op.Equal => nameof(Vector128.Equals),
            Op.Select => nameof(Vector128.ConditionalSelect),
            Op.And => nameof(Vector128.BitwiseAnd),
            Op.Or => nameof(Vector128.BitwiseOr),
            Op.Not => nameof(Vector128.OnesComplement),
            Op.ShiftRight => nameof(Vector128.ShiftRightLogical),
            _ => op.ToString(),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> MirrorBytes(Vector128<double> value) =>
        Vector128.Shuffle(value.AsByte(), Vector128.Create(MirrorLow, MirrorHigh).AsByte()).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> MirrorBytes(Vector256<double> value) =>
        Avx2.IsSupported
            ? Avx2.Shuffle(
                    value.AsByte(),
                    Vector256.Create(MirrorLow, MirrorHigh, MirrorLow, MirrorHigh).AsByte()
                )
                .AsDouble()
            : Vector256.Create(MirrorBytes(value.GetLower()), MirrorBytes(value.GetUpper()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> MirrorBytes(Vector512<double> value) =>
        Avx512BW.IsSupported
            ? Avx512BW
                .Shuffle(
                    value.AsByte(),
                    Vector512
                        .Create(
                            MirrorLow,
                            MirrorHigh,
                            MirrorLow,
                            MirrorHigh,
                            MirrorLow,
                            MirrorHigh,
                            MirrorLow,
                            MirrorHigh
                        )
                        .AsByte()
                )
                .AsDouble()
            : Vector512.Create(MirrorBytes(value.GetLower()), MirrorBytes(value.GetUpper()));

    /// <summary>
    /// The overload whose first parameter is this vector, and whose others are the same or a shift distance.
    /// </summary>
    private static MethodInfo Find((Type Owner, string Name, Type First, int Arity) wanted) =>
        wanted
            .Owner.GetMember(
                wanted.Name,
                MemberTypes.Method,
                BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic
            )
            .Cast<MethodInfo>()
            .Select(method =>
                method.IsGenericMethodDefinition
                    ? method.MakeGenericMethod(wanted.First.GenericTypeArguments)
                    : method
            )
            .First(method =>
                Array.ConvertAll(method.GetParameters(), parameter => parameter.ParameterType)
                    is var parameters
                && parameters.Length == wanted.Arity
                && parameters[0] == wanted.First
                && parameters.All(type => type == wanted.First || type == typeof(int) || type == typeof(byte))
            );

    private void AsIntegers(Action value) => Call(types.Api, nameof(Vector128.AsUInt64), value);

    private void Call(Type owner, string name, params Action[] operands)
    {
        foreach (var push in operands)
            push();
        Call(owner, name, Type, operands.Length);
    }

    private void Call(Type owner, string name, Type first, int arity) =>
        il.Emit(OpCodes.Call, Methods.GetOrAdd((owner, name, first, arity), Find));
}
