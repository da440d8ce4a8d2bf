namespace Jag.VectorData;

/// <summary>The index at a path: opened on first use, and again whenever a build has replaced the file.</summary>
internal sealed class IndexSource(string path) : IDisposable
{
    private readonly Lock _lock = new();
    private OpenIndex? _current;
    private (DateTime Written, long Bytes) _stamp;
    private bool _disposed;

    public string Path => path;

    /// <summary>The index stays open until the result is disposed, even if it is replaced meanwhile.</summary>
    public OpenIndex Acquire()
    {
        var stamp = ReadStamp();
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            if (_current is null || stamp != _stamp)
            {
                var fresh = new OpenIndex(JagIndex.Open(path));
                _current?.Dispose();
                (_current, _stamp) = (fresh, stamp);
            }

            return _current.Share();
        }
    }

    /// <summary>Makes the next use open the file again, even if it looks the same.</summary>
    public void Forget()
    {
        lock (_lock)
        {
            _current?.Dispose();
            _current = null;
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            Forget();
        }
    }

    private (DateTime, long) ReadStamp()
    {
        var file = new FileInfo(path);
        if (file.LinkTarget is not null)
        {
            file = (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        }

        return (file.LastWriteTimeUtc, file.Length);
    }
}

/// <summary>An index that its last user closes.</summary>
internal sealed class OpenIndex(JagIndex index) : IDisposable
{
    private int _users = 1;

    public JagIndex Index => index;

    public OpenIndex Share()
    {
        Interlocked.Increment(ref _users);
        return this;
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            index.Dispose();
        }
    }
}
