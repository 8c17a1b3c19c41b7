using System.Runtime.CompilerServices;

namespace Orleans.Sim.Simulation.Summaries;

/// <summary>Sorts with no comparisons, whose outcomes a processor cannot predict.</summary>
internal static class RadixSort
{
    private const int DigitBits = 7;
    private const int Digits = 1 << DigitBits;

    /// <summary>
    /// Gives the words in the order of their highest 21 bits, at the start of <paramref name="room"/>. It
    /// changes <paramref name="words"/>.
    /// </summary>
    public static Span<ulong> ByHighBits(Span<ulong> words, Span<ulong> room)
    {
        var sorted = room[..words.Length];
        ByDigit(words, sorted, 64 - (3 * DigitBits));
        ByDigit(sorted, words, 64 - (2 * DigitBits));
        ByDigit(words, sorted, 64 - DigitBits);
        return sorted;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ByDigit(ReadOnlySpan<ulong> from, Span<ulong> to, int shift)
    {
        Span<int> places = stackalloc int[Digits];
        foreach (var word in from)
            places[(int)(word >> shift) & (Digits - 1)]++;
        var place = 0;
        for (var digit = 0; digit < Digits; digit++)
        {
            var count = places[digit];
            places[digit] = place;
            place += count;
        }

        foreach (var word in from)
            to[places[(int)(word >> shift) & (Digits - 1)]++] = word;
    }
}
