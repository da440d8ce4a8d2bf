using Jag.Build;
using Jag.Live.Files;
using Jag.Live.Merging;
using Jag.Snapshots;

namespace Jag.Live;

/// <summary>
/// An open live index, as its writer has it. Each change is made durable first, and only then becomes the state that
/// searches see. Changes take turns at one gate, which no build holds but that of a batch too large for the log.
/// </summary>
internal sealed class LiveStore : IDisposable
{
    /// <summary>
    /// For this long after a search had to wait for a snapshot, the writer makes each one before it acknowledges. An
    /// index that nobody reads is spared that work.
    /// </summary>
    private const long ReadersStayMilliseconds = 60_000;

    private readonly FolderWriter _files;
    private readonly WriterOptions _options;
    private readonly Lock _gate = new();

    /// <summary>Keeps the segments of the state open while a snapshot takes its references.</summary>
    private readonly Lock _sharing = new();

    private volatile LiveState _state;
    private long _committedLogBytes;
    private long _readersUntil;
    private bool _disposed;

    /// <summary>A snapshot with the rows of the batch that is being shown, for the gate's holder.</summary>
    private Snapshot? _prepared;

    private LiveStore(FolderWriter files, LiveState state, WriterOptions options)
    {
        (_files, _state, _options) = (files, state, options);
        _committedLogBytes = state.Logs[^1].Bytes;

        // A tail is built when somebody asks for a snapshot. Until then an empty one stands in.
        var first = state.Tail.IsEmpty ? state : new LiveState(state.Id, state.Schema, state.Build);
        Source = new SnapshotSource(LiveSnapshot.Of(first, earlier: null), MakeSnapshot);
        if (!state.Tail.IsEmpty)
        {
            Source.FallBehind();
        }
    }

    public LiveState State => _state;

    public SnapshotSource Source { get; }

    public FolderWriter Files => _files;

    private bool HasReaders => Environment.TickCount64 < Volatile.Read(ref _readersUntil);

    /// <summary>Locks a folder, and recovers what its last writer had acknowledged.</summary>
    public static LiveStore Open(LiveFolder folder, WriterOptions options)
    {
        var files = new FolderWriter(folder, options.Disk);
        LiveState? state = null;
        try
        {
            state = LiveReader.Load(folder, earlier: null);
            files.Resume(state);
            return new LiveStore(files, state, options);
        }
        catch
        {
            LiveReader.Release(state);
            files.Dispose();
            throw;
        }
    }

