using Jag.Server.Catalog;

namespace Jag.Server.Execution;

/// <summary>Does all the work in this process.</summary>
internal sealed class LocalEngine(SearchThreads threads) : IEngine
{
    public TimeSpan KeepReplacedBuilds => TimeSpan.Zero;

    public Task<Answer[]> SearchAsync(OpenBuild build, IReadOnlyList<SearchCall> searches, Deadline deadline) =>
        threads.MapAsync(searches.Count, i => new Answer(Search(build.Index, searches[i], deadline.Token)), deadline);

    public Task<long> CountAsync(OpenBuild build, FilterText filter, Deadline deadline) =>
        threads.RunAsync(() => build.Index.CountMatches(filter.Filter, deadline.Token), deadline);

    public Task<IndexRecord?> GetAsync(OpenBuild build, string id, Deadline deadline) =>
        threads.RunAsync(() => build.Index.Get(id), deadline);

    public async Task<bool> VerifyAsync(OpenBuild build, CancellationToken stopping)
    {
        for (int shard = 0; shard < build.Index.Info.Shards; shard++)
        {
            await build.VerifyShardAsync(shard, stopping);
        }

        return true;
    }

    private static SearchResult Search(JagIndex index, SearchCall search, CancellationToken cancellation)
    {
        try
        {
            return search.Like is { } id
                ? index.SearchById(id, search.K, search.Where.Filter, search.Options, cancellation)
                : index.Search(search.Vector, search.K, search.Where.Filter, search.Options, cancellation);
        }
        catch (KeyNotFoundException) when (search.Like is not null)
        {
            throw RequestException.NoRecord(search.Like);
        }
        catch (ArgumentException fault)
        {
            throw RequestException.From(fault, search.PlaceInBatch);
        }
    }
}
