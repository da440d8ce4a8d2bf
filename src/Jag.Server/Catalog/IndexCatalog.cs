using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Jag.Server.Catalog;

/// <summary>
/// The indexes by name. A name from a request is a key to look up, and only <see cref="Create"/> makes a path of one.
/// </summary>
internal sealed class IndexCatalog : IDisposable
{
    private const string Extension = ".jag";
    private const int MaxNameBytes = 128;

    private readonly ConcurrentDictionary<string, IndexSlot> _slots = new(StringComparer.Ordinal);
    private readonly Lock _scanning = new();
    private readonly string[] _files;
    private readonly string[] _folders;
    private readonly ServerOptions _options;
    private readonly ILogger _logger;

    public IndexCatalog(ServerOptions options, ServerMetrics metrics, ILogger<IndexCatalog> logger)
    {
        (_options, _logger) = (options, logger);
        string[] paths =
            [.. options.Paths.Select(Path.GetFullPath).Select(Path.TrimEndingDirectorySeparator).Distinct()];
        _folders = [.. paths.Where(path => Directory.Exists(path) && !IndexWriter.IsLive(path))];
        _files = [.. paths.Except(_folders)];
        if (_files.FirstOrDefault(file => !Path.Exists(file)) is { } missing)
        {
            throw new FileNotFoundException($"There is no index or folder at {missing}.", missing);
        }

        if (ListFiles().GroupBy(NameOf).FirstOrDefault(sameName => sameName.Count() > 1) is { } clash)
        {
            throw new ArgumentException($"{string.Join(" and ", clash)} would both be served as '{clash.Key}'.");
        }

        Scan();
        LiveMetrics.Observe(this, metrics);
    }

    public IEnumerable<IndexSlot> Slots => _slots.Values.OrderBy(slot => slot.Name, StringComparer.Ordinal);

    public IndexSlot? Find(string name) => _slots.GetValueOrDefault(name);

    /// <summary>A reference to the current build of an index.</summary>
    public OpenBuild Acquire(string name) => Find(name)?.AcquireCurrent() ?? throw NoIndex(name);

    /// <summary>The writer of a live index. It may be closed at any time.</summary>
    public IndexWriter WriterOf(string name)
    {
        if (Find(name)?.Writer is { } writer)
        {
            return writer;
        }

        Acquire(name).Dispose();
        throw Conflict($"'{name}' is a built index, which never changes. `jag create --from` makes a live one of it.");
    }

    /// <summary>Makes an empty live index, and serves it.</summary>
    public void Create(string name, Schema schema, Metric metric)
    {
        lock (_scanning)
        {
            string path = Find(name)?.Path ?? NewPath(name);
            try
            {
                IndexWriter.Create(path, schema, metric).Dispose();
            }
            catch (IndexExistsException)
            {
                throw Conflict($"There is an index named '{name}' already.");
            }

            var slot = _slots.GetOrAdd(name, _ => NewSlot(name, path));
            using var build = slot.AcquireCandidate();
            if (build is not null)
            {
                slot.Accept(build, keepOld: TimeSpan.Zero);
            }

            _logger.Created(name);
        }
    }

    /// <summary>Stops serving a live index, and deletes it.</summary>
    public void Drop(string name)
    {
        lock (_scanning)
        {
            _ = WriterOf(name);
            _slots.TryRemove(name, out var slot);
            slot!.Dispose();
            IndexWriter.Drop(slot.Path);
            _logger.Dropped(name);
        }
    }

    /// <summary>Whether the file was asked for by its own path, and not just found in a folder.</summary>
    public bool IsNamed(IndexSlot slot) => _files.Contains(slot.Path);

    /// <summary>Adds the files that have come into the folders, and drops those that have left.</summary>
    public void Scan()
    {
        lock (_scanning)
        {
            var present = ListFiles();
            foreach (var gone in _slots.Values.Where(slot => !present.Contains(slot.Path)))
            {
                _slots.TryRemove(gone.Name, out _);
                gone.Dispose();
                _logger.Removed(gone.Name);
            }

            foreach (string path in present)
            {
                _slots.GetOrAdd(NameOf(path), name => NewSlot(name, path));
            }
        }
    }

    public void Dispose()
    {
        foreach (var slot in _slots.Values)
        {
            slot.Dispose();
        }
    }

    private static string NameOf(string path) => Path.GetFileNameWithoutExtension(path);

    private static RequestException NoIndex(string name) =>
        new(StatusCodes.Status404NotFound, $"There is no index named '{name}'.");

    private static RequestException Conflict(string cause) => new(StatusCodes.Status409Conflict, cause);

    private static IEnumerable<string> IndexesIn(string folder) =>
        Directory.GetFileSystemEntries(folder, $"*{Extension}", new EnumerationOptions())
            .Where(path => !Directory.Exists(path) || IndexWriter.IsLive(path));

    private HashSet<string> ListFiles() => [.. _files, .. _folders.SelectMany(IndexesIn)];

    /// <summary>The name has no separator and no leading dot, so the path is a plain entry of the folder.</summary>
    private string NewPath(string name)
    {
        if (name.StartsWith('.') || Encoding.UTF8.GetByteCount(name) > MaxNameBytes
            || !name.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-' or '.'))
        {
            throw new ArgumentException(
                $"An index's name has up to {MaxNameBytes} bytes of letters, digits, '_', '-' and '.', and does not "
                + "start with '.'.");
        }

        return _files.FirstOrDefault(file => NameOf(file) == name)
            ?? (_folders is [var folder, ..]
                ? Path.Combine(folder, name + Extension)
                : throw Conflict("This server was given no folder, so it has nowhere to create an index."));
    }

    private IndexSlot NewSlot(string name, string path) => new(name, path)
    {
        RefusesLive = _options.Cluster is not null,
        WriterOptions = _options.Writable
            ? _options.Writer with { OnMergeFailure = failure => _logger.MergeFailed(name, failure.Message) }
            : null,
    };
}
