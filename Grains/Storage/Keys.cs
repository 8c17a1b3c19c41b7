using System.Buffers;
using Orleans.Sim.Grains.Interfaces;

namespace Orleans.Sim.Grains.Storage;

internal static class Keys
{
    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789abcdef");

    public static bool IsLegal(string? key) =>
        key is { Length: > 0 and <= 64 } && !key.AsSpan().ContainsAnyExcept(Digits);

    /// <summary>
    /// Back ends merge or reject keys with other characters, and a client may send anything.
    /// </summary>
    public static string Checked(string key) =>
        IsLegal(key)
            ? key
            : throw new RefusedException("An id is made of the digits 0 to 9 and the letters a to f.");
}
