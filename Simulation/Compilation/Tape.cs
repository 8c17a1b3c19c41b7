using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Orleans.Sim.Simulation.Numerics;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// Straight-line arithmetic over registers: first the inputs, then the constants, then one for each step.
/// </summary>
internal sealed class Tape(int inputCount, double[] constants, Node[] steps, int[] outputs)
{
    public int InputCount => inputCount;

    public ReadOnlySpan<double> Constants => constants;

    public ReadOnlySpan<Node> Steps => steps;

    /// <summary>The register of each output.</summary>
    public ReadOnlySpan<int> Outputs => outputs;

    /// <summary>
    /// The first number of an <see cref="Op.Call"/> step is a position here, and not a register.
    /// </summary>
    public TapeCall[] Calls { get; init; } = [];

    public int FirstStepRegister => inputCount + constants.Length;

    /// <summary>The register of the constant +0, or -1 if there is none.</summary>
    public int ZeroRegister { get; } =
        MemoryMarshal.Cast<double, long>(constants.AsSpan()).IndexOf(0) is var found and >= 0
            ? inputCount + found
            : -1;

    public double[] NewRegisters()
    {
        var registers = new double[FirstStepRegister + steps.Length];
        constants.CopyTo(registers, inputCount);
        return registers;
    }

    /// <summary>Runs on registers from <see cref="NewRegisters"/>, whose inputs the caller has set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(double[] registers)
    {
        if (Calls.Length > 0)
        {
            RunWithCalls(registers);
            return;
        }

        var next = FirstStepRegister;
        foreach (var (op, a, b, c) in steps)
            registers[next++] = Real.Apply(op, registers[a], registers[b], registers[c]).Value;
    }

    public double[] Evaluate(ReadOnlySpan<double> inputs)
    {
        var registers = NewRegisters();
        inputs.CopyTo(registers);
        Run(registers);
        return Array.ConvertAll(outputs, register => registers[register]);
    }

    /// <summary>
    /// Records the same steps in another graph, with composite functions spelt out, and gives the outputs.
    /// <paramref name="leaf"/> stands in for each input and constant register.
    /// </summary>
    public Term[] Expand(Graph graph, Func<int, Term> leaf)
    {
        var registers = ExpandAll(graph, leaf);
        return Array.ConvertAll(outputs, register => registers[register]);
    }

    /// <summary>Does what <see cref="Expand"/> does, and gives every register.</summary>
    public List<Term> ExpandAll(Graph graph, Func<int, Term> leaf)
    {
        List<Term> registers = [.. Enumerable.Range(0, FirstStepRegister).Select(leaf)];
        foreach (var (op, a, b, c) in steps)
        {
            registers.Add(
                op == Op.Call
                    ? graph.AddCall(
                        Calls[a].Function,
                        Calls[a].Operands.Select(operand => registers[operand])
                    )
                : op >= Op.Exp ? PortableMath.Apply(op, registers[a], registers[b])
                : graph.Add(
                    op,
                    registers[a],
                    IsShift(op) ? constants[b - inputCount] : registers[b],
                    registers[c]
                )
            );
        }

        return registers;
    }

    /// <summary>Everything but the constants' values: tapes of one shape can share compiled code.</summary>
    public void DescribeShape(List<int> shape)
    {
        shape.AddRange(inputCount, constants.Length, steps.Length, outputs.Length);
        shape.AddRange(outputs);
        foreach (var (op, a, b, c) in steps)
            shape.AddRange((int)op, a, IsShift(op) ? (int)constants[b - inputCount] : b, c);
        foreach (var (function, operands) in Calls)
        {
            function.DescribeShape(shape);
            shape.AddRange([operands.Length, .. operands]);
        }
    }

    /// <summary>A shift's distance is part of its instruction, and not data.</summary>
    public static bool IsShift(Op op) => op is Op.ShiftLeft or Op.ShiftRight or Op.RotateLeft;

    /// <summary>The registers that the step in this register reads.</summary>
    public int[] OperandsOf(int register) =>
        steps[register - FirstStepRegister] switch
        {
            (Op.Call, var call, _, _) => Calls[call].Operands,
            var (_, a, b, c) => [a, b, c],
        };

    public bool IsCall(int register) =>
        register >= FirstStepRegister && steps[register - FirstStepRegister].Op == Op.Call;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunWithCalls(double[] registers)
    {
        var values = new double[Calls.Max(call => call.Operands.Length)];
        var next = FirstStepRegister;
        foreach (var (op, a, b, c) in steps)
        {
            if (op != Op.Call)
            {
                registers[next++] = Real.Apply(op, registers[a], registers[b], registers[c]).Value;
                continue;
            }

            var (function, operands) = Calls[a];
            for (var i = 0; i < operands.Length; i++)
                values[i] = registers[operands[i]];
            registers[next++] = function.Apply(values.AsSpan(0, operands.Length));
        }
    }
}
