namespace Orleans.Sim.Simulation.Engines.Stepping;

/// <summary>
/// Lanes that each have a <see cref="ScalarStep"/> of their own. There is usually one. An engine whose steps
/// mostly wait for memory can have several, and take their steps in turns.
/// </summary>
internal class ScalarLanes(params ScalarStep[] steps)
{
    public ScalarStep[] Steps => steps;

    /// <summary>Takes a step in the first lanes, and gives a bit for each whose step gave true.</summary>
    public virtual ulong Take(int lanes) => steps[0].Take() ? 1UL : 0;

    public virtual void Swap(int from, int to) => (steps[from], steps[to]) = (steps[to], steps[from]);
}
