using System.Runtime.ExceptionServices;
using Jag.Storage.Platform;

namespace Jag.Live.Merging;

/// <summary>
/// Runs flushes and merges when they are due, on threads that last as long as their job. There are two lanes, so that
/// the log is still flushed while the largest segment is being rebuilt. A merge has low priority unless a caller is
/// waiting as it starts. A flush never has, since writes soon wait for it.
/// </summary>
internal sealed class Merger : IDisposable
{
    /// <summary>The quick lane builds segments of up to this many full logs.</summary>
    private const int QuickMergeLogs = 10;

    /// <summary>After this long without a write, a log that is worth it is flushed. Timers tick at this rate.</summary>
    private const long QuietMilliseconds = 1_000;

    /// <summary>A log is worth flushing early from this share of a full one.</summary>
    private const int WorthwhileShare = 32;

    /// <summary>Any log is flushed at this age.</summary>
    private const long OldLogMilliseconds = 30_000;

    /// <summary>The index is at rest once no log has been full for this long.</summary>
    private const long RestMilliseconds = 3_000;

    private readonly LiveStore _store;
    private readonly WriterOptions _options;
    private readonly Lock _lock = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly Timer _timer;
    private readonly Lane _quick = new(), _slow = new();
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _lastWrite, _lastFullLog;
    private long? _logStarted;
    private int _settling, _compacting;
    private bool _wasLogFull;

    public Merger(LiveStore store, WriterOptions options)
    {
        (_store, _options) = (store, options);
        _timer = new Timer(_ => Tick());
        _lastWrite = Now;

        // A writer that has just been opened may be about to take a heavy load.
        _lastFullLog = Now;
    }

    /// <summary>The rows that are in the log, or in segments which would be merged at rest.</summary>
    public long BacklogRows
    {
        get
        {
            var state = _store.State;
            var plan = MergePolicy.Next([.. state.Segments.Select(FactsOf)], atRest: true, Limits.MaxRows);
            var due = state.Segments.Slice(plan?.Start ?? 0, plan?.Count ?? 0);
            return state.Tail.Count + due.Sum(segment => (long)segment.LiveRows);
        }
    }

    public bool IsBehind =>
        _store.State.LogWeight >= _options.MaxLogWeight || _store.State.Segments.Length >= MergePolicy.MaxSegments;

    private static long Now => Environment.TickCount64;

    private long MaxQuickRows => QuickMergeLogs * _options.FlushWeight / LogRecord.LeastRowWeight;

    private bool IsFlushing => _quick.Job is { IsFlush: true };

    private bool IsSettled =>
        (_quick.Job ?? _slow.Job) is null && _store.State.LogWeight == 0 && NextMerge(_slow, atRest: true) is null;

    public void AfterWrite()
    {
        lock (_lock)
        {
            _lastWrite = Now;
            StartWhatIsDue();
        }
    }

    /// <summary>Ends once the writer may go on. It fails if the flush or merge that it waits for does.</summary>
    public Task WaitForRoomAsync(CancellationToken cancellation) =>
        IsBehind ? WaitAsync(() => !IsBehind, cancellation) : Task.CompletedTask;

    /// <summary>Flushes the log, and does the merges that are due at rest.</summary>
    public async Task SettleAsync(CancellationToken cancellation)
    {
        Interlocked.Increment(ref _settling);
        try
        {
            await WaitAsync(() => IsSettled, cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref _settling);
        }
    }

