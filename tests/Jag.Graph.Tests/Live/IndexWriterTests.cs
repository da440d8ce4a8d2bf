using Jag.Live.Files;
using Microsoft.Win32.SafeHandles;

namespace Jag.Graph.Tests.Live;

public sealed class IndexWriterTests : LiveTest
{
    [Fact]
    public void An_empty_index_answers_with_nothing_and_still_checks_filters()
    {
        using var writer = Create(new Field("price", FieldType.Float));

        Assert.Empty(writer.Index.Search([1, 1], 3, Filter.Parse("price IS NULL")).Hits);
        Assert.Equal((0, 0, ""), (writer.Index.Count, writer.Index.CountMatches(Filter.All), Ids(writer.Index)));
        Assert.Null(writer.Index.Get("0"));
        Assert.Throws<FilterException>(() => writer.Index.CountMatches(Filter.Parse("prize = 1")));
        writer.Index.Verify();
    }

    [Fact]
    public void The_changes_of_a_batch_apply_in_their_order()
    {
        using var writer = Create(new Field("doc", FieldType.Int));
        writer.Upsert("old", [0, 0], Values(("doc", 1)));

        long deleted = writer.Write(new WriteBatch()
            .Upsert("early", [1, 0], Values(("doc", 1)))
            .Delete(Filter.Parse("doc = 1"))
            .Upsert("late", [2, 0], Values(("doc", 1)))
            .Upsert("late", [3, 0])
            .Delete("unknown"));

        Assert.Equal((2, "late"), (deleted, Ids(writer.Index)));
        Assert.Equal([3, 0], writer.Index.Get("late")!.Vector.ToArray());
        Assert.True(writer.Index.Get("late")!.Fields["doc"].IsNull);
    }

    [Theory]
    [InlineData("b", 2, "dear", "Row 1, with the id 'b': Field 'price' is of type float")]
    [InlineData("b", 3, null, "Row 1, with the id 'b': The vector has 3 dimensions")]
    [InlineData("", 2, null, "The id is empty")]
    public void A_bad_row_refuses_its_whole_batch_and_is_named(string id, int length, string? price, string message)
    {
        using var writer = Create(new Field("price", FieldType.Float));
        writer.Upsert("kept", [0, 0]);
        var batch = new WriteBatch()
            .Delete("kept")
            .Upsert("a", [1, 1], Values(("colour", "red")))
            .Upsert(id, new float[length], Values(("price", price)));

        var refusal = Assert.Throws<ArgumentException>(() => writer.Write(batch));

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
        Assert.Equal(("kept", 1), (Ids(writer.Index), writer.Index.Schema.Fields.Count));
    }

    [Theory]
    [InlineData("size > 1", "new")]
    [InlineData("NOT size > 2", "whole")]
    [InlineData("size IS NULL", "old")]
    [InlineData("NOT tags CONTAINS 'x'", "old whole")]
    [InlineData("NOT (ok OR size = 1)", "")]
    [InlineData("ok IS NULL AND at IS NULL", "old whole")]
    [InlineData("at < '2030-01-01'", "new")]
    public async Task Older_rows_have_no_value_in_a_new_field(string filter, string ids)
    {
        var values = Values(("size", 2.5), ("tags", (string[])["x"]), ("ok", true), ("at", "2024-05-06"));
        using (var writer = Create())
        {
            writer.Upsert("old", [0, 0]);
            await writer.WaitForMergesAsync();
            writer.Write(new WriteBatch()
                .AddField(new Field("at", FieldType.Timestamp))
                .Upsert("whole", [1, 0], Values(("size", 1), ("nothing", FieldValue.Null)))
                .Upsert("new", [2, 0], values));
            Assert.Equal(ids, Ids(writer.Index, filter));
        }

        using var index = JagIndex.Open(IndexPath);
        Assert.Equal(ids, Ids(index, filter));
        Assert.Equal(["at", "size", "tags", "ok"], index.Get("old")!.Fields.Keys);
        Assert.Throws<FilterException>(() => index.CountMatches(Filter.Parse("size = 'big'")));
    }

