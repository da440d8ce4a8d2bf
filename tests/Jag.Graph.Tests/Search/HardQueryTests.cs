using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Search;

/// <summary>
/// Searches whose answers are not where a row's would be, on made-up data with an embedding's spectrum.
/// </summary>
public sealed class HardQueryTests(HardQueryTests.Data data) : IClassFixture<HardQueryTests.Data>
{
    private const int Count = 12_000;
    private const int Dimensions = 160;
    private const int Topics = 60;
    private const int Queries = 60;

    private static readonly SearchOptions[] Plans =
        [.. new[] { 0.95, 0.99 }.SelectMany(recall => EveryPlan[..3].Select(plan => plan with { Recall = recall }))];

    private static readonly float[][] Centres = Decaying(Topics, seed: 1);

    private TestIndex Test => data.Test;

    [Fact]
    public void An_ordinary_query_scores_little_more_than_its_own_cluster()
    {
        float[][] queries = Near(Centres, Queries, 0.7f, seed: 3);

        AssertRecall(Test, queries, _ => (null, null));
        Assert.InRange(queries.Average(q => Test.Index.Search(q, 10).Stats.EstimatedDistances), 10, 3 * Count / Topics);
    }

    [Fact]
    public void A_filter_may_exclude_the_cluster_of_the_query()
    {
        float[][] queries = Near(Centres, Queries, 0.7f, seed: 4);

        AssertRecall(Test, queries, i => (Filter.Parse($"a != {i % Topics}"), row => row % Topics != i % Topics));
    }

    [Fact]
    public void A_query_may_come_from_a_cluster_that_the_index_lacks_and_still_not_scan_everything()
    {
        float[][] queries = Near(Decaying(Queries, seed: 5), Queries, 0.7f, seed: 6);

        AssertRecall(Test, queries, _ => (null, null));
        Assert.InRange(queries.Average(q => Test.Index.Search(q, 10).Stats.EstimatedDistances), 10, Count / 3);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(30)]
    public void A_query_may_be_the_mean_of_several_rows(int rows)
    {
        var random = new Random(rows);
        float[] Mean(float[][] some) => [.. Enumerable.Range(0, Dimensions).Select(i => some.Average(row => row[i]))];

        AssertRecall(Test, [.. Centres.Select(_ => Mean(random.GetItems(Test.Vectors, rows)))], _ => (null, null));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(1000)]
    public void A_filter_may_exclude_the_nearest_rows(int count)
    {
        float[][] queries = Near(Centres, Queries, 0.7f, seed: 7);

        AssertRecall(Test, queries, i =>
        {
            var seen = Test.Nearest(queries[i], count).ToHashSet();
            return (!Filter.Ids(seen.Select(row => $"{row}")), row => !seen.Contains(row));
        });
    }

    [Fact]
    public void Groups_may_be_the_clusters()
    {
        float[][] queries = Near(Centres, Queries / 2, 0.7f, seed: 8);
        long[][] truth =
            [.. queries.Select(q => Test.Nearest(q, Count).DistinctBy(row => row % Topics).Take(10).ToArray())];

        Assert.All(EveryPlan[..3], plan => Assert.InRange(
            queries
                .Zip(truth, (query, rows) =>
                    Test.Rows(query, 10, "", plan with { GroupBy = "a" }).Intersect(rows).Count())
                .Average(),
            9.5,
            10));
    }

    [Fact]
    public void Rows_may_be_near_copies_and_queries_fresh()
    {
        using var test =
            new TestIndex(Near(Decaying(300, seed: 9), 6_000, 0.02f, seed: 10), new() { Metric = Metric.Cosine });

        AssertRecall(test, Decaying(Queries, seed: 11), _ => (null, null));
    }

    [Fact]
    public void Exact_copies_cost_work_of_the_same_order_as_none()
    {
        float[][] distinct = Near(Centres, 500, 0.7f, seed: 12), queries = Near(Centres, Queries, 0.7f, seed: 13);
        using var test = new TestIndex([.. Enumerable.Range(0, 6_000).Select(row => distinct[row % 500])]);

        Assert.InRange(queries.Average(q => test.Index.Search(q, 10).Stats.EstimatedDistances), 10, 1_000);
        Assert.InRange(queries.Count(q => test.Rows(q, 10, "", new())[0] % 500 == test.Nearest(q, 1)[0]), 57, Queries);
    }

