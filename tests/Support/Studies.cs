using System.Text;

namespace Orleans.Sim.Tests;

internal static class TestStudies
{
    /// <summary>Reads this text as a file called study.yaml that has no neighbours.</summary>
    public static Simulation.Studies.Study Read(string yaml, Simulation.Studies.Overrides? overrides = null) =>
        Simulation.Studies.StudyReader.Read(
            new("study.yaml", Encoding.UTF8.GetBytes(yaml), overrides ?? new(), new Dictionary<string, byte[]>()));
}
