namespace Jag;

#pragma warning disable CA1822
/// <summary>One open index file. Safe for any number of threads, and to dispose while they search.</summary>
internal sealed class Shard : IDisposable
{
    public Schema Schema => throw new NotImplementedException();

    public Metric Metric => throw new NotImplementedException();

    public int Count => throw new NotImplementedException();

    public IndexInfo Info => throw new NotImplementedException();

    public static Shard Open(string path) => throw new NotImplementedException();

    /// <summary>Checks its arguments, and honours every option but <see cref="SearchOptions.GroupBy"/>.</summary>
    public SearchResult Search(
        ReadOnlySpan<float> query, int k, Filter? filter, SearchOptions options, CancellationToken cancellation) =>
        throw new NotImplementedException();

    public long CountMatches(Filter? filter, CancellationToken cancellation) => throw new NotImplementedException();

    public IndexRecord? Get(string id) => throw new NotImplementedException();

    /// <summary>The matching rows, in input order.</summary>
    public IEnumerable<IndexRecord> Read(Filter? filter) => throw new NotImplementedException();

    /// <summary>Checks every checksum and the structure.</summary>
    public void Verify(IProgress<BuildProgress>? progress, CancellationToken cancellation) =>
        throw new NotImplementedException();

    /// <summary>Reads the hot sections into memory.</summary>
    public void Preload(CancellationToken cancellation) => throw new NotImplementedException();

    /// <summary>Drops the node pages from memory, to measure cold searches.</summary>
    public void EvictNodePages() => throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
