namespace Jag.Sharding;

/// <summary>The open files of one index, searched as one.</summary>
internal sealed class ShardSet(Shard shard) : IDisposable
{
    public Schema Schema => shard.Schema;

    public Metric Metric => shard.Metric;

    public long Count => shard.Count;

    public IndexInfo Info => shard.Info;

    public static ShardSet Open(string path) => new(Shard.Open(path));

    public SearchResult Search(
        ReadOnlySpan<float> query, int k, Filter? filter, SearchOptions options, CancellationToken cancellation) =>
        shard.Search(query, k, filter, options, cancellation);

    public long CountMatches(Filter? filter, CancellationToken cancellation) => shard.CountMatches(filter, cancellation);

    public IndexRecord? Get(string id) => shard.Get(id);

    public IEnumerable<IndexRecord> Read(Filter? filter) => shard.Read(filter);

    public void Verify(IProgress<BuildProgress>? progress, CancellationToken cancellation) =>
        shard.Verify(progress, cancellation);

    public void Preload(CancellationToken cancellation) => shard.Preload(cancellation);

    public void EvictNodePages() => shard.EvictNodePages();

    public void Dispose() => shard.Dispose();
}
