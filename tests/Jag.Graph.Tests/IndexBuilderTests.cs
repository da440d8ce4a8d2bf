using Values = System.Collections.Generic.Dictionary<string, Jag.FieldValue>;

namespace Jag.Graph.Tests;

public sealed class IndexBuilderTests : IDisposable
{
    private static readonly Schema Schema = new(2, new Field("n", FieldType.Int), new Field("at", FieldType.Timestamp));

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("jag-builder");

    private string IndexPath => Path.Combine(_folder.FullName, "a.jag");

    [Theory]
    [InlineData(null, null)]
    [InlineData(3, null)]
    [InlineData(3, "n")]
    public void A_refused_row_takes_no_position_and_leaves_nothing_behind(int? shards, string? shardBy)
    {
        using var builder = IndexBuilder.Create(IndexPath, Schema, new() { Shards = shards, ShardBy = shardBy });
        builder.Add("a", [1, 1], new Values { ["n"] = 1 });

        Assert.ThrowsAny<ArgumentException>(() => builder.Add("b", [2, 2], new Values { ["n"] = 9, ["m"] = 1 }));
        Assert.ThrowsAny<ArgumentException>(() => builder.Add("b", [2, 2], new Values { ["n"] = "text" }));
        Assert.ThrowsAny<ArgumentException>(() => builder.Add("b", [2, 2], new Values { ["at"] = "03/04/2024" }));
        Assert.ThrowsAny<ArgumentException>(() => builder.Add("b", [2, 2], [1]));
        Assert.ThrowsAny<ArgumentException>(() => builder.Add("b", [2, float.NaN]));
        Assert.ThrowsAny<ArgumentException>(() => builder.Add("b", [2]));
        for (int n = 0; n < 10; n++)
        {
            Assert.ThrowsAny<ArgumentException>(() => builder.Add("a", [2, 2], new Values { ["n"] = n }));
        }

        builder.Add("b", [2, 2], null);
        builder.Add(null, [3, 3], [3, "1970-01-01T00:00:01.000000001Z"]);
        builder.Complete();

        using var index = JagIndex.Open(IndexPath);
        index.Verify();
        Assert.Equal(
            [(0, "a", 1, FieldValue.Null), (1, "b", FieldValue.Null, FieldValue.Null),
                (2, "2", 3, FieldValue.FromUnixNanoseconds(1_000_000_001))],
            index.Read().Select(row => (row.Row, row.Id, row.Fields["n"], row.Fields["at"])));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(2)]
    public void An_abandoned_or_cancelled_build_publishes_nothing(int? shards)
    {
        using (var abandoned = IndexBuilder.Create(IndexPath, Schema, new() { Shards = shards }))
        {
            abandoned.Add("a", [1, 1]);
        }

        Assert.Empty(_folder.GetFiles("*", SearchOption.AllDirectories));
        using var cancelled = IndexBuilder.Create(IndexPath, Schema, new() { Shards = shards });
        cancelled.Add("a", [1, 1]);
        Assert.ThrowsAny<OperationCanceledException>(() => cancelled.Complete(null, new(canceled: true)));
        Assert.False(File.Exists(IndexPath));
    }

    [Fact]
    public void A_stored_field_takes_any_value_as_JSON()
    {
        FieldValue[] values = ["é \"quoted\"", long.MaxValue, true, new[] { "a", "a" }, FieldValue.Null];
        using var builder = IndexBuilder.Create(IndexPath, new Schema(1, new Field("any", FieldType.Stored)));
        Array.ForEach(values, value => builder.Add(null, [1], [value]));
        Assert.ThrowsAny<ArgumentException>(() => builder.Add(null, [1], [double.NaN]));
        builder.Complete();

        using var index = JagIndex.Open(IndexPath);
        Assert.Equal(
            ["\"é \\\"quoted\\\"\"", "9223372036854775807", "true", """["a","a"]""", ""],
            index.Read().Select(row => row.Fields["any"].ToString()));
    }

    [Fact]
    public void A_builder_that_has_ended_says_so()
    {
        var builder = IndexBuilder.Create(IndexPath, Schema);
        builder.Complete();

        Assert.Throws<InvalidOperationException>(() => builder.Add("a", [1, 1]));
        Assert.Throws<InvalidOperationException>(() => builder.Complete());
        builder.Dispose();
        Assert.Throws<ObjectDisposedException>(() => builder.Add("a", [1, 1]));
    }

    [Theory]
    [InlineData(0, null, null)]
    [InlineData(4_097, null, null)]
    [InlineData(2, 2, null)]
    [InlineData(2, -1, null)]
    [InlineData(null, 0, null)]
    [InlineData(null, null, "n")]
    [InlineData(2, null, "nothing")]
    [InlineData(2, null, "at")]
    public void Shard_options_that_cannot_work_are_refused_at_once(int? shards, int? shard, string? shardBy) =>
        Assert.Throws<ArgumentException>(() =>
            IndexBuilder.Create(IndexPath, Schema, new() { Shards = shards, Shard = shard, ShardBy = shardBy }));

    public void Dispose() => _folder.Delete(recursive: true);
}
