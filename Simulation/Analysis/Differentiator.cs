using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Analysis;

/// <summary>Runs a tape with the exact derivative of each step by each input (forward mode). One instance serves one thread.</summary>
internal sealed class Differentiator
{
    private readonly Tape tape;
    private readonly double[] values, magnitudes, slopes;

    public Differentiator(Tape tape)
    {
        (this.tape, values) = (tape, tape.NewRegisters());
        magnitudes = Array.ConvertAll(values, Math.Abs);
        slopes = new double[values.Length * tape.InputCount];
        for (var i = 0; i < tape.InputCount; i++)
            slopes[(i * tape.InputCount) + i] = 1;
    }

    public double Value(int output) => values[tape.Outputs[output]];

    public double Slope(int output, int input) => slopes[(tape.Outputs[output] * tape.InputCount) + input];

    /// <summary>The size of the terms that made an output, before they cancelled: its rounding error is at most 2^-53 of this.</summary>
    public double Magnitude(int output) => magnitudes[tape.Outputs[output]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<double> inputs)
    {
        var (count, next) = (tape.InputCount, tape.FirstStepRegister);
        for (var i = 0; i < count; i++)
            (values[i], magnitudes[i]) = (inputs[i], Math.Abs(inputs[i]));
        foreach (var (op, a, b, c) in tape.Steps)
        {
            var value = values[next] = Real.Apply(op, values[a], values[b], values[c]).Value;
            var (byA, byB, byC) = Partials(op, values[a], values[b], value);
            for (var i = 0; i < count; i++)
            {
                slopes[(next * count) + i] =
                    Times(byA, slopes[(a * count) + i]) + Times(byB, slopes[(b * count) + i]) + Times(byC, slopes[(c * count) + i]);
            }

            magnitudes[next++] = Math.Abs(value)
                + Times(Math.Abs(byA), magnitudes[a]) + Times(Math.Abs(byB), magnitudes[b]) + Times(Math.Abs(byC), magnitudes[c]);
        }
    }

    /// <summary>What has no effect has none even if it is infinite or undefined, as the branch that an 'if' did not take may be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Times(double a, double b) => a * b is var product && double.IsNaN(product) && (a == 0 || b == 0) ? 0 : product;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double A, double B, double C) Partials(Op op, double a, double b, double value) => op switch
    {
        Op.Add => (1, 1, 0),
        Op.Subtract => (1, -1, 0),
        Op.Multiply => (b, a, 0),
        Op.Divide => (1 / b, -value / b, 0),
        _ => RarerPartials(op, a, b, value),
    };

    private static (double A, double B, double C) RarerPartials(Op op, double a, double b, double value) => op switch
    {
        Op.Fma => (b, a, 1),
        Op.Negate => (-1, 0, 0),
        Op.Abs => (a < 0 ? -1 : 1, 0, 0),
        Op.Sqrt => (0.5 / value, 0, 0),
        Op.Min or Op.Max => value == a ? (1, 0, 0) : (0, 1, 0),
        Op.Select => BitConverter.DoubleToUInt64Bits(a) != 0 ? (0, 1, 0) : (0, 0, 1),
        Op.Exp => (value, 0, 0),
        Op.Log => (1 / a, 0, 0),
        Op.Log10 => (1 / (a * PortableMath.Ln10), 0, 0),
        Op.Sin => (Real.Apply(Op.Cos, a, 0, 0).Value, 0, 0),
        Op.Cos => (-Real.Apply(Op.Sin, a, 0, 0).Value, 0, 0),
        Op.Tanh => (1 - (value * value), 0, 0),
        Op.Pow => (Times(b, value == 0 ? PortableMath.Pow(a, b - 1) : value / a), Times(value, PortableMath.Log(Math.Abs(a))), 0),
        Op.Mod => (1, -Math.Round((a - value) / b), 0),

        // The rest are steps, masks and bits, which are flat wherever they have a slope at all.
        _ => (0, 0, 0),
    };
}
