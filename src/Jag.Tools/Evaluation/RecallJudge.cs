using Jag.Tools.Queries;

namespace Jag.Tools.Evaluation;

/// <summary>
/// Counts recall: the hits that pass the filter and are no farther than the last exact answer, over the number of
/// exact answers. Comparing rows alone would undercount, because ties are common.
/// </summary>
internal sealed class RecallJudge(Searcher searcher)
{
    /// <summary>How far single-precision sums may stray: in all for cosine, and relatively for other metrics.</summary>
    private const double Rounding = 1e-5;

    /// <summary>Two distances that differ by more than this share were not measured in the same way.</summary>
    private const double Disagreement = 1e-2;

    /// <summary>How many answers came from the exact plan, because the workload had none or too few.</summary>
    public int ComputedAnswers { get; private set; }

    /// <summary>The first sign that the answers are for other data or another metric, in words.</summary>
    public string? Doubt { get; private set; }

    public double Recall(Band band, IReadOnlyList<SearchResult> results)
    {
        long found = 0;
        long expected = 0;
        foreach (var (question, result) in band.Questions.Zip(results))
        {
            var answer = NearestK(question);
            found += Math.Min(CountRight(question.Request, answer, result.Hits), answer.Rows.Length);
            expected += answer.Rows.Length;
            if (result.Hits.Count != answer.Rows.Length)
            {
                Doubt ??= $"{question.Request.Place}: {answer.Rows.Length} rows answer it, "
                    + $"but the index gives {result.Hits.Count}.";
            }
        }

        return expected == 0 ? 1 : (double)found / expected;
    }

    private Answer NearestK(Question question)
    {
        if (question.Answer is { } known && known.Covers(searcher.K))
        {
            var count = Math.Min(searcher.K, known.Rows.Length);
            return known with { Rows = known.Rows[..count], Distances = known.Distances?[..count] };
        }

        ComputedAnswers++;
        var hits = searcher.SearchExactly(question.Request, searcher.Parse(question.Request), searcher.K);
        return new Answer([.. hits.Select(hit => hit.Row)], [.. hits.Select(hit => hit.Distance)], IsComplete: false);
    }

    private int CountRight(Request request, Answer answer, IReadOnlyList<Hit> hits)
    {
        if (answer.Rows.Length == 0)
        {
            return 0;
        }

        // An answer's own rows are known to pass the filter, so only the others are put to the index.
        var listed = answer.Rows.ToHashSet();
        var distinct = hits.DistinctBy(hit => hit.Row).ToList();
        var near = answer.Distances is { } distances
            ? WithinLast(request, answer.Rows, distances, distinct)
            : ListedOrTied(request, answer.Rows[^1], listed, distinct);
        var unlisted = near.Where(hit => !listed.Contains(hit.Row)).Select(hit => hit.Id).ToList();
        return near.Count - unlisted.Count + CountPassing(request, unlisted);
    }

    private List<Hit> WithinLast(Request request, long[] rows, double[] distances, List<Hit> hits)
    {
        var scale = distances.Max(Math.Abs);
        if (hits is [var first, ..] && Array.IndexOf(rows, first.Row) is var position and >= 0
            && Math.Abs(first.Distance - distances[position]) > (Disagreement * scale) + Rounding)
        {
            Doubt ??= $"{request.Place}: row {first.Row} is at distance {distances[position]:G6}, "
                + $"but in the index at {first.Distance:G6}.";
        }

        var limit = distances.Max() + Tolerance(scale);
        return hits.FindAll(hit => hit.Distance <= limit);
    }

    /// <summary>Benchmarks measure distances in ways of their own, so the index measures the last answer.</summary>
    private List<Hit> ListedOrTied(Request request, long lastRow, HashSet<long> listed, List<Hit> hits)
    {
        if (hits.TrueForAll(hit => listed.Contains(hit.Row)))
        {
            return hits;
        }

        var last = DistanceTo(request, lastRow);
        return hits.FindAll(hit => listed.Contains(hit.Row) || Math.Abs(hit.Distance - last) <= Tolerance(last));
    }

    private double DistanceTo(Request request, long row)
    {
        // A benchmark's rows have their numbers for ids, which spares a pass over the index.
        if (searcher.SearchExactly(request, Filter.Ids([$"{row}"]), k: 1) is [var byId] && byId.Row == row)
        {
            return byId.Distance;
        }

        return searcher.SearchExactly(request, Filter.Where(other => other == row), k: 1) is [var byRow]
            ? byRow.Distance
            : throw request.Error($"its answer has row {row}, but the index has {searcher.Index.Count} rows.");
    }

    private int CountPassing(Request request, List<string> ids) => ids.Count == 0
        ? 0
        : (int)searcher.Index.CountMatches(searcher.Parse(request) & Filter.Ids(ids), searcher.Cancellation);

    private double Tolerance(double scale) => searcher.Index switch
    {
        { Metric: Metric.Cosine } => Rounding,
        { Schema.VectorType: VectorType.UInt8 or VectorType.Int8 } => 0,
        _ => Rounding * Math.Abs(scale),
    };
}
