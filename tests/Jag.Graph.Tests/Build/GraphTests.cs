using Jag.Segments;
using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Build;

/// <summary>The paper's claims about its graph, on the paper's unseeded walk.</summary>
public sealed class GraphTests
{
    private const int Count = 6_000;

    private static readonly float[][] Vectors = Clustered(Count, 16, 1);
    private static readonly float[][] Queries = Clustered(40, 16, 2);

    [Theory]
    [InlineData(GraphVariant.Threshold, BuildMethod.Cells)]
    [InlineData(GraphVariant.Threshold, BuildMethod.Insertion)]
    [InlineData(GraphVariant.Weight, BuildMethod.Cells)]
    [InlineData(GraphVariant.Weight, BuildMethod.Insertion)]
    public void A_joint_graph_leads_the_walk_to_ranges_of_every_width(GraphVariant variant, BuildMethod method)
    {
        using var test = new TestIndex(Vectors, new() { Variant = variant, Method = method, Degree = 48 }, row => row);

        Assert.All(new[] { Count, 600, 60, 12 }, width => Assert.InRange(RangeRecall(test, width), 0.95, 1));
    }

    [Fact]
    public void A_graph_without_attribute_buckets_serves_wide_ranges_and_fails_narrow_ones()
    {
        using var test = new TestIndex(Vectors, new() { Navigate = [], Degree = 48 }, row => row);

        Assert.InRange(RangeRecall(test, Count), 0.95, 1);
        Assert.InRange(RangeRecall(test, 60), 0, 0.7);
        Assert.InRange(RangeRecall(test, 12), 0, 0.5);
    }

    [Fact]
    public void A_row_that_many_outliers_choose_first_gives_up_its_own_edges_to_lead_back_to_them()
    {
        // The hub is the origin. Its own choices are short rows, which have copies and so do not need it.
        float[][] outliers = Normal(13, 256, seed: 3);
        float[][] shorter = [.. Normal(20, 256, seed: 4).Select(row => row.Select(x => x / 2).ToArray())];
        float[][] rows = [new float[256], .. outliers, .. shorter, .. shorter];
        using var test = new TestIndex(rows, new() { Navigate = [], Degree = 24 });
        using var segment = Segment.Open(test.Path);

        int hub = segment.Attributes.NodeOfRow(0);
        int[] edges = segment.Pages.Edges(segment.Pages.Read(hub), hub).ToArray();

        Assert.InRange(edges.Count(node => segment.Pages.Read(node).Row is >= 1 and <= 13), 12, 13);
    }

    [Fact]
    public void Label_buckets_keep_the_walk_among_rows_of_the_label()
    {
        using var test = new TestIndex(Vectors, value: row => $"L{row % 40}", fieldType: FieldType.Keyword);

        Assert.InRange(WalkRecall(test, i => ($"a = 'L{i}'", row => row % 40 == i)), 0.95, 1);
    }

    [Fact]
    public void Subset_buckets_lead_the_walk_to_rows_with_all_the_tags()
    {
        var random = new Random(1);
        int[] bits = [.. Vectors.Select(_ => random.Next(1 << 12))];
        static string[] Tags(int set) =>
            [.. Enumerable.Range(0, 12).Where(b => ((set >> b) & 1) != 0).Select(b => $"t{b}")];
        using var test = new TestIndex(Vectors, value: row => Tags(bits[row]), fieldType: FieldType.Tags);

        double recall = WalkRecall(test, i =>
        {
            int set = 0b111111 << (i % 7);
            return ($"a CONTAINS ALL ('{string.Join("', '", Tags(set))}')", row => (bits[row] & set) == set);
        });

        Assert.InRange(recall, 0.95, 1);
    }

    [Theory]
    [InlineData(GraphVariant.Threshold)]
    [InlineData(GraphVariant.Weight)]
    public void A_trial_picks_buckets_that_serve_both_wide_and_narrow_ranges(GraphVariant variant)
    {
        using var test =
            new TestIndex(Vectors[..1_500], new() { Variant = variant, Trial = true, Degree = 32 }, row => row);

        Assert.All(new[] { 1_500, 15 }, width => Assert.InRange(RangeRecall(test, width), 0.95, 1));
        Assert.Equal([test.Path], Directory.GetFileSystemEntries(Path.GetDirectoryName(test.Path)!));
    }

    private static double RangeRecall(TestIndex test, int width) => WalkRecall(test, i =>
    {
        int low = i * (test.Vectors.Length - width) / Queries.Length;
        return ($"a >= {low} AND a < {low + width}", row => row >= low && row < low + width);
    });

    /// <summary>A walk that has to fall back to the scan counts as having found nothing.</summary>
    private static double WalkRecall(TestIndex test, Func<int, (string Text, Func<int, bool> Passes)> filterOf) =>
        Queries.Index().Average(query =>
        {
            var (text, passes) = filterOf(query.Index);
            var result = test.Index.Search(query.Item, 10, Filter.Parse(text), Unseeded with { Beam = 64 });
            Assert.Equal(10, result.Hits.Count);
            int found = result.Hits.Select(hit => hit.Row).Intersect(test.Nearest(query.Item, 10, passes)).Count();
            return result.Stats.Plan == SearchPlan.Graph ? found / 10.0 : 0;
        });
}