    /// <summary>Makes one segment, with a graph, of all the rows that were written before the call.</summary>
    public async Task CompactAsync(IProgress<BuildProgress>? progress, CancellationToken cancellation)
    {
        long lastLog = _store.State.Logs[^1].Number;
        Job? job = null;
        Interlocked.Increment(ref _compacting);
        try
        {
            await WaitAsync(TakeEverything, cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref _compacting);
        }

        if (job is not null && await Start(_slow, job, isAwaited: true).ConfigureAwait(false) is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }

        bool TakeEverything()
        {
            var state = _store.State;
            if (_slow.Job is not null || _quick.Job is { Inputs.Length: > 0 }
                || (state.LogWeight > 0 && state.Logs[0].Number <= lastLog))
            {
                return false;
            }

            bool isCompact = state.Segments is [] or [{ Dead.Count: 0, Grade: BuildGrade.Graph }];
            _slow.Job = job =
                isCompact ? null : MergeJob([.. state.Segments], _slow, BuildGrade.Graph, progress, cancellation);
            return true;
        }
    }

    /// <summary>Abandons the jobs that are running, and waits for their threads.</summary>
    public void Dispose()
    {
        _stop.Cancel();
        _timer.Dispose();
        while (true)
        {
            Task changed;
            lock (_lock)
            {
                Announce();
                if (_quick.Job is null && _slow.Job is null)
                {
                    return;
                }

                changed = _changed.Task;
            }

            changed.Wait();
        }
    }

    private static SegmentFacts FactsOf(LiveSegment segment) =>
        new(segment.LiveRows, segment.Dead.Count, segment.Grade);

    /// <summary>Waits for a condition, tested under the lock. Jobs that failed earlier are tried again.</summary>
    private async Task WaitAsync(Func<bool> isDone, CancellationToken cancellation)
    {
        (Exception? Quick, Exception? Slow) known;
        lock (_lock)
        {
            known = (_quick.Failure, _slow.Failure);
            _quick.RetryAt = _slow.RetryAt = 0;
        }

        while (true)
        {
            Task changed;
            lock (_lock)
            {
                ObjectDisposedException.ThrowIf(_stop.IsCancellationRequested, this);
                if (isDone())
                {
                    return;
                }

                if ((_quick.FailureSince(known.Quick) ?? _slow.FailureSince(known.Slow)) is { } failure)
                {
                    ExceptionDispatchInfo.Throw(failure);
                }

                _store.Files.ThrowIfFailed();
                changed = _changed.Task;
                StartWhatIsDue(isAwaited: true);
            }

            await changed.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    private void Tick()
    {
        lock (_lock)
        {
            if (!_stop.IsCancellationRequested)
            {
                _store.Files.Discard([]);
            }

            StartWhatIsDue();
        }
    }

    private void StartWhatIsDue(bool isAwaited = false)
    {
        if (_stop.IsCancellationRequested || _store.Files.HasFailed || !(_options.InBackground || isAwaited))
        {
            return;
        }

        long weight = _store.State.LogWeight;
        NoteFullLog(weight >= _options.FlushWeight);
        _logStarted = weight == 0 || IsFlushing ? null : _logStarted ?? Now;
        bool atRest = _settling > 0 || (_options.InBackground && Now - _lastFullLog >= RestMilliseconds);
        bool isFlushDue = weight >= _options.FlushWeight || (weight > 0 && _settling + _compacting > 0)
            || Now - _logStarted >= OldLogMilliseconds
            || (weight > _options.FlushWeight / WorthwhileShare && Now - _lastWrite >= QuietMilliseconds);
        if (isFlushDue && IsFree(_quick))
        {
            _ = Start(_quick, _quick.Job = FlushJob(), isAwaited: true);
        }

        // At rest a merge waits for the rows of a flush, or it would have to be done again at once.
        bool mayMerge = _compacting == 0 && !(atRest && IsFlushing);
        foreach (var lane in (Lane[])[_slow, _quick])
        {
            if (mayMerge && IsFree(lane) && NextMerge(lane, atRest) is { } merge)
            {
                _ = Start(lane, lane.Job = merge, isAwaited || _settling > 0 || IsBehind);
            }
        }

        if (_options.InBackground && (!IsSettled || _store.Files.HasUnneededFiles))
        {
            _timer.Change(QuietMilliseconds, Timeout.Infinite);
        }
    }

    /// <summary>A writer that waits for a flush has not paused, so quiet and rest count from its end.</summary>
    private void NoteFullLog(bool isFull)
    {
        if (isFull || _wasLogFull)
        {
            _lastWrite = _lastFullLog = Now;
        }

        _wasLogFull = isFull;
    }

    /// <summary>Without a background one job runs at a time, so the calls to the disk have one order.</summary>
    private bool IsFree(Lane lane) =>
        lane.Job is null && Now >= lane.RetryAt && (_options.InBackground || (_quick.Job ?? _slow.Job) is null);

    private SegmentFacts[] FactsForJobs(LiveState state)
    {
        LiveSegment[] inputs = [.. _quick.Job?.Inputs ?? [], .. _slow.Job?.Inputs ?? []];
        long[] taken = Array.ConvertAll(inputs, input => input.Number);
        return [.. state.Segments.Select(each => FactsOf(each) with { IsTaken = taken.Contains(each.Number) })];
    }

    /// <summary>While a compaction waits for every segment, a flush takes none.</summary>
    private Job FlushJob()
    {
        var state = _store.State;
        int joined = MergePolicy.JoinedByFlush(FactsForJobs(state), state.Tail.Count, MaxQuickRows);
        LiveSegment[] inputs = _compacting > 0 ? [] : [.. state.Segments.TakeLast(joined)];
        return new Job(inputs, stop => _store.Flush(inputs, stop), IsFlush: true);
    }

    private Job? NextMerge(Lane lane, bool atRest)
    {
        var state = _store.State;
        var plan = MergePolicy.Next(FactsForJobs(state), atRest, lane == _slow ? Limits.MaxRows : MaxQuickRows);
        return plan is var (start, count, grade)
            ? MergeJob([.. state.Segments.Slice(start, count)], lane, grade, lane == _slow ? _options.Progress : null)
            : null;
    }

    private Job MergeJob(
        LiveSegment[] inputs,
        Lane lane,
        BuildGrade grade,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation = default)
    {
        var how = _store.State.Build with { Grade = grade, Threads = lane == _slow ? _options.Threads : 1 };
        return new Job(inputs, stop =>
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, cancellation);
            _store.Merge(inputs, how, progress, either.Token);
        });
    }

