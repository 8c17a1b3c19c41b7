using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// A constant, or a value in a <see cref="Graph"/>. Arithmetic on constants is done at once.
/// </summary>
internal readonly struct Term : IReal<Term>
{
    /// <summary>
    /// Larger whole powers go through the logarithm, which loses less than so many products would.
    /// </summary>
    private const int LargestMultipliedPower = 64;

    /// <summary>
    /// A constant's power costs nothing at run time, so past a square it takes the more accurate way.
    /// </summary>
    private const int LargestConstantPower = 2;

    public Term(Graph graph, int id)
    {
        Graph = graph;
        Id = id;
    }

    private Term(double value) => Value = value;

    public Graph? Graph { get; }

    public int Id { get; }

    /// <summary>The value of a constant.</summary>
    public double Value { get; }

    public bool IsConstant => Graph is null;

    public Op Op => Graph?.NodeOf(this).Op ?? Op.Constant;

    public Bounds Bounds => Graph?.BoundsOf(this) ?? new(Value, Value);

    public (Term A, Term B, Term C) Operands => Graph?.OperandsOf(this) ?? default;

    public static implicit operator Term(double value) => new(value);

    public static Term operator +(Term a, Term b) => Apply(Op.Add, a, b);

    public static Term operator -(Term a, Term b) => Apply(Op.Subtract, a, b);

    public static Term operator *(Term a, Term b) => Apply(Op.Multiply, a, b);

    public static Term operator /(Term a, Term b) => Apply(Op.Divide, a, b);

    public static Term operator -(Term a) => Apply(Op.Negate, a);

    public static Term operator &(Term a, Term b) => Apply(Op.And, a, b);

    public static Term operator |(Term a, Term b) => Apply(Op.Or, a, b);

    public static Term operator ^(Term a, Term b) => Apply(Op.Xor, a, b);

    public static Term operator ~(Term a) => Apply(Op.Not, a);

    public static Term operator <<(Term a, int distance) => Apply(Op.ShiftLeft, a, distance);

    public static Term operator >>(Term a, int distance) => Apply(Op.ShiftRight, a, distance);

    public static Term Fma(Term a, Term b, Term c) => Apply(Op.Fma, a, b, c);

    public static Term AddBits(Term a, Term b) => Apply(Op.AddBits, a, b);

    public static Term MirrorBytes(Term a) => Apply(Op.MirrorBytes, a);

    public static Term Abs(Term a) => Apply(Op.Abs, a);

    public static Term Floor(Term a) => Apply(Op.Floor, a);

    public static Term Less(Term a, Term b) => Apply(Op.Less, a, b);

    public static Term LessOrEqual(Term a, Term b) => Apply(Op.LessOrEqual, a, b);

    public static Term Equal(Term a, Term b) => Apply(Op.Equal, a, b);

    public static Term Select(Term mask, Term then, Term otherwise) =>
        Apply(Op.Select, mask, then, otherwise);

    /// <summary>Unlike a minimum, it gives <paramref name="b"/> if either is NaN, and is one instruction.</summary>
    public static Term Lesser(Term a, Term b) => Select(Less(a, b), a, b);

    /// <summary>1 where the mask is set and 0 elsewhere: how users' expressions see a condition.</summary>
    public static Term Indicator(Term mask) => Select(mask, 1, 0);

    public static Term Apply(Op op, Term a, Term b = default, Term c = default)
    {
        if ((a.Graph ?? b.Graph ?? c.Graph) is not { } graph)
            return op == Op.Pow && WholePower(a, b) is { } power
                ? power
                : Real.Apply(op, a.Value, b.Value, c.Value).Value;
        return Simplify(op, a, b, c) ?? graph.Add(op, a, b, c);
    }

    public static Term Call(TapeFunction function, params Term[] operands) =>
        Array.Find(operands, operand => !operand.IsConstant).Graph is { } graph
            ? graph.AddCall(function, operands)
            : function.Apply(Array.ConvertAll(operands, operand => operand.Value));

    /// <summary>A mask of where all the masks are set. Those that are constant cost nothing.</summary>
    public static Term All(params ReadOnlySpan<Term> masks)
    {
        Term all = Real.Mask(true);
        foreach (var mask in masks)
            all =
                all.IsConstant ? Select(all, mask, 0)
                : mask.IsConstant ? Select(mask, all, 0)
                : all & mask;
        return all;
    }

    public static Term Sqrt(Term a) => Apply(Op.Sqrt, a);

    public static Term Exp(Term a) => Apply(Op.Exp, a);

    public static Term Log(Term a) => Apply(Op.Log, a);

    /// <summary>A mask of where this is neither infinite nor NaN.</summary>
    public Term IsFinite() => Less(Abs(this), double.PositiveInfinity);

    /// <summary>A mask of where this is not zero.</summary>
    public Term IsTrue() =>
        Op == Op.Select && Operands.B.Is(1) && Operands.C.Is(0) ? Operands.A : ~Equal(this, 0);

    public bool Is(double value) => IsConstant && Value == value;

    public bool IsSameAs(Term other) => Graph == other.Graph && Id == other.Id && Bits == other.Bits;

    private ulong Bits => BitConverter.DoubleToUInt64Bits(Value);

    private static Term? Simplify(Op op, Term a, Term b, Term c) =>
        op switch
        {
            Op.Add or Op.Subtract when b.Is(0) => a,
            Op.Add when a.Is(0) => b,
            Op.Multiply or Op.Divide when b.Is(1) => a,
            Op.Multiply when a.Is(1) => b,
            Op.Multiply when (a.Is(0) && b.Bounds.IsFinite) || (b.Is(0) && a.Bounds.IsFinite) => 0,
            Op.Divide when b.IsConstant && double.IsInfinity(b.Value) && a.Bounds.IsFinite => 0,
            Op.Select when a.IsConstant => a.Bits != 0 ? b : c,
            Op.Select when b.IsSameAs(c) => b,
            Op.Select when a.Op == Op.Not => Select(a.Operands.A, c, b),
            Op.Or when a.IsConstant && a.Bits == 0 => b,
            Op.Or when b.IsConstant && b.Bits == 0 => a,
            Op.Not when a.Op == Op.Not => a.Operands.A,
            Op.Pow when (a.Graph ?? b.Graph)!.RoundsAsConstants => PowerAsOfConstants(a, b),
            Op.Pow => WholePower(a, b),
            _ => null,
        };

    private static Term PowerAsOfConstants(Term x, Term exponent)
    {
        var power = (x.Graph ?? exponent.Graph)!.Add(Op.Pow, x, exponent, default);
        for (var whole = -LargestConstantPower; whole <= LargestConstantPower; whole++)
            power = Select(Equal(exponent, whole), WholePower(x, whole)!.Value, power);
        return power;
    }

    private static Term? WholePower(Term x, Term exponent)
    {
        if (
            !exponent.IsConstant
            || !double.IsInteger(exponent.Value)
            || Math.Abs(exponent.Value) > LargestMultipliedPower
        )
            return null;
        if (x.IsConstant && Math.Abs(exponent.Value) > LargestConstantPower)
            return null;

        Term product = 1;
        for (var rest = (int)Math.Abs(exponent.Value); rest > 0; rest /= 2, x *= x)
            product = rest % 2 == 1 ? product * x : product;
        return exponent.Value < 0 ? 1 / product : product;
    }
}
