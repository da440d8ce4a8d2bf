using System.Numerics.Tensors;
using Jag.Search;
using Jag.Segments;
using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Search;

/// <summary>A segment of made-up rows, searched after one that has several times as many of the same kind.</summary>
public sealed class LaterSegmentTests(LaterSegmentTests.Data data) : IClassFixture<LaterSegmentTests.Data>
{
    private const int Count = 8_000, Dimensions = 24, K = 10;

    private static readonly float[][] Queries = Normal(150, Dimensions, seed: 2);

    [Theory]
    [InlineData(Count)]
    [InlineData(Count / 4)]
    public void A_bound_shortens_the_scan_and_the_rows_within_it_are_still_found(int matches)
    {
        double[] bounds = Bounds(Normal(5 * matches, Dimensions, seed: 3), K);

        var alone = Search(matches, bounds, passesBound: false);
        var bounded = Search(matches, bounds, passesBound: true);

        Assert.InRange(bounded.Recall, 0.95, 1);
        Assert.InRange(bounded.Scored, 1, 0.8 * alone.Scored);
        Assert.InRange(bounded.Read, 1, 0.5 * alone.Read);
    }

    [Fact]
    public void The_scan_lengthens_when_this_segment_holds_every_hit()
    {
        double[] bounds = Bounds(data.Test.Vectors, 3 * K);

        var alone = Search(Count, bounds, passesBound: false);
        var bounded = Search(Count, bounds, passesBound: true);

        Assert.InRange(bounded.Recall, 0.95, 1);
        Assert.InRange(bounded.Scored, 0.9 * alone.Scored, 1.1 * alone.Scored);
    }

    /// <summary>Each query's squared distance from the last of its few nearest rows.</summary>
    private static double[] Bounds(float[][] rows, int few) => Array.ConvertAll(Queries, query =>
        Math.Pow(Array.ConvertAll(rows, row => TensorPrimitives.Distance(query, row)).Order().ElementAt(few - 1), 2));

    /// <summary>The recall of those of the k nearest matches that lie within the bounds, and the work.</summary>
    private (double Recall, long Scored, long Read) Search(int matches, double[] bounds, bool passesBound)
    {
        using var segment = Segment.Open(data.Test.Path);
        using var searcher = new Searcher(segment);
        var filter = segment.Bind(Filter.Parse($"a < {matches}"), default);
        long wanted = 0, found = 0, scored = 0, read = 0;
        foreach ((float[] query, double bound) in Queries.Zip(bounds))
        {
            Neighbour[] nearest = [.. searcher.Search(query, K, filter, EveryPlan[^1], default, out _)];
            Neighbour[] hits =
                [.. searcher.Search(query, K, filter, new(), default, out var stats, passesBound ? bound : null)];
            wanted += nearest.Count(row => row.Distance <= bound);
            found += nearest.Count(row => row.Distance <= bound && hits.Any(hit => hit.Row == row.Row));
            scored += stats.EstimatedDistances;
            read += stats.ExactDistances;
        }

        return ((double)found / wanted, scored, read);
    }

    public sealed class Data : IDisposable
    {
        internal TestIndex Test { get; } =
            new(Normal(Count, Dimensions, seed: 1), new() { Grade = BuildGrade.Cells }, row => row);

        public void Dispose() => Test.Dispose();
    }
}