    /// <summary>Makes batches durable together: as a frame of the log, or if they are large, as files.</summary>
    /// <param name="fill">Adds the batches to a draft. No other change comes in between.</param>
    public void Write(Action<Draft> fill)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _files.ThrowIfFailed();
            var draft = new Draft(this, _options.FlushWeight);
            try
            {
                fill(draft);
                if (draft.HasLeftTheLog)
                {
                    Commit(draft.Flushed(), withNewLog: true);
                }
                else if (draft.Records.Count > 0)
                {
                    Append(draft);
                }
            }
            finally
            {
                DiscardUnlessCommitted(draft.Built);
            }
        }
    }

    /// <summary>Turns the log into a segment file. Batches go to a new log meanwhile. One runs at a time.</summary>
    /// <param name="newest">The newest segments, which no merge has. The file takes their rows too.</param>
    /// <param name="cancellation">Abandons the flush.</param>
    public void Flush(LiveSegment[] newest, CancellationToken cancellation)
    {
        LiveState flushed;
        lock (_gate)
        {
            // A flush that failed has left a new log, which may still be empty.
            if (_state.Logs[^1].Bytes > 0)
            {
                Commit(_state, withNewLog: true);
            }

            flushed = _state with { Logs = _state.Logs[..^1] };
        }

        if (flushed.Logs.IsEmpty)
        {
            return;
        }

        // A large batch may have added newer segments by now, and may yet flush the same rows first.
        int joined = newest is [.., var last] && last.Number == flushed.Segments[^1].Number ? newest.Length : 0;
        var segment = BuildTail(flushed, joined, cancellation);
        Finish(segment, state => state.Logs[0] == flushed.Logs[0] ? state.AfterFlush(flushed, joined, segment) : null);
    }

    /// <summary>Replaces neighbouring segments, which no other merge has, by one that holds their live rows.</summary>
    public void Merge(
        LiveSegment[] inputs, BuildOptions how, IProgress<BuildProgress>? progress, CancellationToken cancellation)
    {
        var merged = Build(_state, inputs.Sum(input => (long)input.LiveRows), how, progress, AddRows, cancellation);
        Finish(merged, state => state.AfterMerge(inputs, merged));

        void AddRows(RowCopier copier) => Array.ForEach(inputs, input => copier.Add(input, cancellation));
    }

    /// <summary>Builds a file of the live rows of a state's tail and its last few segments; null if none.</summary>
    public LiveSegment? BuildTail(LiveState state, int joined, CancellationToken cancellation)
    {
        LiveSegment[] inputs = [.. state.Segments.TakeLast(joined)];
        LiveRow[] tail = [.. state.LiveRows(state.TailStart, state.NextRow)];
        long rows = tail.Length + inputs.Sum(input => (long)input.LiveRows);
        var how = state.Build with { Grade = MergePolicy.GradeFor(rows, isBase: false), Threads = 1 };
        return Build(state, rows, how, progress: null, AddRows, cancellation);

        void AddRows(RowCopier copier)
        {
            Array.ForEach(inputs, input => copier.Add(input, cancellation));
            copier.Add(tail);
        }
    }

    /// <summary>A snapshot of a state that follows the current one, and is not yet durable.</summary>
    public Snapshot Preview(LiveState state)
    {
        using var current = Source.Share();
        return LiveSnapshot.Of(state, (LiveSnapshot)current);
    }

    /// <summary>The caller has ended its flushes and merges.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            if (_disposed)
            {
                return;
            }

            _disposed = true;
            Source.Dispose();

            // Once a commit gives the log's length, damage to its last frame cannot pass for a torn write.
            if (_state.Logs[^1].Bytes > _committedLogBytes)
            {
                FolderWriter.IfPossible(() => _files.Commit(_state, withNewLog: false));
            }

            LiveReader.Release(_state);
            _files.Discard([]);
            _files.Dispose();
        }
    }

    /// <summary>Logs a draft's batches. While the disk flushes them, another thread makes them searchable.</summary>
    private void Append(Draft draft)
    {
        // If the pool is too busy to start on it, this thread does it after the flush.
        bool prepares = HasReaders;
        var preview = new Lazy<Snapshot?>(() => prepares ? TryPreview(draft.State) : null);
        if (prepares)
        {
            _ = Task.Run(() => preview.Value);
        }

        try
        {
            var state = _files.Append(draft.State, draft.Records);
            _prepared = preview.Value;
            Show(state);
        }
        finally
        {
            _prepared = null;
            preview.Value?.Dispose();
        }
    }

    private Snapshot? TryPreview(LiveState state)
    {
        try
        {
            return Preview(state);
        }
        catch (Exception failure) when (failure is IOException or OutOfMemoryException)
        {
            // The write does not depend on it.
            return null;
        }
    }

    private LiveSegment? Build(
        LiveState state,
        long rows,
        BuildOptions how,
        IProgress<BuildProgress>? progress,
        Action<RowCopier> addRows,
        CancellationToken cancellation)
    {
        if (rows == 0)
        {
            return null;
        }

        long number = _files.NewNumber();
        string path = _files.Folder.SegmentPath(number);
        long memory = Math.Max(_options.MemoryBytes / 2, BuildChecks.LeastBytes(state.Format, how, rows));
        IdSieve? ids = null;
        SharedSegment? built = null;
        try
        {
            _files.Disk.Build(path, () =>
            {
                using var builder =
                    SegmentBuilder.Create(path, state.Schema, how with { ExpectedRows = rows, MemoryBytes = memory });
                ids = IdSieve.For(rows);
                addRows(new RowCopier(builder, state, ids));
                builder.Complete(progress, cancellation);
            });
            built = SharedSegment.Open(path, earlier: null);

            // Searches would otherwise pay for the first touch of every page.
            built.Segment.File.Preload(cancellation);
            return LiveSegment.OfFile(number, built) with { Ids = ids };
        }
        catch
        {
            built?.Dispose();
            _files.Discard([number]);
            throw;
        }
    }

    private void Finish(LiveSegment? built, Func<LiveState, LiveState?> change)
    {
        lock (_gate)
        {
            try
            {
                if (change(_state) is { } changed)
                {
                    Commit(changed, withNewLog: false);
                }
            }
            finally
            {
                DiscardUnlessCommitted(built is null ? [] : [built]);
            }
        }
    }

    private void DiscardUnlessCommitted(IEnumerable<LiveSegment> built)
    {
        foreach (var segment in built.ExceptBy(_state.Segments.Select(kept => kept.Number), each => each.Number))
        {
            segment.Shared.Dispose();
            _files.Discard([segment.Number]);
        }
    }

    private void Commit(LiveState state, bool withNewLog)
    {
        var old = _state;
        state = _files.Commit(state, withNewLog);
        _committedLogBytes = state.Logs[^1].Bytes;
        Show(state);
        foreach (var segment in old.Segments.ExceptBy(state.Segments.Select(kept => kept.Number), each => each.Number))
        {
            segment.Shared.Dispose();
        }

        _files.DiscardReplaced(old, state);
    }

    private void Show(LiveState state)
    {
        lock (_sharing)
        {
            _state = state;
        }

        // Without a tail a snapshot costs next to nothing, and the old one would hold on to replaced files.
        if (state.Tail.IsEmpty || HasReaders)
        {
            Source.TryCatchUp();
        }
        else
        {
            Source.FallBehind();
        }
    }

    private LiveSnapshot? MakeSnapshot(Snapshot current)
    {
        bool isWriter = _gate.IsHeldByCurrentThread;
        if (!isWriter)
        {
            Volatile.Write(ref _readersUntil, Environment.TickCount64 + ReadersStayMilliseconds);
        }

        LiveState state;
        lock (_sharing)
        {
            state = _state;
            foreach (var segment in state.Segments)
            {
                segment.Shared.Share();
            }
        }

        try
        {
            var earlier = (LiveSnapshot)(isWriter ? _prepared ?? current : current);
            return ReferenceEquals(state, ((LiveSnapshot)current).State) ? null : LiveSnapshot.Of(state, earlier);
        }
        finally
        {
            LiveReader.Release(state);
        }
    }
}