    [Fact]
    public void Under_dot_one_very_long_row_is_found_and_does_not_blunt_the_codes()
    {
        float[][] rows = Near(Centres, 3_000, 0.7f, seed: 14), queries = Near(Centres, Queries, 0.7f, seed: 15);
        rows[77] = [.. rows[77].Select(x => x * 10_000)];
        using var test = new TestIndex(rows, new() { Metric = Metric.Dot }, row => row);

        AssertRecall(test, queries, _ => (null, null));
        Assert.InRange(queries.Average(q => test.Index.Search(q, 10).Stats.ExactDistances), 10, 40);
        Assert.All(queries, q =>
            Assert.Equal(test.Nearest(q, 1)[0] == 77, test.Rows(q, 10, "", new()).Count(r => r == 77) == 1));
        Assert.All(queries, q => Assert.DoesNotContain(77, test.Rows(q, 10, "a != 77", new())));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(150)]
    public void With_a_maximum_distance_the_work_follows_the_rows_inside(int inside)
    {
        float[] query = Near(Centres, 1, 0.7f, seed: 16)[0];
        double[] nearest =
            [.. Test.Index.Search(query, inside + 1, options: EveryPlan[3]).Hits.Select(hit => hit.Distance)];

        Assert.All(EveryPlan[..3], plan =>
        {
            var result = Test.Index.Search(query, 2_000, options: plan with { MaxDistance = nearest[^2..].Average() });
            Assert.InRange(result.Hits.Count, 0.95 * inside, inside);
            Assert.InRange(result.Stats.ExactDistances, inside, 20 + (3 * inside));
        });
    }

    [Fact]
    public void A_maximum_distance_that_few_rows_are_within_costs_no_recall()
    {
        float[][] queries = Near(Decaying(Queries, seed: 19), Queries, 0.7f, seed: 20);
        double[] third = [.. queries.Select(q => Test.Index.Search(q, 3, options: EveryPlan[3]).Hits[^1].Distance)];

        Assert.All(EveryPlan[..3], plan => Assert.InRange(
            queries.Zip(third, (q, most) => Test.Index.Search(q, 10, options: plan with { MaxDistance = most }))
                .Average(result => result.Hits.Count / 3.0),
            0.95,
            1));
    }

    [Fact]
    public void Work_rises_with_every_step_of_the_recall_between_those_that_were_calibrated()
    {
        float[][] queries = Near(Decaying(Queries, seed: 17), Queries, 0.7f, seed: 18);
        double[] work =
        [
            .. new[] { 0.72, 0.75, 0.78, 0.951, 0.955, 0.959 }.Select(recall =>
                queries.Average(
                    q => Test.Index.Search(q, 10, options: new() { Recall = recall }).Stats.EstimatedDistances)),
        ];

        Assert.Equal(work.Distinct().Order(), work);
    }

    private static void AssertRecall(
        TestIndex test, float[][] queries, Func<int, (Filter? Filter, Func<int, bool>? Passes)> filterOf)
    {
        var filters = Enumerable.Range(0, queries.Length).Select(filterOf).ToArray();
        long[][] truth = [.. queries.Select((query, i) => test.Nearest(query, 10, filters[i].Passes))];
        Assert.All(Plans, plan => Assert.InRange(
            queries
                .Select((query, i) =>
                    test.Index.Search(query, 10, filters[i].Filter, plan).Hits.Count(hit => truth[i].Contains(hit.Row)))
                .Average() / 10,
            Math.Min(plan.Recall, 0.985),
            1));
    }

    private static float[][] Decaying(int count, int seed) => TestIndex.Decaying(count, Dimensions, seed);

    /// <summary>Unit vectors, each around the next centre in turn.</summary>
    private static float[][] Near(float[][] centres, int count, float noise, int seed) =>
    [
        .. Decaying(count, seed).Select((offset, row) =>
        {
            float[] vector = [.. centres[row % centres.Length].Zip(offset, (c, o) => c + (noise * o))];
            float length = MathF.Sqrt(vector.Sum(x => x * x));
            return vector.Select(x => x / length).ToArray();
        }),
    ];

    public sealed class Data : IDisposable
    {
        internal TestIndex Test { get; } = new(
            Near(Centres, Count, 0.7f, seed: 2), new() { Metric = Metric.Cosine, Degree = 24 }, row => row % Topics);

        public void Dispose() => Test.Dispose();
    }
}
