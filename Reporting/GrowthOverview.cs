using Orleans.Sim.Simulation.Analysis.Growth;
using Orleans.Sim.Simulation.Models;
using Orleans.Sim.Simulation.Points;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting;

/// <summary>What a person reads of a point's growth when rare.</summary>
internal static class GrowthOverview
{
    private const int MostElasticities = 5;

    /// <summary>For separate species that share no life cycle, the invasion rates say it all.</summary>
    public static bool IsOfInterest(Setup setup, GrowthWhenRare growth) =>
        setup.Model.Kind == ModelKind.Step
        || setup.Model.Arrays.Count > 0
        || growth.StableShares.Count(share => share > 0) > 1 && growth.DampingRatio > 1;

    public static string Sentence(GrowthWhenRare? growth)
    {
        if (growth is null)
            return "no growth rate when rare: the empty state is no equilibrium, or has no single finite slope";
        var trend =
            growth.Rate > 0 ? "grows"
            : growth.Rate < 0 ? "declines"
            : "stays level";
        return $"{trend} when rare, with lambda = {Numbers.Rounded(growth.Lambda, 4)}";
    }

    public static (string[] Header, List<string[]> Rows, List<string> Lines) Table(
        string[] species,
        GrowthWhenRare? growth
    )
    {
        if (growth is null)
            return ([], [], [$"There is {Sentence(growth)}."]);
        List<string> lines = [$"The population {Sentence(growth)} for one unit of time."];
        var largest = growth
            .Sensitivities.Where(each => Math.Abs(each.Elasticity) > 0)
            .OrderByDescending(each => Math.Abs(each.Elasticity))
            .Take(MostElasticities)
            .Select(each => $"{each.Parameter} {Numbers.Rounded(each.Elasticity, 3)}")
            .ToList();
        if (largest.Count > 0)
            lines.Add($"The largest elasticities of lambda: {string.Join(", ", largest)}.");
        if (growth.StableShares.Length > Overview.MostRows)
            lines.Add($"Shown: the first {Overview.MostRows} of {species.Length:N0} species.");
        var rows = growth
            .StableShares.Take(species.Length > 1 ? Overview.MostRows : 0)
            .Select(
                (share, i) =>
                    new[]
                    {
                        species[i],
                        Numbers.Rounded(share, 4),
                        Numbers.Rounded(growth.ReproductiveValues[i], 4),
                    }
            );
        return (["species", "stable share", "reproductive value"], [.. rows], lines);
    }
}
