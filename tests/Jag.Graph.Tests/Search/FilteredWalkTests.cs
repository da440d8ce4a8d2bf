using Jag.Segments;
using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Search;

/// <summary>Made-up rows in small families, whose members cells scatter and edges keep together.</summary>
public sealed class FilteredWalkTests
{
    private const int Count = 40_000;
    private const int Dimensions = 96;
    private const int Families = 2_500;

    [Fact]
    public void A_wide_filter_is_served_by_the_graph_for_fewer_codes_than_the_scan_needs()
    {
        using var test = new TestIndex(Members(Count, seed: 1), new() { Degree = 32 }, row => row / Families % 10);
        float[][] queries = Members(60, seed: 2);
        var filter = Filter.Parse("a < 9");
        SearchStats[] Ask(SearchOptions options) =>
            [.. queries.Select(q => test.Index.Search(q, 10, filter, options).Stats)];

        SearchStats[] auto = Ask(new()), scan = Ask(new() { Plan = SearchPlan.Scan });

        Assert.All(auto, stats => Assert.Equal(SearchPlan.Graph, stats.Plan));
        Assert.InRange(auto.Sum(s => s.EstimatedDistances), 1, scan.Sum(s => s.EstimatedDistances) / 2);
        Assert.InRange(test.Recalls(queries, 10, "a < 9", row => row / Families % 10 < 9, [new()])[0], 0.95, 1);

        // The neighbours of a blend lie in several families, between which a short walk does not find its way.
        float[][] blends = [.. Members(180, seed: 3).Chunk(3).Select(Mean)];
        Assert.InRange(test.Recalls(blends, 10, "a < 9", row => row / Families % 10 < 9, [new()])[0], 0.95, 1);
    }

    [Fact]
    public void The_less_clearance_a_query_has_the_wider_it_walks_and_a_first_version_walk_never_narrows()
    {
        var walk = new WalkBudget(WalkBudget.AnyField, 1, K: 10) { Slack = 3, Seeds = 1000 };
        float[] clearances = [float.PositiveInfinity, 1.3f, 1.15f, 1, 0.9f, 0.5f];
        double[] Slacks(WalkBudget budget) => [.. clearances.Select(each => Math.Round(budget.SlackAt(each), 1))];

        Assert.Equal([1.8, 1.8, 3, 5.2, 8, 8], Slacks(walk));
        Assert.Equal([3, 3, 3, 5.2, 8, 8], Slacks(walk with { Seeds = 0 }));
    }

    private static float[] Mean(float[][] some) => [.. some[0].Select((_, i) => some.Average(row => row[i]))];

    private static float[][] Members(int count, int seed)
    {
        float[][] heads = Normal(Families, Dimensions, seed: 0);
        float[][] noise = Normal(count, Dimensions, seed);
        return [.. noise.Select((v, i) => v.Zip(heads[i % Families], (n, h) => n + h).ToArray())];
    }
}
