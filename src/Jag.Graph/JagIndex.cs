using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Jag.Search;
using Jag.Sharding;

namespace Jag;

/// <summary>An open, read-only index. It is safe for any number of threads, and to dispose while they search.</summary>
/// <remarks>
/// Bad arguments give an <see cref="ArgumentException"/> (for filters, a <see cref="FilterException"/>), and a
/// damaged file an <see cref="IndexFormatException"/>.
/// </remarks>
public sealed class JagIndex : IDisposable
{
    private JagIndex(ShardSet shards) => ShardSet = shards;

    /// <summary>The shape of every row.</summary>
    public Schema Schema => ShardSet.Schema;

    /// <summary>How distances are measured.</summary>
    public Metric Metric => ShardSet.Metric;

    /// <summary>The number of rows.</summary>
    public long Count => ShardSet.Count;

    /// <summary>The size of the index and how it was built.</summary>
    public IndexInfo Info => ShardSet.Info;

    internal ShardSet ShardSet { get; }

    /// <summary>Opens an index file, or a manifest of shards. The time does not grow with the number of rows.</summary>
    /// <exception cref="IOException">The file is missing, damaged or not an index.</exception>
    public static JagIndex Open(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new JagIndex(ShardSet.Open(path));
    }

    /// <summary>Finds the <paramref name="k"/> matching rows nearest to a vector, or all if fewer match.</summary>
    /// <param name="query">The query vector.</param>
    /// <param name="k">How many hits to return.</param>
    /// <param name="filter">The rows to search; null means all.</param>
    /// <param name="options">The settings; null means the defaults.</param>
    /// <param name="cancellation">Stops the search.</param>
    public SearchResult Search(
        ReadOnlySpan<float> query,
        int k,
        Filter? filter = null,
        SearchOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= SearchOptions.Default;
        if (!SearchMetrics.Enabled)
        {
            return ShardSet.Search(query, k, filter, options, cancellation);
        }

        long start = Stopwatch.GetTimestamp();
        var result = ShardSet.Search(query, k, filter, options, cancellation);
        SearchMetrics.Record(start, result.Stats);
        return result;
    }

    /// <summary>Searches with the vector of one row, and leaves that row out of the hits.</summary>
    /// <exception cref="KeyNotFoundException">No row has this id.</exception>
    public SearchResult SearchById(
        string id,
        int k,
        Filter? filter = null,
        SearchOptions? options = null,
        CancellationToken cancellation = default)
    {
        var row = Get(id) ?? throw RowQuery.NotFound(id);
        var request = RowQuery.Request(row, k, filter, options);
        return RowQuery.Trim(Search(request.Query.Span, request.K, request.Filter, options, cancellation), row, k);
    }

    /// <summary>Runs many searches side by side. The first that fails ends the batch with its exception.</summary>
    /// <param name="requests">The searches.</param>
    /// <param name="threads">The most threads to use, the caller's included; null means one for each core.</param>
    /// <param name="cancellation">Stops the batch.</param>
    /// <returns>One result for each request, in the same order.</returns>
    public IReadOnlyList<SearchResult> SearchBatch(
        IReadOnlyList<SearchRequest> requests, int? threads = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(requests);
        ArgumentOutOfRangeException.ThrowIfLessThan(threads ?? 1, 1, nameof(threads));
        var results = new SearchResult[requests.Count];
        int taken = -1;
        int workers = Math.Min(threads ?? Environment.ProcessorCount, results.Length);
        if (workers <= 1)
        {
            Work();
            return results;
        }

        try
        {
            Parallel.For(0, workers, _ => Work());
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        return results;

        void Work()
        {
            try
            {
                for (int i = Interlocked.Increment(ref taken); i < results.Length; i = Interlocked.Increment(ref taken))
                {
                    var request = requests[i] ?? throw new ArgumentException($"Request {i} is null.", nameof(requests));
                    results[i] = Search(request.Query.Span, request.K, request.Filter, request.Options, cancellation);
                }
            }
            finally
            {
                // After a failure, this leaves nothing for the other workers to take.
                Volatile.Write(ref taken, results.Length);
            }
        }
    }

    /// <summary>Counts the rows that match a filter, exactly.</summary>
    public long CountMatches(Filter? filter, CancellationToken cancellation = default) =>
        ShardSet.CountMatches(filter, cancellation);

    /// <summary>The row with this id, or null.</summary>
    public IndexRecord? Get(string id)
    {
        ArgumentNullException.ThrowIfNull(id);
        return ShardSet.Get(id);
    }

    /// <summary>Streams the matching rows, in input order.</summary>
    public IEnumerable<IndexRecord> Read(Filter? filter = null) => ShardSet.Read(filter);

    /// <summary>Checks every checksum and the whole structure.</summary>
    /// <exception cref="IndexFormatException">The index is damaged.</exception>
    public void Verify(IProgress<BuildProgress>? progress = null, CancellationToken cancellation = default) =>
        ShardSet.Verify(progress, cancellation);

    /// <summary>Reads into memory the parts that every search needs, so that the first searches are fast.</summary>
    public void Preload(CancellationToken cancellation = default) => ShardSet.Preload(cancellation);

    /// <summary>Closes the index. Searches under way finish; later calls throw.</summary>
    public void Dispose() => ShardSet.Dispose();

    /// <summary>Drops the node pages from memory, to measure cold searches.</summary>
    internal void EvictNodePages() => ShardSet.EvictNodePages();
}
