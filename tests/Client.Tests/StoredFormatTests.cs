using Orleans.Sim.Tests;

namespace Orleans.Sim.Client.Tests;

/// <summary>Each folder of Fixtures has a store that a release wrote, its studies and their tables. Never write one again.</summary>
public sealed class StoredFormatTests
{
    [Theory]
    [InlineData("format-1", "sampled", 4)]
    [InlineData("format-1", "path", 0)]
    [InlineData("format-1", "exact", 0)]
    public async Task An_earlier_store_opens_whole(string format, string study, int exitCode)
    {
        var fixture = Path.Combine(AppContext.BaseDirectory, "Fixtures", format);
        using var scratch = new Scratch();
        foreach (var name in new[] { "store.db", $"{study}.yaml" })
            File.Copy(Path.Combine(fixture, name), scratch[name]);

        (await Tool.Run(scratch.Root, $"run {study}.yaml --store . --out out")).Expect(exitCode);

        Assert.Equal(0, Tool.Computed(scratch["out"]));
        Assert.Equal(Tool.Tables(Path.Combine(fixture, study)), Tool.Tables(scratch["out"]));
    }
}
