namespace Jag.Snapshots;

/// <summary>
/// Finds the k nearest rows. A plain search comes straight here, so that it allocates only its result; any other goes
/// through <see cref="SearchOperation"/>.
/// </summary>
internal static class VectorSearch
{
    /// <summary>A longer list is not kept for the thread's next search.</summary>
    private const int MaxKeptCandidates = 4_096;

    [ThreadStatic]
    private static List<Candidate>? _idleList;

    /// <inheritdoc cref="Operation{TAnswer}.Run"/>
    public static SearchResult Run(
        SegmentView[] segments,
        ReadOnlySpan<float> query,
        int k,
        Filter? filter,
        SearchOptions options,
        CancellationToken cancellation)
    {
        var selection = FieldSelection.Of(segments[0].Schema, options.Select);

        // A filter's predicate may itself search, so the list is taken while it is in use.
        List<Candidate> found = _idleList ?? [];
        _idleList = null;
        SearchStats stats = Find(segments, query, k, filter, options, found, cancellation);
        var hits = new Hit[found.Count];
        for (int i = 0; i < hits.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            hits[i] = found[i].Fetch(selection, options.IncludeVectors);
        }

        found.Clear();
        _idleList = found.Capacity <= MaxKeptCandidates ? found : null;
        return new SearchResult(hits, stats);
    }

    /// <summary>Fills an empty list with the k best rows of the segments, in order. Nothing is fetched.</summary>
    public static SearchStats Find(
        SegmentView[] segments,
        ReadOnlySpan<float> query,
        int k,
        Filter? filter,
        SearchOptions options,
        List<Candidate> found,
        CancellationToken cancellation)
    {
        SearchArguments.Check(segments[0].Segment.Space.Format, query, k, options);
        cancellation.ThrowIfCancellationRequested();
        var total = new StatsTotal();
        foreach (var view in segments)
        {
            // What is farther than the k-th row so far is of no use. Shards search alone, as they do in a cluster.
            int earlier = found.Count;
            double? bound = earlier == k && view.Shard == 0 ? found[^1].Distance : null;
            total.Add(view.Search(query, k, view.Bind(filter, cancellation), options, bound, found, cancellation));
            if (earlier > 0 && found.Count > earlier)
            {
                found.Sort();
                found.RemoveRange(Math.Min(k, found.Count), Math.Max(0, found.Count - k));
            }
        }

        return total.Of(segments[^1].Shard == 0 ? "segments" : "shards");
    }
}