    /// <summary>Runs the job that a lane has been given. The task's result is its failure, if any.</summary>
    private Task<Exception?> Start(Lane lane, Job job, bool isAwaited) => Task.Factory.StartNew(
        () => Run(lane, job, isAwaited),
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);

    private Exception? Run(Lane lane, Job job, bool isAwaited)
    {
        if (!isAwaited)
        {
            LowPriority.ForThisThread();
        }

        long started = Now;
        Exception? failure = null;
        try
        {
            job.Run(_stop.Token);
        }
        catch (Exception exception)
        {
            failure = exception;
        }

        End(lane, failure is OperationCanceledException ? null : failure, started);
        return failure;
    }

    private void End(Lane lane, Exception? failure, long started)
    {
        if (failure is not null)
        {
            _options.OnMergeFailure?.Invoke(failure);
        }

        lock (_lock)
        {
            // A job that keeps failing, as on a full disk, takes at most a fifth of the time.
            lane.RetryAt = failure is null ? 0 : Now + QuietMilliseconds + (4 * (Now - started));
            (lane.Job, lane.Failure) = (null, failure);
            StartWhatIsDue();
            Announce();
        }
    }

    private void Announce()
    {
        _changed.SetResult();
        _changed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    /// <summary>A merge or a flush, and the segments that it replaces.</summary>
    private sealed record Job(LiveSegment[] Inputs, Action<CancellationToken> Run, bool IsFlush = false);

    private sealed class Lane
    {
        public Job? Job { get; set; }

        /// <summary>Why the lane's last job failed, if it did.</summary>
        public Exception? Failure { get; set; }

        public long RetryAt { get; set; }

        public Exception? FailureSince(Exception? known) => Failure == known ? null : Failure;
    }
}
