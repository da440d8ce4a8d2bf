using Jag.Search;
using Jag.Search.Scan;
using Jag.Segments;
using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Search;

/// <summary>Made-up rows that lie farther from their centres than those from one another, as texts do.</summary>
public sealed class EstimatedCentreTests(EstimatedCentreTests.Data data) : IClassFixture<EstimatedCentreTests.Data>
{
    private const int Count = 14_000;
    private const int Dimensions = 384;

    private static readonly float[][] Queries = Decaying(40, seed: 2);

    [Fact]
    public void A_scan_of_every_cell_reads_under_half_of_the_centres()
    {
        using var segment = Segment.Open(data.Test.Path);
        using var work = new Workspace(segment);
        var task = new SearchTask(10, segment.Bind(null, default), new(), default) { Budget = new Budget(128, 2, 1) };

        double read = Queries.Average(query =>
        {
            work.Begin(query, task);
            work.Place(query);
            new ScanPlan(work).Run(task);
            Assert.Equal(Count, work.Cells.Offered);
            return work.Estimator.Cells.Squared.ToArray().Count(distance => distance >= 0);
        });

        Assert.InRange(read, 1, segment.Codes.Cells.Count / 2);
    }

    [Theory]
    [InlineData(Count)]
    [InlineData(Count / 4)]
    [InlineData(Count / 16)]
    public void The_recall_holds(int matches) => Assert.All(
        data.Test.Recalls(Queries, 10, $"a < {matches}", row => row < matches, EveryPlan[..3]),
        recall => Assert.InRange(recall, 0.95, 1));

    private static float[][] Decaying(int count, int seed) => TestIndex.Decaying(count, Dimensions, seed);

    public sealed class Data : IDisposable
    {
        internal TestIndex Test { get; } = new(Decaying(Count, 1), new() { Degree = 8, Navigate = [] }, row => row);

        public void Dispose() => Test.Dispose();
    }
}
