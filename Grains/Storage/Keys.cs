using Orleans.Sim.Grains.Interfaces;

namespace Orleans.Sim.Grains.Storage;

internal static class Keys
{
    public static bool IsLegal(string? key) =>
        key is { Length: > 0 and <= 64 } && key.All(char.IsAsciiHexDigitLower);

    /// <summary>
    /// Back ends merge or reject keys with other characters, and a client may send anything.
    /// </summary>
    public static string Checked(string key) =>
        IsLegal(key)
            ? key
            : throw new RefusedException("An id is made of the digits 0 to 9 and the letters a to f.");
}
