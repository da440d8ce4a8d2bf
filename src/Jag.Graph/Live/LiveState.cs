using System.Collections.Immutable;
using Jag.Vectors;

namespace Jag.Live;

/// <summary>A log file, and how many of its bytes hold whole batches.</summary>
internal readonly record struct LogExtent(long Number, long Bytes);

/// <summary>
/// All that a live index holds at one moment: its segment files, and the <i>tail</i> of rows that are only in the log.
/// It never changes, so a batch that fails leaves nothing to undo. It owns no reference to its segments.
/// </summary>
/// <param name="Id">Tells this index from one that is created at the same path later.</param>
/// <param name="Schema">Every field so far.</param>
/// <param name="Build">The metric, and the settings of the graph.</param>
internal sealed record LiveState(Guid Id, Schema Schema, BuildOptions Build)
{
    /// <summary>The number of the commit that the state follows.</summary>
    public long Generation { get; init; }

    /// <summary>No file of this index has had this number, or a higher one.</summary>
    public long NextFile { get; init; } = 1;

    /// <summary>From the oldest rows to the newest.</summary>
    public ImmutableArray<LiveSegment> Segments { get; init; } = [];

    /// <summary>From the oldest to the one that is appended to.</summary>
    public ImmutableArray<LogExtent> Logs { get; init; } = [];

    /// <summary>The sum of <see cref="LogRecord.Weight"/> over the logs.</summary>
    public long LogWeight { get; private init; }

    /// <summary>The number of the first row of the tail.</summary>
    public long TailStart { get; init; }

    /// <summary>Every row from <see cref="TailStart"/> on, dead or not.</summary>
    public ImmutableList<LiveRow> Tail { get; private init; } = [];

    /// <summary>The dead rows of the tail, in the order in which they died.</summary>
    public ImmutableList<long> TailKills { get; private init; } = [];

    public long NextRow => TailStart + Tail.Count;

    public VectorFormat Format => new(Schema.Dimensions, Schema.VectorType, Build.Metric);

    private ImmutableDictionary<string, LiveRow> LiveTail { get; init; } = [];

    /// <summary>The live rows of a part of the tail, in order.</summary>
    public IEnumerable<LiveRow> LiveRows(long start, long end) =>
        Tail.GetRange((int)(start - TailStart), (int)(end - start)).Where(IsLive);

    /// <summary>The number of the live row with an id, or -1.</summary>
    public long RowOf(string id)
    {
        if (LiveTail.TryGetValue(id, out var row))
        {
            return row.Row;
        }

        // An id lives only in the newest segment that has it.
        ulong hash = IdSieve.Hash(id);
        for (int i = Segments.Length - 1; i >= 0; i--)
        {
            var segment = Segments[i];
            if (segment.Ids?.MayHave(hash) != false && segment.Segment.Attributes.NodeOf(id) is >= 0 and int node)
            {
                return segment.Dead.Contains(node) ? -1 : segment.RowOf(node);
            }
        }

        return -1;
    }

    /// <summary>The state after a batch. A commit may already have the batch's fields, and its dead rows.</summary>
    public LiveState After(LogRecord record)
    {
        var tail = Tail.AddRange(record.Added);
        var live = LiveTail.ToBuilder();
        Array.ForEach(record.Added, row => live[row.Id] = row);
        long[] killedInTail = Array.FindAll(record.Killed, row => row >= TailStart);
        foreach (var row in killedInTail.Select(number => tail[(int)(number - TailStart)]))
        {
            if (live.GetValueOrDefault(row.Id)?.Row == row.Row)
            {
                live.Remove(row.Id);
            }
        }

        return this with
        {
            Schema = record.Schema.Fields.Count > Schema.Fields.Count ? record.Schema : Schema,
            Segments = killedInTail.Length == record.Killed.Length
                ? Segments
                : [.. LiveSegment.Kill(Segments, record.Killed)],
            LogWeight = LogWeight + record.Weight,
            Tail = tail,
            TailKills = TailKills.AddRange(killedInTail),
            LiveTail = live.ToImmutable(),
        };
    }

    /// <summary>The state once the tail and the logs of an earlier state have become a segment file.</summary>
    /// <param name="flushed">That state.</param>
    /// <param name="joined">How many of its last segments the file replaces too. They are still the last.</param>
    /// <param name="segment">The live rows of both; null if they had none.</param>
    public LiveState AfterFlush(LiveState flushed, int joined, LiveSegment? segment)
    {
        var tail = Tail.RemoveRange(0, flushed.Tail.Count);
        var died = DiedSince(flushed.Segments.TakeLast(joined), Segments.Length - joined)
            .Concat(TailKills.Skip(flushed.TailKills.Count));
        return this with
        {
            Segments = Segments[..^joined].AddRange(LiveSegment.Kill(segment is null ? [] : [segment], died)),
            Logs = Logs[flushed.Logs.Length..],
            LogWeight = LogWeight - flushed.LogWeight,
            TailStart = flushed.NextRow,
            Tail = tail,
            TailKills = TailKills.RemoveAll(row => row < flushed.NextRow),
            LiveTail = tail.Where(IsLive).ToImmutableDictionary(row => row.Id),
        };
    }

    /// <summary>The state once neighbouring segments have become one. Rows that died meanwhile die in it too.</summary>
    /// <param name="inputs">The segments, as they were when the merge began.</param>
    /// <param name="merged">Their live rows; null if they had none.</param>
    public LiveState AfterMerge(LiveSegment[] inputs, LiveSegment? merged)
    {
        int start = Segments.TakeWhile(segment => segment.Number != inputs[0].Number).Count();
        var output = LiveSegment.Kill(merged is null ? [] : [merged], DiedSince(inputs, start));
        return this with { Segments = Segments.RemoveRange(start, inputs.Length).InsertRange(start, output) };
    }

    public LiveState WithOpenLogAt(long bytes) =>
        this with { Logs = Logs.SetItem(Logs.Length - 1, Logs[^1] with { Bytes = bytes }) };

    /// <summary>The rows that have died in the segments from some place on, since those were as given.</summary>
    private IEnumerable<long> DiedSince(IEnumerable<LiveSegment> earlier, int start) =>
        earlier.SelectMany((input, i) => Segments[start + i].Dead.Except(input.Dead).Select(input.RowOf));

    private bool IsLive(LiveRow row) => LiveTail.GetValueOrDefault(row.Id)?.Row == row.Row;
}