    [Fact]
    public void A_second_writer_is_refused_until_the_first_has_closed()
    {
        using (Create())
        {
            var refusal = Assert.ThrowsAny<IOException>(() => IndexWriter.Open(IndexPath));
            Assert.Contains("Another writer", refusal.Message, StringComparison.Ordinal);
            Assert.ThrowsAny<IOException>(() => IndexWriter.Drop(IndexPath));
        }

        IndexWriter.Open(IndexPath).Dispose();
        Assert.ThrowsAny<IOException>(() => Create());
        IndexWriter.Drop(IndexPath);
        Assert.Empty(Directory.GetFileSystemEntries(PathOf("")));
    }

    [Fact]
    public async Task A_snapshot_keeps_its_rows_after_their_files_are_gone()
    {
        using var writer = Create();
        writer.Upsert("a", [0, 0]);
        await writer.WaitForMergesAsync();
        using var before = writer.Index.Snapshot();

        writer.Write(new WriteBatch().Delete("a").Upsert("b", [1, 1]));
        await writer.CompactAsync();

        Assert.Equal(("a", "b"), (Ids(before), Ids(writer.Index)));
    }

    [Fact]
    public void A_reader_follows_the_writer_with_no_call_of_its_own()
    {
        using var writer = Create();
        using var reader = JagIndex.Open(IndexPath);

        writer.Upsert("a", [0, 0]);

        Assert.True(SpinWait.SpinUntil(() => reader.Count == 1, TimeSpan.FromMinutes(1)));
    }

    [Theory]
    [InlineData("shop.jag")]
    [InlineData("built.jag")]
    public void A_built_file_becomes_live_without_a_rebuild_and_is_copied_back_to_a_file(string name)
    {
        using var built = new TestIndex(TestIndex.Normal(50, 4, 1), new() { Metric = Metric.Cosine }, row => row);
        File.Copy(built.Path, PathOf(name));

        using var writer = IndexWriter.CreateFrom(IndexPath, PathOf(name), Manual);
        Assert.Equal(File.ReadAllBytes(built.Path), LiveFolder.Read(Assert.Single(Files("*.seg")), 0, long.MaxValue));
        writer.Write(new WriteBatch().Delete(Filter.Parse("a > 2")).Upsert("1", [1, 0, 0, 0], Values(("a", 9))));
        writer.Index.CopyTo(PathOf("copy.jag"));

        using var copy = JagIndex.Open(PathOf("copy.jag"));
        Assert.Equal(("0 2 1", "1", Metric.Cosine), (Ids(copy), Ids(copy, "a = 9"), copy.Metric));
        Assert.Equal([0, 1, 2], copy.Read().Select(row => row.Row));
        Assert.Null(copy.Info.Live);
    }

    [Fact]
    public void Shards_and_built_files_are_refused_with_the_reason()
    {
        using var sharded = new TestIndex(TestIndex.Normal(20, 4, 1), new() { Shards = 2 });

        var shards = Assert.Throws<ArgumentException>(() => IndexWriter.CreateFrom(IndexPath, sharded.Path));
        var file = Assert.Throws<ArgumentException>(() => IndexWriter.Open(sharded.Path));

        Assert.Contains("has shards", shards.Message, StringComparison.Ordinal);
        Assert.Contains("built file", file.Message, StringComparison.Ordinal);
        Assert.False(Path.Exists(IndexPath));
    }

    [Fact]
    public void A_write_too_large_for_the_log_is_still_all_or_nothing()
    {
        var options = FlushingAt(4) with { InBackground = false };
        using var writer = IndexWriter.Create(IndexPath, new Schema(2), Metric.L2, options);
        writer.Upsert("0", [9, 9]);
        var batches = Enumerable.Range(0, 12).Select(row => new WriteBatch().Upsert($"{row % 11}", [row, 0])).ToList();

        Assert.Throws<ArgumentException>(() => writer.WriteAll([.. batches, new WriteBatch().Upsert("bad", [1])]));
        Assert.Equal((9, 0), (writer.Index.Get("0")!.Vector.Span[0], Files("*.seg*").Length));
        writer.WriteAll(batches);
        Assert.Equal((11, 11), (writer.Index.Get("0")!.Vector.Span[0], writer.Index.Count));
        Assert.Equal(0, writer.Index.Info.Live!.LogRows);
    }

