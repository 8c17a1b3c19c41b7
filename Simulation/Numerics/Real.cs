using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Numerics;

/// <summary>A double, and the meaning of every <see cref="Op"/>.</summary>
internal readonly struct Real(double value) : IReal<Real>
{
    public double Value => value;

    public ulong Bits => BitConverter.DoubleToUInt64Bits(value);

    public static implicit operator Real(double value) => new(value);

    public static Real operator +(Real a, Real b) => a.Value + b.Value;

    public static Real operator -(Real a, Real b) => a.Value - b.Value;

    public static Real operator *(Real a, Real b) => a.Value * b.Value;

    public static Real operator /(Real a, Real b) => a.Value / b.Value;

    public static Real operator -(Real a) => -a.Value;

    public static Real operator &(Real a, Real b) => FromBits(a.Bits & b.Bits);

    public static Real operator |(Real a, Real b) => FromBits(a.Bits | b.Bits);

    public static Real operator ~(Real a) => FromBits(~a.Bits);

    public static Real operator <<(Real a, int distance) => FromBits(a.Bits << distance);

    public static Real operator >>(Real a, int distance) => FromBits(a.Bits >> distance);

    public static double FromBits(ulong bits) => BitConverter.UInt64BitsToDouble(bits);

    public static Real Fma(Real a, Real b, Real c) => Math.FusedMultiplyAdd(a.Value, b.Value, c.Value);

    public static Real Abs(Real a) => Math.Abs(a.Value);

    public static Real Floor(Real a) => Math.Floor(a.Value);

    public static Real Less(Real a, Real b) => Mask(a.Value < b.Value);

    public static Real Equal(Real a, Real b) => Mask(a.Value == b.Value);

    public static Real Select(Real mask, Real then, Real otherwise) => mask.Bits != 0 ? then : otherwise;

    public static double Mask(bool holds) => FromBits(holds ? ulong.MaxValue : 0);

    public static Real AddBits(Real a, Real b) => FromBits(a.Bits + b.Bits);

    /// <summary>
    /// Byte 7 moves to byte 6 and leaves 0 behind, and bytes 0 to 5 are reversed. So the low 52 bits lead
    /// with those that trailed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Real MirrorBytes(Real a) =>
        FromBits((BinaryPrimitives.ReverseEndianness(a.Bits) >> 16) | (a.Bits >> 56 << 48));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Real Apply(Op op, Real a, Real b, Real c) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Fma => Fma(a, b, c),
            Op.Negate => -a,
            Op.Abs => Abs(a),
            Op.Sqrt => Math.Sqrt(a.Value),
            Op.Floor => Floor(a),
            Op.Ceiling => Math.Ceiling(a.Value),
            Op.Min => Math.Min(a.Value, b.Value),
            Op.Max => Math.Max(a.Value, b.Value),
            Op.Less => Less(a, b),
            Op.LessOrEqual => Mask(a.Value <= b.Value),
            Op.Equal => Equal(a, b),
            Op.Select => Select(a, b, c),
            Op.And => a & b,
            Op.Or => a | b,
            Op.Xor => FromBits(a.Bits ^ b.Bits),
            Op.Not => ~a,
            Op.AddBits => AddBits(a, b),
            Op.ShiftLeft => a << (int)b.Value,
            Op.ShiftRight => a >> (int)b.Value,
            Op.RotateLeft => FromBits(BitOperations.RotateLeft(a.Bits, (int)b.Value)),
            Op.MirrorBytes => MirrorBytes(a),
            _ => PortableMath.Apply(op, a, b),
        };
}
