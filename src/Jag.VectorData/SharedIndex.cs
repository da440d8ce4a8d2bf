namespace Jag.VectorData;

/// <summary>
/// The index at a path, for all the stores and collections of this process, since it can have only one writer. It is
/// opened for reading on first use, and for writing at the first write.
/// </summary>
internal sealed class SharedIndex
{
    private static readonly Dictionary<string, SharedIndex> ByPath = [];

    private readonly string _path;
    private readonly Lock _lock = new();
    private JagIndex? _reader;
    private IndexWriter? _writer;
    private int _users;

    private SharedIndex(string path) => _path = path;

    /// <summary>Whether there is a built file at a path, or a folder that is not empty.</summary>
    public static bool Exists(string path) =>
        File.Exists(path) || (Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any());

    public static SharedIndex Join(string path)
    {
        lock (ByPath)
        {
            var shared = ByPath.GetValueOrDefault(path) ?? (ByPath[path] = new SharedIndex(path));
            shared._users++;
            return shared;
        }
    }

    /// <summary>The last user to leave closes the index.</summary>
    public void Leave()
    {
        lock (ByPath)
        {
            if (--_users == 0)
            {
                ByPath.Remove(_path);
                Close();
            }
        }
    }

    /// <summary>The index as it is now. It stays open until the result is disposed, even if it is replaced.</summary>
    public JagIndex Acquire()
    {
        lock (_lock)
        {
            if (OpenWriter() is { } writer)
            {
                return writer.Index.Snapshot();
            }

            _reader?.Refresh();
            _reader ??= JagIndex.Open(_path);
            return _reader.Snapshot();
        }
    }

    /// <summary>The index's writer. A built file first becomes a live index, in its place.</summary>
    public IndexWriter Writer()
    {
        lock (_lock)
        {
            if (OpenWriter() is { } open)
            {
                return open;
            }

            Close();
            try
            {
                return _writer = File.Exists(_path) ? IndexWriter.CreateFrom(_path, _path) : IndexWriter.Open(_path);
            }
            catch (ArgumentException sharded)
            {
                throw new NotSupportedException($"{sharded.Message} Or replace it whole, with BuildAsync.", sharded);
            }
        }
    }

    /// <summary>Makes an index that has no rows anew, for vectors of these dimensions. Any other stays.</summary>
    public void ResizeIfEmpty(int dimensions)
    {
        lock (_lock)
        {
            if (Resized() is null)
            {
                return;
            }

            // Writes that were under way have ended once the writer is closed.
            Close();
            if (Resized() is var (schema, metric))
            {
                Drop();
                CreateIfAbsent(schema, metric);
            }
        }

        (Schema, Metric)? Resized()
        {
            var index = Writer().Index;
            return index.Count == 0 && index.Schema.Dimensions != dimensions
                ? (new Schema(dimensions, index.Schema.VectorType, index.Schema.Fields), index.Metric)
                : null;
        }
    }

    public void CreateIfAbsent(Schema schema, Metric metric)
    {
        lock (_lock)
        {
            if (!Exists(_path))
            {
                Close();
                Directory.CreateDirectory(Path.GetDirectoryName(_path)!);
                IndexWriter.Create(_path, schema, metric).Dispose();
            }
        }
    }

    /// <summary>Deletes the index if there is one, and may put a built file in its place.</summary>
    public void Drop(string? replacement = null)
    {
        lock (_lock)
        {
            Close();
            if (Exists(_path))
            {
                IndexWriter.Drop(_path);
            }

            if (replacement is not null)
            {
                File.Move(replacement, _path);
            }
        }
    }

    /// <summary>Makes the next use open the index again, even if it looks the same.</summary>
    public void Close()
    {
        lock (_lock)
        {
            _reader?.Dispose();
            _writer?.Dispose();
            (_reader, _writer) = (null, null);
        }
    }

    /// <summary>A writer whose folder has been deleted would take writes that nobody could read.</summary>
    private IndexWriter? OpenWriter()
    {
        if (_writer is not null && !Directory.Exists(_path))
        {
            Close();
        }

        return _writer;
    }
}
