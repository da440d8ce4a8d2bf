using Jag.Build.Edges;
using Jag.Graph.Distances;
using Jag.Segments;

namespace Jag.Graph.Tests.Build;

public sealed class BucketPlannerTests
{
    private const int Count = 2_000;

    private static readonly ScanEffort Costly = new(AtTenth: 20_000, AtHundredth: 3_000);
    private static readonly ScanEffort Cheap = new(AtTenth: 3_000, AtHundredth: 500);

    [Fact]
    public void A_range_gets_edges_only_for_the_widths_at_which_a_scan_is_costly()
    {
        Assert.Equal([0.1], Thresholds(FieldType.Int, row => row, Costly));
        Assert.Empty(Thresholds(FieldType.Int, row => row, Cheap));
    }

    [Fact]
    public void Tags_get_edges_if_they_go_together_and_not_if_each_comes_by_chance()
    {
        var random = new Random(1);
        int[] themes = [.. Enumerable.Range(0, 8).Select(_ => random.Next())];

        Assert.Equal([0.1], Thresholds(FieldType.Tags, row => Tags(themes[row % 8] ^ (1 << random.Next(30))), Costly));
        Assert.Empty(Thresholds(FieldType.Tags, _ => Tags(random.Next()), Costly));

        static string[] Tags(int set) =>
            [.. Enumerable.Range(0, 30).Where(bit => ((set >> bit) & 1) != 0).Select(bit => $"t{bit}")];
    }

    private static double[] Thresholds(FieldType type, Func<int, FieldValue> value, ScanEffort effort)
    {
        using var test = new TestIndex(TestIndex.Normal(Count, 4, seed: 1), new() { Degree = 2 }, value, type);
        using var segment = Segment.Open(test.Path);
        var plan = BucketPlanner.Plan(AttributeMetric.For(segment.Attributes.Columns), Count, 16, new(), effort);
        return [.. plan.Buckets.Where(bucket => bucket.Metric is not null).Select(bucket => bucket.Value)];
    }
}
