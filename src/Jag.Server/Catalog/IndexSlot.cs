namespace Jag.Server.Catalog;

/// <summary>
/// The builds that have stood at one path. A new file is first the candidate, then, once verified, current. The
/// build that it replaces stays open for a while if other nodes of a cluster may still ask for it.
/// </summary>
internal sealed class IndexSlot(string name, string path) : IDisposable
{
    private readonly Lock _gate = new();
    private readonly List<(OpenBuild Build, long UntilMilliseconds)> _retired = [];
    private volatile OpenBuild? _current;
    private OpenBuild? _candidate;
    private (FileStamp Stamp, string BuildId, string Cause)? _refused;
    private bool _disposed;

    public string Name => name;

    public string Path => path;

    /// <summary>What last kept the file at the path from being served, so that it is logged once.</summary>
    public string? LastComplaint { get; set; }

    /// <summary>A reference to the build that new requests use, or null if there is none.</summary>
    public OpenBuild? AcquireCurrent()
    {
        // A swap sets the new build before it lets go of the old, so a second look succeeds.
        while (_current is { } current)
        {
            if (current.TryAcquire() is { } acquired)
            {
                return acquired;
            }
        }

        return null;
    }

    /// <summary>A reference to the open build with this id, or null.</summary>
    public OpenBuild? Acquire(string buildId)
    {
        if (_current is { } current && current.Id == buildId && current.TryAcquire() is { } acquired)
        {
            return acquired;
        }

        lock (_gate)
        {
            OpenBuild?[] open = [_current, .. _retired.Select(retired => retired.Build), _candidate];
            return open.FirstOrDefault(build => build?.Id == buildId)?.TryAcquire();
        }
    }

    /// <summary>A reference to the file now at the path, unless that is the current build, or was refused.</summary>
    /// <exception cref="IOException">The file cannot be opened as an index.</exception>
    public OpenBuild? AcquireCandidate()
    {
        lock (_gate)
        {
            if (_disposed || FileStamp.Of(path) is not { } stamp
                || stamp == _current?.Stamp || stamp == _refused?.Stamp)
            {
                return null;
            }

            if (stamp != _candidate?.Stamp)
            {
                // If the file is replaced between the stamp and the opening, the next look sees a new stamp.
                var opened = new OpenBuild(name, JagIndex.Open(path), stamp);
                _candidate?.Dispose();
                _candidate = opened;
            }

            return _candidate.TryAcquire();
        }
    }

    /// <summary>Makes a verified build current. The caller holds a reference to it.</summary>
    public void Accept(OpenBuild build, TimeSpan keepOld)
    {
        lock (_gate)
        {
            if (_disposed)
            {
                return;
            }

            var old = _current;
            _current = build.TryAcquire();
            ForgetCandidate(build);
            if (old is not null)
            {
                _retired.Add((old, Environment.TickCount64 + (long)keepOld.TotalMilliseconds));
            }
        }

        CloseRetired();
    }

    /// <summary>Closes a damaged build, and ignores its file until that changes.</summary>
    public void Refuse(OpenBuild build, string cause)
    {
        lock (_gate)
        {
            _refused = (build.Stamp, build.Id, cause);
            ForgetCandidate(build);
        }
    }

    /// <summary>Why the file now at the path was refused, if it was and is this build.</summary>
    public string? RefusalOf(string buildId)
    {
        lock (_gate)
        {
            return _refused?.BuildId == buildId && _refused?.Stamp == FileStamp.Of(path) ? _refused?.Cause : null;
        }
    }

    /// <summary>Lets go of the replaced builds whose time is up.</summary>
    public void CloseRetired()
    {
        lock (_gate)
        {
            while (_retired is [var oldest, ..] && (_disposed || oldest.UntilMilliseconds <= Environment.TickCount64))
            {
                _retired.RemoveAt(0);
                oldest.Build.Dispose();
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            var (current, candidate) = (_current, _candidate);
            (_disposed, _current, _candidate) = (true, null, null);
            current?.Dispose();
            candidate?.Dispose();
        }

        CloseRetired();
    }

    private void ForgetCandidate(OpenBuild build)
    {
        if (_candidate == build)
        {
            _candidate = null;
            build.Dispose();
        }
    }
}
