using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Points;

/// <summary>
/// What was observed at one time. Counts that were repeated at a time make several censuses.
/// </summary>
/// <param name="Time">The model's time.</param>
/// <param name="WrittenTime">As the table has it.</param>
/// <param name="Values">One for each line of <c>observe</c>, or NaN where no count was made.</param>
/// <param name="Rows">The table's row of each value.</param>
internal sealed record Census(double Time, string WrittenTime, double[] Values, int[] Rows);

/// <summary>A study's <c>data</c>.</summary>
/// <param name="Table">The table's path, as the study gives it.</param>
/// <param name="TimeColumn">The name of its column of times.</param>
/// <param name="Lines">Each observed column, with the draw that gives it.</param>
/// <param name="Censuses">At least one, in order of time.</param>
internal sealed record CensusData(
    string Table,
    string TimeColumn,
    IReadOnlyList<Formula> Lines,
    IReadOnlyList<Census> Censuses
)
{
    /// <summary>What the table calls the model's time 0. It is 0 if the table has dates.</summary>
    public double Start { get; init; }

    /// <summary>If the table has dates, what they became, such as "days since 2020-03-01".</summary>
    public string? DateScale { get; init; }

    public double LatestTime => Censuses[^1].Time;

    /// <summary>Such as "seen = 9 in row 3 of counts.csv (day 17.5)".</summary>
    public string Describe(int census, int line) =>
        $"{Lines[line].Name} = {Numbers.Exact(Censuses[census].Values[line])} in {DescribeRow(census, line)}";

    public string DescribeRow(int census, int? line = null)
    {
        var rows = Censuses[census].Rows;
        return $"row {(line is null ? rows.Max() : rows[line.Value])} of {Table} ({TimeColumn} "
            + $"{Censuses[census].WrittenTime})";
    }

    public void WriteDigest(BinaryWriter writer)
    {
        writer.WriteList(Lines, line => writer.Write($"{line.Value}"));
        writer.WriteList(Censuses, census => writer.WriteNumbers([census.Time, .. census.Values]));
    }
}
