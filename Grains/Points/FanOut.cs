using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Observing;
using Orleans.Sim.Grains.Replicates;

namespace Orleans.Sim.Grains.Points;

/// <summary>
/// Keeps ranges out for one point until its orders are met, and enters their answers in the ledger.
/// It runs on its grain's scheduler, so nothing here is concurrent.
/// </summary>
internal sealed class FanOut(
    PointLedger ledger,
    RangePlacement placement,
    Instruments instruments,
    TimeProvider clock
)
{
    /// <summary>Bounds the memory that unmerged summaries take between checkpoints.</summary>
    private const int MostLoosePieces = 64,
        MostLooseBytes = 32 << 20;

    /// <summary>A point's record is one array, which cannot pass 2 GiB.</summary>
    private const long MostBytes = 1900 << 20;

    private readonly Dictionary<
        (string StudyId, long Replicates),
        (PointOrder Order, DateTimeOffset Expires)
    > orders = [];
    private readonly Dictionary<Guid, ReplicateRange> flights = [];
    private readonly RangeCutter cutter = new();
    private TaskCompletionSource news = new();
    private long end;
    private long rangesSent;
    private int failures;
    private int piecesWhenSettled;
    private long bytesWhenSettled;
    private long bytesEntered = ledger.SummaryBytes;
    private Effort unreported;

    /// <summary>Completes when an order is met or dropped, or the work cannot go on.</summary>
    public Task News => news.Task;

    public FatalException? Fault { get; private set; }

    public bool IsIdle => orders.Count == 0;

    public void Want(PointOrder order)
    {
        orders[(order.Address.StudyId, order.Replicates)] = (order, clock.GetUtcNow() + GrainTiming.Lease);
        SendRanges();
    }

    /// <summary>Drops one study's orders, or with null all of them.</summary>
    public void Release(string? studyId)
    {
        DropOrders(order => studyId is null || order.Address.StudyId == studyId);
        SendRanges();
    }

    public Effort TakeComputed()
    {
        var computed = unreported;
        unreported = default;
        return computed;
    }

    public void Settle()
    {
        ledger.Settle(end);
        piecesWhenSettled = ledger.PieceCount;
        bytesEntered = bytesWhenSettled = ledger.SummaryBytes;
    }

    /// <summary>
    /// Serves the smallest order first, since its replicates are also the first of every larger one.
    /// </summary>
    private void SendRanges()
    {
        var now = clock.GetUtcNow();
        DropOrders(order =>
            Fault is not null || orders[(order.Address.StudyId, order.Replicates)].Expires < now
        );
        while (orders.Count > 0)
        {
            var order = orders.Values.MinBy(each => each.Order.Replicates).Order;
            AimAt(ledger.Needed(order.Replicates));
            while (!cutter.IsEmpty && flights.Count < WidthFor(order))
                RunRange(order).Ignore();
            if (flights.Count > 0)
                return;
            Settle();
            DropOrders(each => ledger.AnswerFor(each.Replicates) is not null);
            cutter.Reset(ledger.Gaps(end, []));
        }

        Settle();
        AimAt(0);
    }

    private void DropOrders(Func<PointOrder, bool> isOver)
    {
        foreach (var (key, (order, _)) in orders)
        {
            if (!isOver(order))
                continue;
            orders.Remove(key);
            var told = news;
            news = new();
            told.SetResult();
        }
    }

    private void AimAt(long needed)
    {
        if (needed == end)
            return;
        end = needed;
        foreach (var (attempt, range) in flights)
        {
            if (range.To <= end)
                continue;
            flights.Remove(attempt);
            placement.Abandon(attempt);
        }

        cutter.Reset(ledger.Gaps(end, flights.Values));
    }

    private async Task RunRange(PointOrder order)
    {
        var attempt = Guid.NewGuid();
        var (range, budget) = cutter.Cut(WidthFor(order));
        flights[attempt] = range;
        RangeReply? reply = null;
        try
        {
            var isFirst = rangesSent == 0;
            var trace = rangesSent++ < Traces.MostRanges ? order.Trace : null;
            reply = await placement.Run(
                attempt,
                new(order.Address, range.From, range.To, order.Rank, budget, trace, order.Users),
                isFirst,
                () => IsWanted(attempt)
            );
            failures = 0;
        }
        catch (FatalException fault)
        {
            Fault = fault;
        }
        catch (Exception error) when (flights.ContainsKey(attempt))
        {
            // A silo or the storage is in trouble. Ranges are pure, so another attempt is always safe.
            placement.Abandon(attempt);
            await instruments.BeforeRetry("range", error, failures++);
        }

        if (!flights.Remove(attempt))
            return;
        if (reply is not null)
            RecordResult(range.From, reply);
        if (reply?.Answer.Failure is null)
            cutter.PutBack(new(range.From + (reply?.Computed.Replicates ?? 0), range.To));
        SendRanges();
    }

    private int WidthFor(PointOrder order) => cutter.Width(order.Width, placement.Silos);

    private bool IsWanted(Guid attempt) =>
        flights.ContainsKey(attempt) && orders.Values.Any(each => each.Expires >= clock.GetUtcNow());

    private void RecordResult(long from, RangeReply reply)
    {
        var bytes = reply.Answer.Summary?.Length ?? 0;
        if (bytesEntered + bytes > MostBytes)
        {
            Fault = new(
                $"The summaries of a point have passed {MostBytes >> 20:N0} MiB, which is the most "
                    + "that can be stored. Raise 'every' under 'record', or lower 'until'."
            );
            return;
        }

        bytesEntered += bytes;
        ledger.Add(from, reply.Computed.Replicates, reply.Answer);
        unreported += reply.Computed;
        if (reply.Computed.Replicates > 0)
            cutter.Measure(reply.Computed.Replicates, reply.Elapsed, reply.Answer.Summary!.Length);
        if (
            ledger.PieceCount > (2 * piecesWhenSettled) + MostLoosePieces
            || bytesEntered > bytesWhenSettled + MostLooseBytes
        )
            Settle();
    }
}
