using System.Runtime.CompilerServices;
using Orleans.Sim.Simulation.Compilation;
using Orleans.Sim.Simulation.Models;

namespace Orleans.Sim.Simulation.Engines.Gillespie;

/// <summary>
/// Keeps the rates of one running replicate, and picks among them. A total is NaN if any rate is negative.
/// </summary>
internal abstract class EventPicker(double[] registers)
{
    /// <summary>Those of the rates' tape. The first are the state.</summary>
    public double[] Registers => registers;

    /// <summary>The total rate in any state.</summary>
    public abstract double Total();

    /// <summary>Says that only these species have changed since the last total.</summary>
    public virtual void NoteChanged(ReadOnlySpan<Amount> changes) { }

    /// <summary>The total rate after the changes that were just noted.</summary>
    public virtual double TotalAfter(ReadOnlySpan<Amount> changes) => Total();

    /// <summary>
    /// The first event whose running sum passes <paramref name="pick"/>, so never one of rate zero.
    /// </summary>
    public abstract int Pick(double pick);
}

/// <summary>Computes every rate at every event, as the kernel does.</summary>
internal class RunningSums(RateTable rates) : EventPicker(rates.Tape.NewRegisters())
{
    private readonly Tape tape = rates.Tape;
    private readonly int count = rates.Events.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Total()
    {
        RunTape();
        for (var index = 0; index < count; index++)
        {
            if (Registers[tape.Outputs[RateTable.ProductOutput(index)]] < 0)
                return double.NaN;
        }

        return Registers[tape.Outputs[^1]];
    }

    public override int Pick(double pick)
    {
        var index = 0;
        while (!(pick < Registers[tape.Outputs[RateTable.SumOutput(index)]]))
            index++;
        return index;
    }

    protected virtual void RunTape() => tape.Run(Registers);
}
