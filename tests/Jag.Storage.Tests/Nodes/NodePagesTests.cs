namespace Jag.Storage.Tests.Nodes;

public sealed class NodePagesTests : TestFolder
{
    [Theory]
    [InlineData(1, 1, 341, 1)]
    [InlineData(128, 96, 7, 1)]
    [InlineData(4072, 4, 1, 1)]
    [InlineData(4076, 4, 1, 1)]
    [InlineData(4077, 4, 1, 2)]
    [InlineData(16384, 64, 1, 5)]
    public void Records_come_back_and_straddle_no_page_needlessly(int vectorBytes, int degree, int perPage, int pages)
    {
        const int Count = 400;
        var layout = new NodeLayout(vectorBytes, degree);
        using var file = PublishAndOpen(writer =>
        {
            using var nodes = new NodePageWriter(writer, layout);
            for (var node = 0; node < Count; node++)
            {
                nodes.Add(RandomBytes(vectorBytes, node), Count - 1 - node, Neighbours(node));
            }
        });
        var reader = new NodePages(file, layout, Count);

        Assert.Equal((perPage, pages), (layout.RecordsPerPage, layout.PagesPerRecord));
        for (var node = 0; node < Count; node++)
        {
            var record = reader.Read(node);
            Assert.True(record.Vector.SequenceEqual(RandomBytes(vectorBytes, node)));
            Assert.Equal(Count - 1 - node, record.Row);
            Assert.Equal(
                Neighbours(node).Concat(Enumerable.Repeat(-1, degree)).Take(degree), record.Neighbours.ToArray());
            Assert.True(layout.OffsetBytes(node) % 4096 + layout.RecordBytes <= pages * 4096);
        }

        int[] Neighbours(int node) => [.. Enumerable.Range(node, node % (degree + 1))];
    }

    [Fact]
    public void A_node_or_row_outside_the_file_is_damage()
    {
        var layout = new NodeLayout(4, 1);
        using var file = PublishAndOpen(writer =>
        {
            using var nodes = new NodePageWriter(writer, layout);
            nodes.Add(new byte[4], row: 1, []);
        });
        var reader = new NodePages(file, layout, count: 1);

        Assert.All([-1, 0, 1], node => Assert.Throws<IndexFormatException>(() => reader.Read(node)));
        Assert.Throws<IndexFormatException>(() => new NodePages(file, layout, count: 342));
    }
}