    [Fact]
    public async Task Concurrent_batches_share_a_flush_and_a_bad_one_fails_alone()
    {
        using var disk = new GatedDisk();
        using var writer = IndexWriter.Create(IndexPath, new Schema(2), Metric.L2, Manual with { Disk = disk });
        disk.Close();
        var first = writer.WriteAsync(new WriteBatch().Upsert("first", [0, 0]));
        await disk.Reached;

        var others = "abcdefghi".Select(id => writer.WriteAsync(new WriteBatch().Upsert($"{id}", [0, 0]))).ToList();
        var bad = writer.WriteAsync(new WriteBatch().Upsert("bad", [0]));
        Assert.Equal((0, false), (writer.Index.Count, first.IsCompleted));
        disk.Dispose();

        await Task.WhenAll([first, .. others]);
        await Assert.ThrowsAsync<ArgumentException>(() => bad);
        Assert.Equal((10, 2), (writer.Index.Count, disk.Flushes));
    }

    [Fact]
    public async Task A_writer_that_is_far_ahead_waits_while_its_rows_stay_visible()
    {
        using var disk = new GatedDisk { GatesBuilds = true };
        using var writer = IndexWriter.Create(IndexPath, new Schema(2), Metric.L2, FlushingAt(3) with { Disk = disk });
        disk.Close();
        Array.ForEach(["a", "b", "c", "d"], id => writer.Upsert(id, [0, 0]));
        await disk.Reached;

        var waiting = writer.WriteAsync(new WriteBatch().Upsert("e", [0, 0]));
        using var impatient = new CancellationTokenSource(50);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => writer.WriteAsync(new WriteBatch().Delete("a"), impatient.Token));
        Assert.Equal(("a b c d", false), (Ids(writer.Index), waiting.IsCompleted));

        disk.Dispose();
        await waiting;
        Assert.Equal("a b c d e", Ids(writer.Index));
    }

    [Fact]
    public async Task Rows_that_die_during_a_flush_or_a_merge_stay_dead()
    {
        using var disk = new GatedDisk { GatesBuilds = true };
        using var writer = IndexWriter.Create(IndexPath, new Schema(2), Metric.L2, Manual with { Disk = disk });
        writer.WriteAll(Enumerable.Range(0, 12).Select(row => new WriteBatch().Upsert($"{row}", [row, 0])));
        foreach (string id in (string[])["1", "2"])
        {
            disk.Close();
            var merging = id == "1" ? writer.WaitForMergesAsync() : writer.CompactAsync();
            await disk.Reached;
            writer.Delete(id);
            disk.Dispose();
            await merging;
        }

        using var index = JagIndex.Open(IndexPath);
        Assert.Equal(("0 3", 10), (Ids(index, "id IN ('0', '1', '2', '3')"), writer.Index.Count));
    }

    /// <summary>Holds flushes, or else builds, from <see cref="Close"/> until it is disposed.</summary>
    private sealed class GatedDisk : LiveDisk, IDisposable
    {
        private TaskCompletionSource? _reached, _opened;

        public bool GatesBuilds { get; init; }

        public int Flushes { get; private set; }

        public Task Reached => _reached!.Task;

        public void Close() =>
            (Flushes, _reached, _opened) = (0, new(TaskCreationOptions.RunContinuationsAsynchronously), new());

        public void Dispose() => _opened?.TrySetResult();

        public override void Flush(SafeFileHandle file, string path)
        {
            Flushes++;
            Pass(!GatesBuilds);
        }

        public override void Build(string path, Action build)
        {
            Pass(GatesBuilds);
            build();
        }

        private void Pass(bool isGated)
        {
            if (isGated)
            {
                _reached?.TrySetResult();
                _opened?.Task.Wait(TimeSpan.FromMinutes(1));
            }
        }
    }
}
