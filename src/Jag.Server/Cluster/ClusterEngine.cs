using System.Diagnostics;
using Jag.Search;
using Jag.Server.Catalog;
using Jag.Server.Execution;
using Jag.Sharding;
using Microsoft.AspNetCore.Http;

namespace Jag.Server.Cluster;

/// <summary>Sends work to the shards that it concerns, wherever they are, and merges their replies.</summary>
internal sealed class ClusterEngine(ShardCaller caller) : IEngine
{
    /// <summary>The nodes swap one by one, and until the last has, it asks the others for the old build.</summary>
    public TimeSpan KeepReplacedBuilds => TimeSpan.FromMinutes(1);

    public async Task<Answer[]> SearchAsync(OpenBuild build, IReadOnlyList<SearchCall> searches, Deadline deadline)
    {
        long started = Stopwatch.GetTimestamp();
        searches = await WithAnchorsAsync(build, searches, deadline);
        var router = build.Index.ShardSet.Router;
        var scatter = new Scatter<SearchCall, SearchResult>(ShardOperation.Search, Wire.WriteSearch, Wire.ReadResult)
        {
            ShardsOf = search => router.ShardsOf(search.Where.Filter),
            AllowsPartial = search => search.AllowPartial,
        };
        return [.. searches.Zip(await scatter.RunAsync(caller, build, searches, deadline), Merge)];

        Answer Merge(SearchCall search, Gathered<SearchResult> part)
        {
            var result = ResultMerger.Merge(part.Results, search.ToRequest().K, search.Options);
            SearchMetrics.Record(started, result.Stats);
            return new(search.Anchor is { } anchor ? RowQuery.Trim(result, anchor, search.K) : result, part.Missing);
        }
    }

    public async Task<long> CountAsync(OpenBuild build, FilterText filter, Deadline deadline)
    {
        var parts = await new Scatter<FilterText, long>(ShardOperation.Count, Wire.WriteFilter, Wire.ReadMatches)
        {
            ShardsOf = where => build.Index.ShardSet.Router.ShardsOf(where.Filter),
        }.RunAsync(caller, build, [filter], deadline);
        return parts[0].Results.Sum();
    }

    public async Task<IndexRecord?> GetAsync(OpenBuild build, string id, Deadline deadline) =>
        (await GetManyAsync(build, [id], deadline))[id];

    /// <summary>Each shard is verified by the node that holds it, so no node reads the whole index.</summary>
    public async Task<bool> VerifyAsync(OpenBuild build, CancellationToken stopping)
    {
        var question = new ShardQuestion(ShardOperation.Verify, build.Id, TimeSpan.Zero, []);
        var replies = await Task.WhenAll(Enumerable.Range(0, build.Index.Info.Shards).Select(VerifyShardAsync));
        stopping.ThrowIfCancellationRequested();
        if (replies.FirstOrDefault(reply => reply.Status == StatusCodes.Status422UnprocessableEntity) is { } damage)
        {
            throw new IOException(damage.Detail);
        }

        return replies.All(reply => reply.Status == StatusCodes.Status200OK);

        async Task<ShardReply> VerifyShardAsync(int shard)
        {
            while (true)
            {
                var reply = await caller.AskAsync(build, shard, question, persist: false, stopping);
                if (reply.Status != StatusCodes.Status202Accepted)
                {
                    return reply;
                }
            }
        }
    }

    /// <summary>Fetches the rows that searches by id start from.</summary>
    private async Task<IReadOnlyList<SearchCall>> WithAnchorsAsync(
        OpenBuild build, IReadOnlyList<SearchCall> searches, Deadline deadline)
    {
        if (searches.All(search => search.Like is null))
        {
            return searches;
        }

        string[] ids = [.. searches.Select(search => search.Like).OfType<string>().Distinct()];
        var records = await GetManyAsync(build, ids, deadline);
        return
        [
            .. searches.Select(search => search.Like is { } id
                ? search with { Anchor = records[id] ?? throw RequestException.NoRecord(id) }
                : search),
        ];
    }

    private async Task<Dictionary<string, IndexRecord?>> GetManyAsync(OpenBuild build, string[] ids, Deadline deadline)
    {
        var parts = await new Scatter<string, IndexRecord?>(ShardOperation.Get, Wire.WriteId, Wire.ReadRecord)
        {
            ShardsOf = build.Index.ShardSet.Router.ShardsOfId,
        }.RunAsync(caller, build, ids, deadline);
        return ids.Zip(parts, (id, part) => (id, part.Results.Find(record => record is not null))).ToDictionary();
    }
}
