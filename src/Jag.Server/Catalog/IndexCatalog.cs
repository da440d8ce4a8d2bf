using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Jag.Server.Catalog;

/// <summary>The indexes by name. Names come from files: one from a request is only ever a key to look up.</summary>
internal sealed class IndexCatalog : IDisposable
{
    private readonly ConcurrentDictionary<string, IndexSlot> _slots = new(StringComparer.Ordinal);
    private readonly Lock _scanning = new();
    private readonly string[] _files;
    private readonly string[] _folders;
    private readonly ILogger _logger;

    public IndexCatalog(ServerOptions options, ILogger<IndexCatalog> logger)
    {
        _logger = logger;
        string[] paths = [.. options.Paths.Select(Path.GetFullPath).Distinct()];
        _folders = [.. paths.Where(Directory.Exists)];
        _files = [.. paths.Except(_folders)];
        if (_files.FirstOrDefault(file => !File.Exists(file)) is { } missing)
        {
            throw new FileNotFoundException($"There is no index or folder at {missing}.", missing);
        }

        if (ListFiles().GroupBy(NameOf).FirstOrDefault(sameName => sameName.Count() > 1) is { } clash)
        {
            throw new ArgumentException($"{string.Join(" and ", clash)} would both be served as '{clash.Key}'.");
        }

        Scan();
    }

    public IEnumerable<IndexSlot> Slots => _slots.Values.OrderBy(slot => slot.Name, StringComparer.Ordinal);

    public IndexSlot? Find(string name) => _slots.GetValueOrDefault(name);

    /// <summary>A reference to the current build of an index.</summary>
    public OpenBuild Acquire(string name) => Find(name)?.AcquireCurrent()
        ?? throw new RequestException(StatusCodes.Status404NotFound, $"There is no index named '{name}'.");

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
                _slots.GetOrAdd(NameOf(path), name => new IndexSlot(name, path));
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

    private HashSet<string> ListFiles() =>
        [.. _files, .. _folders.SelectMany(folder => Directory.GetFiles(folder, "*.jag", new EnumerationOptions()))];
}
