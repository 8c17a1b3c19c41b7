namespace Orleans.Sim.Simulation.Studies;

/// <summary>A point of a study with what was found there: a summary, or else a failure.</summary>
internal sealed record PointResult(long Index, StudyPoint Point, Summary? Summary, Failure? Failure)
{
    public IReadOnlyList<Outcome> Outcomes { get; } = Summary?.Outcomes(Point) ?? [];
}
