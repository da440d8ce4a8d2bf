namespace Jag.Live;

/// <summary>
/// The batches of one flush to the disk, applied to a state that nobody else sees yet. When they outgrow the log, their
/// rows go to segment files instead, and one commit makes them all part of the index.
/// </summary>
internal sealed class Draft(LiveStore store, long maxWeight)
{
    /// <summary>Each upsert looks its id up in every segment, so a long input is kept to few of them.</summary>
    private const int LogsPerSegment = 8;

    private readonly List<LiveSegment> _built = [];
    private Progress _now = new(store.State, [], 0);

    public LiveState State => _now.State;

    /// <summary>The batches whose rows are not in files.</summary>
    public IReadOnlyList<LogRecord> Records => _now.Records;

    /// <summary>Every segment that was built, also for batches that then failed.</summary>
    public IReadOnlyList<LiveSegment> Built => _built;

    public bool HasLeftTheLog => State.Logs.IsEmpty;

    /// <summary>Adds all of some batches, or none. Returns how many rows their deletions found.</summary>
    public long Add(IEnumerable<WriteBatch> batches, CancellationToken cancellation)
    {
        var before = _now;
        try
        {
            long deleted = 0;
            foreach (var batch in batches)
            {
                cancellation.ThrowIfCancellationRequested();
                var record = BatchResolver.Resolve(State, batch, store.Preview, out long found);
                deleted += found;
                if (!record.IsEmpty)
                {
                    _now = new Progress(State.After(record), [.. Records, record], _now.Weight + record.Weight);
                }

                if (_now.Weight > maxWeight * (HasLeftTheLog ? LogsPerSegment : 1))
                {
                    Flushed(cancellation);
                }
            }

            return deleted;
        }
        catch
        {
            _now = before;
            throw;
        }
    }

    /// <summary>Moves the whole tail to a file. The state then has no log.</summary>
    public LiveState Flushed(CancellationToken cancellation = default)
    {
        var segment = store.BuildTail(State, joined: 0, cancellation);
        _built.AddRange(segment is null ? [] : [segment]);
        _now = new Progress(State.AfterFlush(State, joined: 0, segment), [], 0);
        return State;
    }

    private sealed record Progress(LiveState State, LogRecord[] Records, long Weight);
}
