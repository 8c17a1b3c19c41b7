using Orleans.Sim.Simulation.Models;

namespace Orleans.Sim.Reporting;

/// <summary>Parts of a model, written as a model file would have them.</summary>
internal static class ModelText
{
    public static string Of(ModelEvent each, Model model)
    {
        var right = each.Needs.Concat(each.Changes)
            .GroupBy(amount => amount.Species, (species, amounts) => new Amount(species, amounts.Sum(amount => amount.Count)));
        return $"{Side(each.Needs)} -> {Side(right)} @ {each.Rate}";

        string Side(IEnumerable<Amount> amounts) => string.Join(" + ", amounts
            .Where(amount => amount.Count > 0)
            .Select(amount => (amount.Count == 1 ? "" : $"{amount.Count} ") + model.Species[amount.Species].Name)
            .DefaultIfEmpty("0"));
    }
}
