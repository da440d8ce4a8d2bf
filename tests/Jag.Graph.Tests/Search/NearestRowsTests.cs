using Jag.Search;

namespace Jag.Graph.Tests.Search;

public sealed class NearestRowsTests
{
    [Fact]
    public void The_hits_of_two_passes_are_merged_with_each_row_once()
    {
        static Neighbour Row(int row) => new(Distance: row, row, Node: row + 100);
        var nearest = new NearestRows();
        nearest.Reset(k: 3);
        nearest.Merge([Row(2), Row(4), Row(6)]);

        nearest.Merge([Row(1), Row(2), Row(5)]);

        var found = new Neighbour[nearest.Count];
        nearest.Drain(found);
        Assert.Equal([Row(1), Row(2), Row(4)], found);
    }
}
