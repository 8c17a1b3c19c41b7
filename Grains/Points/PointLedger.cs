using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Simulation;
using Orleans.Sim.Simulation.Summaries;

namespace Orleans.Sim.Grains.Points;

/// <summary>Replicates <paramref name="From"/> up to, but not including, <paramref name="To"/>.</summary>
internal readonly record struct ReplicateRange(long From, long To)
{
    public long Count => To - From;
}

/// <summary>
/// All that is known of a point, and its stored record: summaries of ranges, which may overlap. An answer is
/// made only from a chain of ranges that meet end to end, so a range that arrives twice, or late, can never
/// be counted twice.
/// </summary>
internal sealed class PointLedger
{
    private readonly List<Piece> pieces = [];

    /// <summary>
    /// The lowest failure seen, and where its range began. Replicates between the two are known to finish.
    /// </summary>
    private (ReplicateFailure Failure, long RangeFrom)? failed;

    /// <summary>The studies that have asked for this point.</summary>
    private readonly SortedSet<string> studies = new(StringComparer.Ordinal);

    /// <summary>Rises with each change that is worth storing.</summary>
    public long Changes { get; private set; }

    public bool IsUnused => studies.Count == 0;

    public int PieceCount => pieces.Count;

    public long SummaryBytes => pieces.Sum(piece => (long)piece.Summary.Length);

    /// <summary>
    /// The replicates that must be run to answer for <paramref name="replicates"/>: fewer, if one of them
    /// fails.
    /// </summary>
    public long Needed(long replicates) =>
        failed is var (failure, from) && failure.Replicate < replicates ? from : replicates;

    public PointAnswer? AnswerFor(long replicates)
    {
        var needed = Needed(replicates);
        var whole = pieces.Find(piece => piece.IsAnswer && piece.Range == new ReplicateRange(0, needed));
        if (needed < replicates)
            return needed == 0 || whole is not null ? new(null, failed!.Value.Failure) : null;
        return whole is null ? null : new(whole.Summary, null);
    }

    /// <summary>The summary of the longest stretch of these replicates that has been merged.</summary>
    public PointAnswer? AnswerSoFar(long replicates) =>
        Chain(replicates, pieces).MaxBy(piece => piece.Range.Count) is { } longest
            ? new(longest.Summary, null)
            : null;

    public bool IsUsedBy(string studyId) => studies.Contains(studyId);

    public void AddStudy(string id) => Changes += studies.Add(id) ? 1 : 0;

    public void RemoveStudy(string id) => Changes += studies.Remove(id) ? 1 : 0;

    public void Add(long from, long count, PointAnswer answer)
    {
        Changes++;
        if (answer.Failure is not { } failure)
            pieces.Add(new(new(from, from + count), answer.Summary!, IsAnswer: false));
        else if (failed is null || failure.Replicate < failed.Value.Failure.Replicate)
            failed = (failure, from);
    }

    /// <summary>
    /// What is missing below <paramref name="end"/>, in order, if the <paramref name="promised"/> ranges
    /// arrive.
    /// </summary>
    public List<ReplicateRange> Gaps(long end, IEnumerable<ReplicateRange> promised)
    {
        List<ReplicateRange> gaps = [];
        long reached = 0;
        var chain = Chain(
            end,
            [.. pieces, .. promised.Select(range => new Piece(range, [], IsAnswer: false))]
        );
        foreach (var piece in chain)
        {
            if (piece.Range.From > reached)
                gaps.Add(new(reached, piece.Range.From));
            reached = piece.Range.To;
        }

        if (end > reached)
            gaps.Add(new(reached, end));
        return gaps;
    }

    public long DoneOf(long replicates) => Chain(replicates, pieces).Sum(piece => piece.Range.Count);

    /// <summary>
    /// Merges neighbours below <paramref name="end"/>. If they then reach from 0 to the end, that summary is
    /// an answer, and is kept apart from later ones, since a merged summary cannot be cut back to fewer
    /// replicates.
    /// </summary>
    public void Settle(long end)
    {
        var chain = Chain(end, pieces);
        for (int first = 0, last; first < chain.Count; first = last + 1)
        {
            for (last = first; last + 1 < chain.Count && chain[last].Range.To == chain[last + 1].Range.From; )
                last++;
            var run = chain[first..(last + 1)];
            var range = new ReplicateRange(run[0].Range.From, run[^1].Range.To);
            if (run is [{ IsAnswer: true }])
                continue;
            var merged = Summary.Merge([.. run.Select(piece => piece.Summary)]);

            // More replicates can move a quantile or shrink the spread, so that old bins no longer suffice.
            if (range == new ReplicateRange(0, end) && Summary.IsTooCoarse(merged))
            {
                pieces.RemoveAll(piece => piece.Range.To <= end && Summary.LacksLinearBins(piece.Summary));
                continue;
            }

            pieces.RemoveAll(piece =>
                !piece.IsAnswer && piece.Range.From >= range.From && piece.Range.To <= range.To
            );
            pieces.Add(new(range, merged, IsAnswer: range == new ReplicateRange(0, end)));
            Changes += pieces[^1].IsAnswer ? 1 : 0;
        }
    }

    public byte[] ToBytes() => Binary.WriteLarge(Write);

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(studies, writer.Write);
        writer.WriteList(pieces, piece =>
        {
            writer.WriteCount(piece.Range.From);
            writer.WriteCount(piece.Range.To);
            writer.WriteBlock(piece.Summary);
            writer.Write(piece.IsAnswer);
        });
        writer.Write(failed is not null);
        if (failed is var ((replicate, reason), from))
        {
            writer.WriteCount(replicate);
            writer.Write(reason);
            writer.WriteCount(from);
        }
    }

    /// <summary>A summary whose quantiles are too coarse counts as missing.</summary>
    public static PointLedger FromBytes(byte[]? bytes) => bytes is null ? new() : Binary.Read(bytes, reader =>
            {
                var ledger = new PointLedger();
                ledger.studies.UnionWith(reader.ReadList(reader.ReadString));
                ledger.pieces.AddRange(
                    reader.ReadList(() =>
                        new Piece(
                            new(reader.ReadCount(), reader.ReadCount()),
                            reader.ReadBlock(),
                            reader.ReadBoolean()
                        )
                    )
                );
                ledger.pieces.RemoveAll(piece => Summary.IsTooCoarse(piece.Summary));
                ledger.failed = reader.ReadBoolean()
                    ? (new(reader.ReadCount(), reader.ReadString()), reader.ReadCount())
                    : null;
                return ledger;
            });

    /// <summary>
    /// Disjoint pieces below <paramref name="end"/>, in order: at each step the earliest, and of those the
    /// longest.
    /// </summary>
    private static List<Piece> Chain(long end, List<Piece> candidates)
    {
        // A cheap point never has more than one.
        if (candidates.Count <= 1)
            return candidates is [var only] && only.Range.To <= end ? [only] : [];
        List<Piece> chain = [];
        foreach (
            var piece in candidates
                .Where(piece => piece.Range.To <= end)
                .OrderBy(piece => (piece.Range.From, -piece.Range.To, !piece.IsAnswer))
        )
        {
            if (chain.Count == 0 || piece.Range.From >= chain[^1].Range.To)
                chain.Add(piece);
        }

        return chain;
    }

    private sealed record Piece(ReplicateRange Range, byte[] Summary, bool IsAnswer);
}
