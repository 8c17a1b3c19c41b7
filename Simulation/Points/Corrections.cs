using Orleans.Sim.Simulation.Points.Rounding;

namespace Orleans.Sim.Simulation.Points;

/// <summary>A mended fault, and the points whose stored results it could have made wrong.</summary>
/// <param name="Name">It is hashed into those points' keys, so it must never change.</param>
/// <param name="Affects">Must depend on the point alone, and be cheap: it is asked for every key.</param>
internal sealed record Correction(string Name, Func<Point, bool> Affects);

/// <summary>
/// A point that a correction affects gets a new key, so it is computed again while all others are reused.
/// Its random streams and its study's id stay as they were.
/// </summary>
internal static class Corrections
{
    /// <summary>Those that hold for every engine. New ones go at the end.</summary>
    private static readonly Correction[] All =
    [
        new("times on paper", point => point.PaperTimes is not null),
        new("zero on paper", Residues.MayChangeResults),
        // 'record' turns 'stop: all' into never, so nothing else in the key tells that this is asked for.
        new("all lost", point => point.Setup is { KeepsAllLost: true, Stop: StopRule.Never }),
    ];

    /// <summary>What the point's key gains: nothing, for most points.</summary>
    public static byte[] KeyPart(Point point)
    {
        List<string> names = [];
        foreach (var correction in All)
        {
            if (correction.Affects(point))
                names.Add(correction.Name);
        }

        if (point.Setup.Engine.CorrectionOf(point) is { } own)
            names.Add(own);
        return System.Text.Encoding.UTF8.GetBytes(string.Join(';', names));
    }
}
