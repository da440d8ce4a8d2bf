namespace Jag.Sharding;

/// <summary>Joins the answers that <see cref="ShardSet.SearchShard"/> gave, here or on other machines.</summary>
internal static class ResultMerger
{
    /// <summary>Keeps the best <paramref name="k"/> by distance, then row. There must be at least one answer.</summary>
    /// <remarks>
    /// Groups need no second round: a group that is among the best k overall is among the best k of the shard that
    /// holds its best hit.
    /// </remarks>
    public static SearchResult Merge(IReadOnlyList<SearchResult> results, int k, SearchOptions options)
    {
        string? groupBy = GroupedSearch.FieldOf(options);
        if (results.Count == 1 && groupBy is null)
        {
            return results[0];
        }

        var hits = new List<Hit>(results.Sum(result => result.HitArray.Length));
        foreach (var result in results)
        {
            hits.AddRange(result.HitArray);
        }

        hits.Sort(static (a, b) => (a.Distance, a.Row).CompareTo((b.Distance, b.Row)));
        var best = groupBy is null
            ? hits.Take(k)
            : hits.DistinctBy(hit => GroupedSearch.KeyOf(hit, groupBy)).Take(k)
                .Select(hit => GroupedSearch.WithoutKey(hit, options));
        return new SearchResult([.. best], Total(results));
    }

    /// <summary>The counters of both searches, under the plan of the first.</summary>
    public static SearchStats AddWork(in SearchStats first, in SearchStats second) => first with
    {
        Pages = first.Pages + second.Pages,
        Expanded = first.Expanded + second.Expanded,
        ExactDistances = first.ExactDistances + second.ExactDistances,
        EstimatedDistances = first.EstimatedDistances + second.EstimatedDistances,
        FilteredRows = first.FilteredRows + second.FilteredRows,
    };

    /// <summary>Each shard plans for itself; the total names the plan of the one with the most matches.</summary>
    private static SearchStats Total(IReadOnlyList<SearchResult> results)
    {
        var largest = results.MaxBy(result => result.Stats.EstimatedMatches)!.Stats;
        var total = new SearchStats
        {
            Plan = largest.Plan,
            Reason = results.Count == 1
                ? largest.Reason
                : $"in the largest of {results.Count} shards, {largest.Reason}",
            EstimatedMatches = results.Sum(result => result.Stats.EstimatedMatches),
        };
        return results.Aggregate(total, (sum, result) => AddWork(sum, result.Stats));
    }
}
