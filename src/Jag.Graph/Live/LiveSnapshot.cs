using Jag.Build;
using Jag.Primitives;
using Jag.Snapshots;
using Jag.Storage.Platform;

namespace Jag.Live;

/// <summary>
/// A snapshot of a live index. The tail becomes small segments in memory, so that whatever can read a segment can read
/// every row. The next snapshot shares the larger ones, and builds one for the rest and the rows that are new.
/// </summary>
internal sealed class LiveSnapshot : Snapshot
{
    /// <summary>New rows are joined with the segment before them, unless that is this many times larger.</summary>
    private const int TailRatio = 4;

    /// <summary>
    /// Joining stops at this many rows, since a write waits for it. A full log is then about three segments.
    /// </summary>
    private const int MaxJoinedRows = 3_072;

    private readonly LiveSegment[] _tail;
    private readonly AbsentFields? _absent;

    private LiveSnapshot(
        LiveState state, LiveSegment[] tail, AbsentFields? absent, SegmentView[] views, SharedSegment[] owned)
        : base(views, Describe(state, tail, views), owned)
    {
        (State, _tail, _absent) = (state, tail, absent);
        Stamp = FileStamp.Folder;
    }

    public LiveState State { get; }

    /// <summary>Makes a snapshot, with references of its own to the segments.</summary>
    /// <param name="state">The caller keeps its segments open during the call.</param>
    /// <param name="earlier">Null, or an open snapshot whose segments in memory may be shared.</param>
    public static LiveSnapshot Of(LiveState state, LiveSnapshot? earlier)
    {
        List<SharedSegment> owned = [.. state.Segments.Select(segment => segment.Shared.Share())];
        try
        {
            LiveSegment[] tail = TailOf(state, earlier, owned);
            LiveSegment[] live = [.. state.Segments.Concat(tail).Where(segment => segment.LiveRows > 0)];
            AbsentFields? absent = null;
            int fields = state.Schema.Fields.Count;
            if (live.Length == 0 || live.Any(segment => segment.Segment.Header.Schema.Fields.Count < fields))
            {
                absent = earlier?.Schema == state.Schema ? earlier._absent : null;
                owned.Add(absent?.EmptyRow.Share() ?? BuildEmptyRow(state));
                absent ??= new AbsentFields(owned[^1]);
            }

            // A snapshot has at least one segment, and a search is best begun in the largest.
            live = live.Length > 0 ? live : [new LiveSegment(0, absent!.EmptyRow, 0, DeadNodes.None.With([0]))];
            var views = live.OrderByDescending(segment => segment.LiveRows).Select(segment =>
                new SegmentView(segment.Shared) { Schema = state.Schema, Dead = segment.Dead, Absent = absent });
            return new LiveSnapshot(state, tail, absent, [.. views], [.. owned]);
        }
        catch
        {
            owned.ForEach(segment => segment.Dispose());
            throw;
        }
    }

    /// <summary>Also checks that the rows of each segment ascend, and that no id lives in two segments.</summary>
    public override void Verify(int? shard, IProgress<BuildProgress>? progress, CancellationToken cancellation)
    {
        base.Verify(shard, progress, cancellation);
        foreach (var segment in State.Segments)
        {
            var rows = segment.Segment.Attributes;
            for (int row = 0; row < segment.Segment.Count; row++)
            {
                cancellation.ThrowIfCancellationRequested();
                int node = rows.NodeOfRow(row);
                if ((row > 0 && rows.SourceRow(row) <= rows.SourceRow(row - 1))
                    || (!segment.Dead.Contains(node) && State.RowOf(rows.IdOf(node, row)) != rows.SourceRow(row)))
                {
                    throw new IndexFormatException(
                        segment.Segment.File.Path,
                        Files.CommitFile.SectionName,
                        $"row {rows.SourceRow(row)} is out of order, or was replaced and is not marked as dead.");
                }
            }
        }
    }

    private static LiveSegment[] TailOf(LiveState state, LiveSnapshot? earlier, List<SharedSegment> owned)
    {
        var (kept, knownKills) = Reusable(state, earlier);
        long StartOf(int place) => place == 0 ? state.TailStart : kept[place - 1].EndRow;
        while (kept.Count > 0 && ShouldJoin(StartOf(kept.Count - 1), kept[^1].EndRow, state.NextRow))
        {
            kept.RemoveAt(kept.Count - 1);
        }

        owned.AddRange(kept.Select(segment => segment.Shared.Share()));
        var kills = state.TailKills.GetRange(knownKills, state.TailKills.Count - knownKills);
        LiveSegment[] tail = LiveSegment.Kill(kept, kills);
        if (StartOf(kept.Count) == state.NextRow)
        {
            return tail;
        }

        using var builder = SegmentBuilder.InMemory(state.Schema, state.Build.Metric);
        new RowCopier(builder, state).Add(state.LiveRows(StartOf(kept.Count), state.NextRow));
        owned.Add(new SharedSegment(builder.CompleteInMemory(), stamp: null));
        return [.. tail, new LiveSegment(0, owned[^1], state.NextRow, DeadNodes.None)];
    }

    /// <summary>Whether a segment of the tail is built again, with the new rows that follow its end.</summary>
    private static bool ShouldJoin(long start, long end, long nextRow)
    {
        long own = end - start, fresh = nextRow - end;
        return fresh > 0 && own <= TailRatio * fresh && own + fresh <= MaxJoinedRows;
    }

    /// <summary>The earlier segments of rows that are still in the tail, and how many kills they know.</summary>
    private static (List<LiveSegment> Segments, int KnownKills) Reusable(LiveState state, LiveSnapshot? earlier)
    {
        // Rows that were read from the log anew are other objects, and need not be the same rows.
        if (earlier?.State is not { Tail: [.., var last] } before || last.Row < state.TailStart
            || last.Row >= state.NextRow || !ReferenceEquals(last, state.Tail[(int)(last.Row - state.TailStart)]))
        {
            return ([], state.TailKills.Count);
        }

        if (before.TailStart == state.TailStart)
        {
            return ([.. earlier._tail], before.TailKills.Count);
        }

        // A flush has taken the first rows. A segment that has rows on both sides of its end is of no use.
        int flushed = Array.FindIndex(earlier._tail, segment => segment.EndRow == state.TailStart);
        return (flushed < 0 ? [] : [.. earlier._tail.Skip(flushed + 1)], 0);
    }

    private static SharedSegment BuildEmptyRow(LiveState state)
    {
        float[] vector = new float[state.Schema.Dimensions];
        vector[0] = 1;
        using var builder = SegmentBuilder.InMemory(state.Schema, state.Build.Metric);
        builder.Add(0, id: null, vector, new FieldValue[state.Schema.Fields.Count]);
        return new SharedSegment(builder.CompleteInMemory(), stamp: null);
    }

    private static IndexInfo Describe(LiveState state, LiveSegment[] tail, SegmentView[] views)
    {
        // The id changes with every batch and every commit.
        string id = FormattableString.Invariant(
            $"{state.Id.ToString("N")[..12]}{state.Generation:x10}{state.Logs.LastOrDefault().Bytes:x10}");
        var live = new LiveInfo(
            state.Segments.Length,
            state.Segments.Concat(tail).Sum(segment => (long)segment.Dead.Count),
            tail.Sum(segment => segment.LiveRows));
        long bytes = state.Segments.Sum(segment => segment.Shared.Info.FileBytes) + state.Logs.Sum(log => log.Bytes);
        return InfoTotal.Of(views, id, bytes, live);
    }
}
