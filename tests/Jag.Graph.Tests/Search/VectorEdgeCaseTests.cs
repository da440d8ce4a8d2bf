using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Search;

/// <summary>Awkward vectors, on every plan.</summary>
public sealed class VectorEdgeCaseTests
{
    private static readonly BuildOptions Sparse = new() { Degree = 16 };

    [Fact]
    public void Every_copy_of_a_few_vectors_can_be_found()
    {
        float[][] distinct = Normal(8, 16, 1);
        using var test = new TestIndex([.. Enumerable.Range(0, 32_768).Select(i => distinct[i % 8])], value: i => i);

        Assert.All(EveryPlan, plan =>
        {
            var copies = Enumerable.Range(0, 4_096).Select(i => (8L * i) + 3);
            Assert.Equal(copies, test.Rows(distinct[3], 4_096, "", plan));
            Assert.Equal(copies.Take(10), test.Rows(distinct[3], 10, "", plan));
            Assert.Equal([32_763], test.Rows(distinct[3], 1, "a > 32760", plan));
        });
    }

    [Fact]
    public void Many_copies_of_one_vector_do_not_harm_the_others()
    {
        float[][] vectors = Clustered(9_000, 16, 1);
        float[] copied = [.. vectors[0].Select(x => x + 1.5f)];
        Array.Fill(vectors, copied, 0, 4_000);
        using var test = new TestIndex(vectors);

        Assert.All(test.Recalls(Clustered(100, 16, 2), 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
        Assert.All(EveryPlan, plan => Assert.Equal(test.Nearest(copied, 4_000), test.Rows(copied, 4_000, "", plan)));
    }

    [Theory]
    [InlineData(100, 1e3f)]
    [InlineData(100, 1e14f)]
    [InlineData(5_000, 1e9f)]
    public void One_point_far_from_all_others_is_found_and_does_not_blur_them(int close, float distance)
    {
        float[] far = [distance, -distance, 0, 0, 0, 0];
        using var test = new TestIndex([.. Normal(close, 6, 1), far]);

        Assert.All(EveryPlan, plan => Assert.Equal([close], test.Rows(far, 1, "", plan)));
        Assert.All(test.Recalls(Normal(50, 6, 2), 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
    }

    [Theory]
    [InlineData(100f)]
    [InlineData(1e4f)]
    public void A_small_cluster_far_from_all_other_rows_is_searched_as_well_as_they_are(float shift)
    {
        float[][] Far(float[][] all) => [.. all.Select(v => v.Select(x => x + shift).ToArray())];
        using var test = new TestIndex([.. Far(Clustered(100, 16, 3)), .. Clustered(8_000, 16, 1)], Sparse);

        Assert.All(test.Recalls(Far(Clustered(20, 16, 4)), 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
        Assert.All(test.Recalls(Clustered(60, 16, 2), 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
    }

    [Fact]
    public void A_few_groups_of_near_copies_do_not_make_every_search_a_pass_over_all_rows()
    {
        float[][] vectors = Clustered(8_000, 16, 1), noise = Normal(1_200, 16, 5), originals = Clustered(100, 16, 3);
        for (int row = 0; row < noise.Length; row++)
        {
            vectors[row] = [.. originals[row / 12].Zip(noise[row], (x, n) => x + (0.002f * n))];
        }

        using var test = new TestIndex(vectors, Sparse);
        float[][] queries = Clustered(60, 16, 2);

        Assert.InRange(queries.Average(query => test.Index.Search(query, 10).Stats.EstimatedDistances), 10, 2_000);
        Assert.All(test.Recalls(queries, 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
    }

    [Theory]
    [InlineData(1e-12f, 0)]
    [InlineData(1e12f, 0)]
    [InlineData(1, 10_000)]
    public void The_scale_and_origin_of_the_data_do_not_matter(float scale, float shift)
    {
        float[][] Moved(float[][] all) => [.. all.Select(v => v.Select(x => (x * scale) + shift).ToArray())];
        using var test = new TestIndex(Moved(Clustered(4_000, 12, 1)));

        Assert.All(test.Recalls(Moved(Clustered(60, 12, 2)), 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
    }

    [Fact]
    public void Dot_products_with_widely_varying_norms_keep_their_recall_and_their_true_values()
    {
        float[] sizes = [.. Normal(10_000, 1, 3).Select(x => MathF.Exp(1.5f * x[0]))];
        float[][] vectors = [.. Clustered(10_000, 32, 1).Select((v, i) => v.Select(x => x * sizes[i]).ToArray())];
        using var test = new TestIndex(vectors, new() { Metric = Metric.Dot }, i => i % 10);
        float[][] queries = Normal(100, 32, 2);

        Assert.All(test.Recalls(queries, 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
        Assert.All(test.Recalls(queries, 10, "a = 4", i => i % 10 == 4, EveryPlan), r => Assert.InRange(r, 0.95, 1));
        Assert.All(EveryPlan.SelectMany(plan => test.Index.Search(queries[0], 10, options: plan).Hits), hit =>
            Assert.Equal(Distance(Metric.Dot, queries[0], vectors[hit.Row]), hit.Distance, -1e-5 * hit.Distance));
        Assert.All(EveryPlan, plan => Assert.Equal(10, test.Rows(new float[32], 10, "", plan).Length));
    }

    [Fact]
    public void One_enormous_row_under_dot_costs_reads_and_not_recall()
    {
        float[][] vectors = Normal(40_000, 8, 1);
        vectors[7] = [.. vectors[7].Select(x => x * 1e6f)];
        using var test = new TestIndex(vectors, new() { Metric = Metric.Dot, Degree = 16 });

        Assert.All(test.Recalls(Normal(10, 8, 2), 10, "", null, EveryPlan), r => Assert.InRange(r, 0.95, 1));
    }

    [Theory]
    [InlineData(Metric.L2, VectorType.Float32, float.NaN)]
    [InlineData(Metric.L2, VectorType.Float32, float.NegativeInfinity)]
    [InlineData(Metric.Dot, VectorType.Float32, 1e30f)]
    [InlineData(Metric.Cosine, VectorType.Float32, 0)]
    [InlineData(Metric.Cosine, VectorType.UInt8, 0)]
    public void A_vector_without_a_distance_is_refused_as_a_row_and_as_a_query(Metric metric, VectorType type, float x)
    {
        var options = new BuildOptions { Metric = metric };
        var error = Assert.Throws<ArgumentException>(() => new TestIndex([[1, 1], [0, x]], options, vectorType: type));
        Assert.Contains("row 1", error.Message);

        using var test = new TestIndex([[1, 1]], options, vectorType: type);
        Assert.All(EveryPlan, plan => Assert.Throws<ArgumentException>(() => test.Rows([0, x], 1, "", plan)));
    }

    [Theory]
    [InlineData(VectorType.UInt8, 256)]
    [InlineData(VectorType.UInt8, -1)]
    [InlineData(VectorType.Int8, 128)]
    [InlineData(VectorType.Int8, 0.5f)]
    [InlineData(VectorType.Float16, 70_000)]
    public void A_value_that_the_vector_type_cannot_hold_is_refused(VectorType type, float x)
    {
        var error = Assert.Throws<ArgumentException>(() => new TestIndex([[0, 0], [0, x]], vectorType: type));

        Assert.Contains("row 1", error.Message);
        Assert.Contains("position 1", error.Message);
    }

    [Theory]
    [InlineData(VectorType.UInt8, 0, 255)]
    [InlineData(VectorType.Int8, -128, 127)]
    public void Opposite_ends_of_a_byte_type_are_exactly_far_apart(VectorType type, float low, float high)
    {
        foreach (int dimensions in new[] { 1, 31, 33, Limits.MaxDimensions - 1, Limits.MaxDimensions })
        {
            float[] All(float x) => [.. Enumerable.Repeat(x, dimensions)];
            using var test = new TestIndex([All(low), All(high)], vectorType: type);

            Assert.All(EveryPlan, plan => Assert.Equal(
                [0, 255L * 255 * dimensions],
                test.Index.Search(All(low), 2, options: plan).Hits.Select(hit => hit.Distance)));
        }
    }

    [Theory]
    [InlineData(990, VectorType.Float32, Metric.L2)]
    [InlineData(991, VectorType.Float32, Metric.Dot)]
    [InlineData(992, VectorType.Float32, Metric.Cosine)]
    [InlineData(1_536, VectorType.Float32, Metric.Cosine)]
    [InlineData(3_072, VectorType.Float16, Metric.L2)]
    [InlineData(4_096, VectorType.Float32, Metric.L2)]
    public void Records_around_and_beyond_a_page_work(int dimensions, VectorType type, Metric metric)
    {
        // With 32 edges, a record of 991 dimensions fills a page exactly.
        float[][] vectors = [.. Clustered(80, dimensions, 1).Select(v => v.Select(x => (float)(Half)x).ToArray())];
        using var test = new TestIndex(vectors, new() { Degree = 32, Metric = metric }, vectorType: type);

        Assert.All(EveryPlan, plan => Assert.Equal(test.Nearest(vectors[9], 5), test.Rows(vectors[9], 5, "", plan)));
        Assert.Equal(vectors[79], test.Index.Get("79")!.Vector.ToArray());
    }
}
