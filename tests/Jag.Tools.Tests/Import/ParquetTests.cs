using Jag.Tools.Import;
using Parquet;
using Parquet.Schema;

namespace Jag.Tools.Tests.Import;

public sealed class ParquetTests : ImportTest
{
    private static readonly FieldValue Null = FieldValue.Null;

    [Fact]
    public void Every_type_that_DuckDB_writes_keeps_its_value()
    {
        var data = Load([], [Fixture("types.parquet")], Defaults);

        Assert.Equal(["1", "2", "3"], data.Ids);
        Assert.Equal([[1, 2], [3, 4], [5, 6]], data.Vectors);
        data.AssertColumn("n", FieldType.Int, 9_007_199_254_740_993, Null, long.MinValue);
        data.AssertColumn("d", FieldType.Float, 3.0, Null, 4.0);
        data.AssertColumn("f", FieldType.Float, 0.1, Null, 2.5);
        data.AssertColumn("price", FieldType.Float, -12.5, Null, 0.05);
        data.AssertColumn("wide", FieldType.Float, 1234567890123456789.5, Null, 1.0);
        data.AssertColumn("ok", FieldType.Bool, true, Null, false);
        data.AssertColumn("code", FieldType.Keyword, "007", Null, "é");
        data.AssertColumn("ns", FieldType.Timestamp, Nanos(1_709_528_767_123_456_789), Null, Nanos(-1));
        data.AssertColumn("us", FieldType.Timestamp, Nanos(1_709_528_767_123_456_000), Null, Nanos(0));
        data.AssertColumn("day", FieldType.Timestamp, Instant("2024-03-04Z"), Null, Instant("1969-12-31Z"));
        data.AssertColumn("tags", FieldType.Tags, Tags("a", "b"), Null, Tags());
        data.AssertColumn("size.w", FieldType.Int, 5, Null, Null);
        data.AssertColumn("size.in.c", FieldType.Keyword, "x", Null, Null);
        data.AssertColumn("parts", FieldType.Stored, Json("""[{"k":1,"v":["p"]},{"k":2,"v":[]}]"""), Null, Json("[]"));
        data.AssertColumn("extra.colour", FieldType.Keyword, "red", Null, Null);
        data.AssertColumn("u32", FieldType.Int, 4_294_967_295, Null, 0);
        data.AssertColumn("u64", FieldType.Keyword, "18446744073709551615", Null, "1");
        data.AssertColumn("uid", FieldType.Keyword, "00112233-4455-6677-8899-aabbccddeeff", Null, Null);
        data.AssertColumn("unset", FieldType.Int, Null, Null, Null);
        Assert.Equal(19, data.Schema.Fields.Count);
    }

    [Fact]
    public void Row_groups_follow_each_other()
    {
        var data = Load([], [Fixture("groups.parquet")], Defaults);

        var rows = Enumerable.Range(0, 4100).ToArray();
        Assert.Equal(rows.Select(i => new float[] { i, i % 7 }), data.Vectors);
        data.AssertColumn("label", FieldType.Keyword, [.. rows.Select(i => (FieldValue)$"k{i % 3}")]);
    }

    [Theory]
    [InlineData("arrow-plain.parquet")]
    [InlineData("arrow-dictionary.parquet")]
    [InlineData("arrow-delta.parquet")]
    [InlineData("arrow-hadoop.parquet")]
    public void Every_encoding_that_Arrow_writes_is_read_across_pages(string name)
    {
        var data = Load([], [Fixture(name)], Defaults);

        Assert.Equal(Enumerable.Range(0, 300).Select(i => new float[] { i, i % 7 }), data.Vectors);
        Check("n", FieldType.Int, 5, i => (i % 50) switch { 1 => long.MinValue, 2 => long.MaxValue, _ => i * i * i });
        Check("i", FieldType.Int, null, i => (i % 40) switch { 0 => int.MinValue, 1 => int.MaxValue, _ => -i });
        Check("x", FieldType.Float, 3, i => i / 4.0);
        Check("ok", FieldType.Bool, 11, i => i > 200 || i % 2 == 0);
        Check("word", FieldType.Keyword, 13, i => $"wörd-{i / 2}");
        Check("tags", FieldType.Tags, 9, i => Tags([.. Enumerable.Range(i, i % 3).Select(tag => $"t{tag % 20}")]));
        Check("unset", FieldType.Int, 1, _ => 0);

        void Check(string column, FieldType type, int? nullEvery, Func<int, FieldValue> value) => data.AssertColumn(
            column, type, [.. Enumerable.Range(0, 300).Select(i => i % nullEvery == 0 ? Null : value(i))]);
    }

