namespace Jag.Graph.Tests.Live;

/// <summary>Random batches against a dictionary, with a log so small that flushes and merges always run.</summary>
public sealed class RandomWriteTests : LiveTest
{
    private static readonly (string Text, Func<RowModel.Row, bool> Matches)[] Filters =
    [
        ("", _ => true),
        ("n < 7", row => row.N < 7),
        ("n = 3 OR colour = 'c1'", row => row.N == 3 || row.Colour == "c1"),
        ("NOT colour = 'c2'", row => row.Colour is not (null or "c2")),
        ("NOT (colour IS NOT NULL AND n > 4)", row => row.Colour is null || row.N <= 4),
    ];

    [Theory]
    [InlineData(1, 60)]
    [InlineData(2, 600)]
    public async Task Every_read_agrees_with_a_dictionary_after_every_batch(int seed, int ids)
    {
        var random = new Random(seed);
        var model = RowModel.Empty;
        using var writer = IndexWriter.Create(IndexPath, RowModel.Schema, Metric.L2, FlushingAt(40));
        using var reader = JagIndex.Open(IndexPath);
        for (int step = 0; step < 80; step++)
        {
            int changes = step % 25 == 24 ? 70 : 1 + random.Next(16);
            (var batch, model, long deleted) = model.Draw(random, changes, ids, withColour: step >= 30);

            Assert.Equal(deleted, step % 2 == 0 ? writer.Write(batch) : await writer.WriteAsync(batch));
            AssertReads(writer.Index, model, random);
            reader.Refresh();
            Assert.Equal(model.Text, RowModel.TextOf(reader));
        }

        writer.Index.Verify();
        await writer.CompactAsync();
        AssertReads(writer.Index, model, random);
        Assert.Equal((1, 0), (writer.Index.Info.Live!.Segments, writer.Index.Info.Live.DeadRows));
    }

    [Fact]
    public void A_load_never_leaves_a_search_many_segments_or_a_long_log()
    {
        const int FlushRows = 60, BatchRows = 10;
        var options = FlushingAt(FlushRows) with { InBackground = false };
        using var writer = IndexWriter.Create(IndexPath, new Schema(2), Metric.L2, options);
        foreach (int[] rows in Enumerable.Range(0, 10 * FlushRows).Chunk(BatchRows))
        {
            writer.Write(rows.Aggregate(new WriteBatch(), (batch, row) => batch.Upsert($"{row}", [row, 0])));

            Assert.InRange(writer.Index.Info.Live!.Segments, 0, 2);
            Assert.InRange(writer.Index.Info.Live.LogRows, 0, 1.5 * FlushRows);
        }

        Assert.Equal(10 * FlushRows, writer.Index.Count);
    }

    [Fact]
    public async Task Readers_see_whole_batches_while_many_threads_write()
    {
        const int Writers = 4, Rounds = 40;
        using var writer = IndexWriter.Create(IndexPath, RowModel.Schema, Metric.L2, FlushingAt(30));
        using var other = JagIndex.Open(IndexPath);
        var writing = Task.WhenAll(Enumerable.Range(0, Writers).Select(number => Task.Run(async () =>
        {
            for (int round = 0; round < Rounds; round++)
            {
                await writer.WriteAsync(new WriteBatch()
                    .Upsert($"{number}a", [number, 0], Values(("n", round)))
                    .Upsert($"{number}b", [number, 1], Values(("n", round))));
                Assert.Equal(round, writer.Index.Get($"{number}b")!.Fields["n"].AsInt64());
            }
        })));

        while (!writing.IsCompleted)
        {
            other.Refresh();
            foreach (var index in (JagIndex[])[writer.Index, other])
            {
                var hits = index.Search([0, 0], 100, options: new() { Select = ["n"] }).Hits;
                Assert.All(
                    hits.GroupBy(hit => hit.Id[0], hit => hit.Fields!["n"]),
                    pair => Assert.Equal([pair.First(), pair.First()], pair));
            }

            await Task.Delay(5);
        }

        await writing;
        await writer.WaitForMergesAsync();
        Assert.Equal((2 * Writers, 1, 1), (writer.Index.Count, Files("*.seg*").Length, Files("*.log").Length));
    }

    private static void AssertReads(JagIndex index, RowModel model, Random random)
    {
        Assert.Equal(model.Text, RowModel.TextOf(index));
        Assert.Equal(model.Rows.Count, index.Count);
        string id = $"k{random.Next(60)}";
        Assert.Equal(model.Rows.GetValueOrDefault(id), index.Get(id) is { } record ? RowModel.RowOf(record) : null);

        bool hasColour = index.Schema.Fields.Count > 1;
        foreach (var (text, matches) in Filters.Take(hasColour ? Filters.Length : 2))
        {
            var (filter, x, y) = (Filter.Parse(text), random.NextSingle(), random.NextSingle());
            var nearest = model.Rows.Where(row => matches(row.Value))
                .OrderBy(row => Math.Pow(row.Value.X - x, 2) + Math.Pow(row.Value.Y - y, 2)).ToList();
            Assert.Equal(nearest.Count, index.CountMatches(filter));
            foreach (var plan in TestIndex.EveryPlan)
            {
                Assert.Equal(
                    nearest.Take(5).Select(row => row.Key),
                    index.Search([x, y], 5, filter, plan with { Recall = 0.9999 }).Hits.Select(hit => hit.Id));
            }

            var grouped = new SearchOptions { GroupBy = hasColour ? "colour" : "n", Recall = 1 };
            var leaders = nearest.DistinctBy(row => hasColour ? row.Value.Colour : $"{row.Value.N}");
            Assert.Equal(
                leaders.Take(4).Select(row => row.Key),
                index.Search([x, y], 4, filter, grouped).Hits.Select(hit => hit.Id));
        }
    }
}
