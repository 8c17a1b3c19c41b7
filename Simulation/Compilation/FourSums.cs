using System.Numerics;
using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Compilation;

/// <summary>
/// Running sums for four vectors of lanes. Two of these keep a processor busy while each sum waits for its
/// last addition. The JIT keeps a struct in registers only if it has at most four fields.
/// </summary>
internal unsafe struct FourSums
{
    private Vector<double> first;
    private Vector<double> second;
    private Vector<double> third;
    private Vector<double> fourth;

    public static int Lanes => 4 * Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector<double> weight, double* row)
    {
        var values = (Vector<double>*)row;
        first = Vector.FusedMultiplyAdd(weight, values[0], first);
        second = Vector.FusedMultiplyAdd(weight, values[1], second);
        third = Vector.FusedMultiplyAdd(weight, values[2], third);
        fourth = Vector.FusedMultiplyAdd(weight, values[3], fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct(Vector<double> weight, double* row, double* otherRow)
    {
        var values = (Vector<double>*)row;
        var others = (Vector<double>*)otherRow;
        first = Vector.FusedMultiplyAdd(weight, values[0] * others[0], first);
        second = Vector.FusedMultiplyAdd(weight, values[1] * others[1], second);
        third = Vector.FusedMultiplyAdd(weight, values[2] * others[2], third);
        fourth = Vector.FusedMultiplyAdd(weight, values[3] * others[3], fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void StoreTo(double* row)
    {
        var sums = (Vector<double>*)row;
        sums[0] = first;
        sums[1] = second;
        sums[2] = third;
        sums[3] = fourth;
    }
}
