using System.Reflection;

namespace Orleans.Sim.Client.Tests;

public sealed class PublicSurfaceTests
{
    /// <summary>The recorded surface is empty. Whatever is made public must be listed here, and can never be taken back.</summary>
    [Fact]
    public void No_assembly_of_the_tool_has_a_public_type_of_ours()
    {
        var assemblies = Directory.GetFiles(AppContext.BaseDirectory, "Orleans.Sim.*.dll")
            .Select(Path.GetFileNameWithoutExtension)
            .Where(name => !name.EndsWith(".Tests", StringComparison.Ordinal))
            .Select(Assembly.Load)
            .ToList();

        Assert.Equal(6, assemblies.Count);
        Assert.DoesNotContain(
            assemblies.SelectMany(assembly => assembly.GetExportedTypes()),
            type => !type.FullName.StartsWith("OrleansCodeGen", StringComparison.Ordinal));
    }
}