    [Theory]
    [InlineData(CompressionMethod.None)]
    [InlineData(CompressionMethod.Snappy)]
    [InlineData(CompressionMethod.Gzip)]
    [InlineData(CompressionMethod.Zstd)]
    [InlineData(CompressionMethod.LZ4)]
    public async Task A_huge_page_is_not_held_on_the_heap(CompressionMethod method)
    {
        const int Rows = 2_000, TextBytes = 8_000;
        var body = new DataField<string>("body");
        var options = new ParquetOptions { CompressionMethod = method };
        await using (var stream = File.Create(Folder["a.parquet"]))
        {
            await using var writer = await ParquetWriter.CreateAsync(new ParquetSchema(body), stream, options);
            using var group = writer.CreateRowGroup();
            await group.WriteAsync(body, [.. Enumerable.Range(0, Rows).Select(i => $"row {i}".PadRight(TextBytes))]);
        }

        var vectors = WriteVectors(Rows);
        var before = GC.GetAllocatedBytesForCurrentThread();
        using var data = new DataSet([vectors], [Folder["a.parquet"]], Defaults);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Rows * TextBytes / 8);
        Assert.True(data.Read());
        Assert.Equal("row 0".PadRight(TextBytes), data.Values[0].AsString());
    }

    [Fact]
    public void A_footer_that_runs_past_the_end_is_refused_and_does_not_hang()
    {
        var bytes = File.ReadAllBytes(Fixture("types.parquet"));
        bytes[^9] = 0x36;

        AssertRefused(() => Load([], [Folder.Write("a.parquet", bytes)], Defaults), "a.parquet", "footer");
    }

    [Fact]
    public void A_footer_that_lies_about_a_length_is_refused_without_a_large_allocation()
    {
        // A version, and then a schema of 2^27 elements.
        byte[] footer = [0x15, 0x02, 0x19, 0xFC, 0x80, 0x80, 0x80, 0x40, 0];
        var path = Folder.Write("a.parquet", [.. "PAR1"u8, .. footer, .. Bytes(footer.Length), .. "PAR1"u8]);
        var before = GC.GetAllocatedBytesForCurrentThread();

        AssertRefused(() => Load([], [path], Defaults), "a.parquet", "footer");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }

    [Theory]
    [InlineData("arrow-dictionary.parquet")]
    [InlineData("arrow-delta.parquet")]
    public void A_damaged_page_gives_rows_or_an_error_that_names_the_file(string name)
    {
        var random = new Random(1);
        var whole = File.ReadAllBytes(Fixture(name));
        var pageBytes = whole.Length - 8 - BitConverter.ToInt32(whole, whole.Length - 8);
        var errors = Enumerable.Range(0, 40).Select(_ =>
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(pageBytes)] ^= (byte)random.Next(1, 256);
            return Record.Exception(() => Load([], [Folder.Write("a.parquet", bytes)], Defaults));
        }).OfType<Exception>().ToList();

        Assert.NotEmpty(errors);
        Assert.All(errors, error => Assert.Contains("a.parquet", Assert.IsType<InputException>(error).Message));
    }

    [Fact]
    public async Task A_large_row_group_and_Spark_timestamps_are_read()
    {
        const int Rows = 600, Dimensions = 512;
        var emb = new DataField<float>("element");
        var when = new DateTimeDataField("when", DateTimeFormat.Impala, isNullable: false);
        var start = new DateTime(2024, 3, 4, 5, 6, 7, DateTimeKind.Utc);
        var days = Enumerable.Range(0, Rows).Select(i => start.AddDays(i)).ToArray();
        var values = Enumerable.Range(0, Rows * Dimensions).Select(i => (float)i).ToArray();
        await using (var stream = File.Create(Folder["a.parquet"]))
        {
            var schema = new ParquetSchema(new ListField("emb", emb), when);
            await using var writer = await ParquetWriter.CreateAsync(schema, stream);
            using var group = writer.CreateRowGroup();
            var present = Array.ConvertAll(values, _ => emb.MaxDefinitionLevel);
            var repeats = Array.ConvertAll(values, i => i % Dimensions == 0 ? 0 : 1);
            await group.WriteAllPartsAsync<float>(emb, values, present, repeats, CancellationToken.None);
            await group.WriteAsync<DateTime>(when, days.AsMemory());
        }

        var data = Load([], [Folder["a.parquet"]], Defaults);

        Assert.True(values.SequenceEqual(data.Vectors.SelectMany(vector => vector)));
        data.AssertColumn(
            "when", FieldType.Timestamp, Array.ConvertAll(days, day => (FieldValue)new DateTimeOffset(day)));
    }

    [Fact]
    public void Of_several_lists_of_numbers_the_user_names_the_vector()
    {
        string[] path = [Fixture("vectors.parquet")];

        AssertRefused(() => Load([], path, Defaults), "'emb', 'doubles'", "--vector-column");
        AssertRefused(() => Load([], path, Defaults with { VectorColumn = "emd" }), "'emd'", "'emb'");
    }

    private static FieldValue Nanos(long nanoseconds) => FieldValue.FromUnixNanoseconds(nanoseconds);

    private static FieldValue Json(string json) => FieldValue.FromJsonText(json);
}
