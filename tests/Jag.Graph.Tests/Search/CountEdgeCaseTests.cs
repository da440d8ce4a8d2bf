using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Search;

/// <summary>How many hits come back and in what order, on every plan.</summary>
public sealed class CountEdgeCaseTests
{
    private static readonly SearchOptions[] EveryPlanAndUnseeded = [.. EveryPlan, Unseeded];

    [Fact]
    public void A_tag_on_the_far_end_of_a_line_is_found()
    {
        float[][] line = [.. Enumerable.Range(0, 10_000).Select(i => new float[] { i, 0 })];
        using var test = new TestIndex(line, value: i => i < 9_980 ? [] : new[] { "end" }, fieldType: FieldType.Tags);

        Assert.All(EveryPlanAndUnseeded, plan =>
        {
            Assert.Equal(Rows(9_980, 10), test.Rows([0, 0], 10, "a CONTAINS 'end'", plan));
            Assert.Equal(Rows(0, 10), test.Rows([0, 0], 10, "", plan));
            Assert.Equal([5_000, 5_001, 4_999], test.Rows([5_000.25f, 0], 3, "", plan));
        });
    }

    [Fact]
    public void There_are_as_many_hits_as_k_or_as_matches()
    {
        float[][] vectors = Clustered(3_000, 8, 1);
        using var test = new TestIndex(vectors, value: i => i == 7 ? 1 : i % 1_000 == 500 ? 3 : -1);
        float[] query = vectors[0];

        Assert.All(EveryPlanAndUnseeded, plan =>
        {
            Assert.Empty(test.Rows(query, 10, "a = 0", plan));
            Assert.Equal([7], test.Rows(query, 10, "a = 1", plan));
            Assert.Equal(test.Nearest(query, 3, i => i % 1_000 == 500), test.Rows(query, 10, "a = 3", plan));
            Assert.Equal(17, test.Rows(query, 17, "", plan with { Beam = 16 }).Distinct().Count());
            Assert.Equal(500, test.Rows(query, 500, "", plan with { Beam = 1, Seeds = 1 }).Distinct().Count());
            foreach (int k in new[] { 3_000, 3_001, Limits.MaxK })
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                var hits = test.Index.Search(query, k, options: plan).Hits;
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 3_000 * 1_000);
                Assert.Equal(Rows(0, 3_000), hits.Select(hit => hit.Row).Order());
                Assert.Equal(hits.OrderBy(hit => hit.Distance).ThenBy(hit => hit.Row), hits);
            }
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5_000)]
    public void Rows_equally_far_come_in_row_order(int others)
    {
        float[] Axis(int i) => [.. Enumerable.Range(0, 50).Select(d => d == i / 2 ? (i % 2 * 2) - 1f : 0)];
        float[][] vectors = [.. Enumerable.Range(0, 100).Select(Axis), .. Normal(others, 50, 1)];
        using var test = new TestIndex(vectors);

        Assert.All(EveryPlan, plan => Assert.Equal(Rows(0, 10), test.Rows(new float[50], 10, "", plan)));
    }

    [Fact]
    public void Rare_labels_of_a_Zipf_distribution_keep_their_recall()
    {
        int[] labels = [.. Enumerable.Range(1, 50).SelectMany(label => Enumerable.Repeat(label, 2_500 / label))];
        using var test = new TestIndex(
            Clustered(labels.Length, 24, 1), value: i => $"L{labels[i]}", fieldType: FieldType.Keyword);
        float[][] queries = Clustered(30, 24, 2);

        foreach (int[] group in Enumerable.Range(1, 50).Chunk(5))
        {
            double[][] recalls = Array.ConvertAll(
                group, label => test.Recalls(queries, 10, $"a = 'L{label}'", i => labels[i] == label, EveryPlan));
            Assert.All(
                Enumerable.Range(0, EveryPlan.Length), plan => Assert.InRange(recalls.Average(r => r[plan]), 0.95, 1));
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(100)]
    [InlineData(1_000)]
    public void A_filter_for_a_distant_cluster_gets_full_recall_for_about_the_cost_of_its_matches(int far)
    {
        float[][] vectors = [.. Normal(10_000, 16, 1).Select((v, i) => i < far ? [.. v.Select(x => x + 100)] : v)];
        using var test = new TestIndex(vectors, value: i => i < far ? 1 : 0);

        foreach (var (query, plan) in Normal(10, 16, 2).SelectMany(query => EveryPlan.Select(plan => (query, plan))))
        {
            var result = test.Index.Search(query, 10, Filter.Parse("a = 1"), plan);
            Assert.Equal(test.Nearest(query, 10, i => i < far), result.Hits.Select(hit => hit.Row));
            Assert.InRange(result.Stats.ExactDistances, 0, far);
            Assert.InRange(result.Stats.EstimatedDistances, 0, (3 * far) + 200);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(256)]
    public void A_tiny_index_answers_exactly(int count)
    {
        foreach (var method in Enum.GetValues<BuildMethod>())
        {
            var options = new BuildOptions { Degree = 16, Method = method };
            using var test = new TestIndex(Normal(count, 5, 1), options, i => i % 3, dimensions: 5);
            using var same = new TestIndex([.. Enumerable.Repeat(new float[] { 1, 2 }, count)], options, dimensions: 2);

            Assert.All(EveryPlan, plan =>
            {
                float[] query = Normal(1, 5, 2)[0];
                Assert.Equal(test.Nearest(query, 10), test.Rows(query, 10, "", plan));
                Assert.Equal(test.Nearest(query, 10, i => i % 3 == 1), test.Rows(query, 10, "a = 1", plan));
                Assert.Equal(Rows(0, Math.Min(count, 10)), same.Rows([3, 3], 10, "", plan));
            });
        }
    }

    private static long[] Rows(int first, int count) => [.. Enumerable.Range(first, count).Select(row => (long)row)];
}
