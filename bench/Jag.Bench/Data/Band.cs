namespace Jag.Bench.Data;

/// <summary>One search, with what it takes to judge its answer.</summary>
/// <param name="QueryRow">The query's row in the query file.</param>
/// <param name="Query">The query.</param>
/// <param name="NewFilter">Makes a filter that no index has bound yet, or null for all rows.</param>
/// <param name="Allowed">The matching rows, or null without a filter.</param>
internal sealed record Request(int QueryRow, ReadOnlyMemory<float> Query, Func<Filter?> NewFilter, Bitmap? Allowed)
{
    public const int K = 10;

    /// <summary>The filter as a workload gives it, for other engines. Empty if there is no such text.</summary>
    public string FilterText { get; init; } = "";

    public long Matches { get; init; }

    /// <summary>The distance of the last exact hit.</summary>
    public double LastDistance { get; init; }

    /// <summary>This request with its exact answer among other vectors, found by brute force.</summary>
    public Request Solve(VectorSet vectors)
    {
        var rows = Allowed?.Below(vectors.Count) ?? Enumerable.Range(0, vectors.Count);
        double[] distances = [.. rows.Select(row => vectors.Distance(Query.Span, row))];
        return this with { Matches = distances.Length, LastDistance = distances.Order().Take(K).LastOrDefault() };
    }
}

/// <summary>Requests of one kind and selectivity, over which recall is counted.</summary>
internal sealed record Band(string Name, VectorSet Vectors, IReadOnlyList<Request> Requests)
{
    private const double CosineTolerance = 1e-5;

    /// <summary>The mean share of the rows that match.</summary>
    public double Selectivity => Requests.Average(request => request.Matches) / Vectors.Count;

    /// <summary>Solves the requests by brute force, and leaves out those that nothing matches.</summary>
    public static Band Solve(string name, VectorSet vectors, IEnumerable<Request> requests) =>
        new(name, vectors, [.. requests.Select(request => request.Solve(vectors)).Where(solved => solved.Matches > 0)]);

    /// <summary>Several bands as one. They take turns, so that the first requests have the mix of the whole.</summary>
    public static Band Mix(string name, IReadOnlyList<Band> bands)
    {
        var turns = bands.SelectMany(band => band.Requests.Index()).OrderBy(turn => turn.Index);
        return new Band(name, bands[0].Vectors, [.. turns.Select(turn => turn.Item)]);
    }

    /// <summary>
    /// The recall of answers to the first requests: the distinct hits that match and are no farther than the last
    /// exact hit, over the number of exact hits.
    /// </summary>
    public double Recall(IEnumerable<long[]> answers)
    {
        long found = 0, wanted = 0;
        foreach (var (request, rows) in Requests.Zip(answers))
        {
            var limit = request.LastDistance + (Vectors.Metric == Metric.Cosine ? CosineTolerance : 0);
            var exactHits = Math.Min(Request.K, request.Matches);
            var goodHits = rows.Distinct().Count(row =>
                (request.Allowed?.Contains(row) ?? true) && Vectors.Distance(request.Query.Span, row) <= limit);
            found += Math.Min(goodHits, exactHits);
            wanted += exactHits;
        }

        return (double)found / wanted;
    }
}
