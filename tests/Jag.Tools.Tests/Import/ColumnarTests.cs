using System.Text.Json;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using Jag.Tools.Import;
using Jag.Tools.Import.Columnar;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Tests.Import;

/// <summary>What Parquet and Arrow share, and Arrow's own framing.</summary>
public sealed class ColumnarTests : ImportTest
{
    private static readonly FieldValue Null = FieldValue.Null;

    [Theory]
    [InlineData("every-type.parquet")]
    [InlineData("every-type.feather")]
    [InlineData("every-type.arrow")]
    public void Every_type_has_the_same_value_in_each_format(string name)
    {
        var data = Load([], [Fixture(name)], Defaults);

        Assert.Equal(["p", "q", "r"], data.Ids);
        Assert.Equal([[1, 2], [3, 4], [5, 6]], data.Vectors);
        data.AssertColumn("body", FieldType.Keyword, "a text of more than twelve bytes", Null, "é");
        data.AssertColumn("n", FieldType.Int, 9_007_199_254_740_993, Null, long.MinValue);
        data.AssertColumn("small", FieldType.Int, 255, Null, 0);
        data.AssertColumn("x", FieldType.Float, 0.1, Null, 2.5);
        data.AssertColumn("half", FieldType.Float, 0.5, 1.0, -2.0);
        data.AssertColumn("ok", FieldType.Bool, true, Null, false);
        data.AssertColumn("price", FieldType.Float, -12.5, Null, 0.05);
        data.AssertColumn("wide", FieldType.Float, 98765432109876543.21, Null, 1.0);
        data.AssertColumn("day", FieldType.Timestamp, Instant("0001-01-01Z"), Null, Instant("9999-12-31Z"));
        data.AssertColumn("at", FieldType.Timestamp, Nanos(1_709_528_767_123_456_789), Null, Nanos(-1));
        data.AssertColumn("clock", FieldType.Keyword, "12:30:00.000000001", Null, "00:00:00.5000000");
        data.AssertColumn("kind", FieldType.Keyword, "mug", "cap", "mug");
        data.AssertColumn("tags", FieldType.Tags, Tags("a", "b"), Null, Tags());
        data.AssertColumn("groups", FieldType.Tags, Tags("7", "7"), Tags("8"), Null);
        data.AssertColumn("size.w", FieldType.Int, 5, Null, Null);
        data.AssertColumn("size.in.c", FieldType.Keyword, "x", Null, Null);
        data.AssertColumn("extra.colour", FieldType.Keyword, "red", Null, Null);
        data.AssertColumn("raw", FieldType.Keyword, "Z0lDQQ==", "gICA", Null);
        data.AssertColumn("ascii", FieldType.Keyword, "old", Null, "text");
        data.AssertColumn("uid", FieldType.Keyword, "00112233-4455-6677-8899-aabbccddeeff", Null, Null);
        data.AssertColumn("code", FieldType.Keyword, "05/06/07", "06/07/08", Null);
        data.AssertColumn("unset", FieldType.Int, Null, Null, Null);
        Assert.Equal(22, data.Schema.Fields.Count);
        AssertWarned("'wide' has decimals such as 98765432109876543.21");
        AssertWarned("'raw' is binary");
        Assert.DoesNotContain(Warnings, warning => warning.Contains("'price'", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("range-index.parquet")]
    [InlineData("range-index.feather")]
    public void An_index_that_pandas_keeps_in_the_metadata_is_a_column(string name)
    {
        Assert.Equal(["30", "20", "10"], Load([], [Fixture(name)], Defaults).Ids);
        Assert.Equal(["30", "20", "10"], Load([Fixture(name)], [], Defaults).Ids);
    }

    [Fact]
    public void An_index_of_another_length_is_not_taken()
    {
        var bytes = File.ReadAllBytes(Fixture("range-index.parquet"));
        bytes[bytes.AsSpan().IndexOf("\"start\": 30"u8) + "\"start\": ".Length] = (byte)'9';

        Assert.Equal([null, null, null], Load([], [Folder.Write("a.parquet", bytes)], Defaults).Ids);
        AssertWarned("reset_index()");
    }

    [Fact]
    public void Intervals_are_readable_and_whole_floats_are_plain_ids()
    {
        var data = Load([], [Fixture("interval.parquet")], Defaults);

        Assert.Equal(["4", "5"], data.Ids);
        data.AssertColumn("span", FieldType.Keyword, "PT0S", "P14M3DT1.5S");
    }

    [Fact]
    public void A_VARIANT_is_read_as_its_JSON_whether_or_not_it_was_shredded()
    {
        var each = $$"""
            [null,true,false,-2,-300,70000,9007199254740993,0.5,-1.25,1234567890.5,-7.5,"1969-12-31T00:00:00Z",
            "2024-03-04T05:06:07.25Z","2024-03-04T05:06:07Z",0.25,"ab","{{new string('é', 40)}}","12:30:00",
            "2024-03-04T05:06:07.123456789Z","00112233-4455-6677-8899-aabbccddeeff",{"b":[1,2],"a":"short"}]
            """;

        var data = Load([], [Fixture("variant.parquet")], Defaults);
        var whole = Load([], [Fixture("variant.parquet")], Declaring("doc", FieldType.Stored));

        data.AssertColumn("doc.n", FieldType.Float, 1.0, 2.5, Null);
        data.AssertColumn("doc.s", FieldType.Keyword, "x", Null, Null);
        data.AssertColumn("doc.l", FieldType.Tags, Tags("a", "b"), Null, Null);
        data.AssertColumn("doc.o.deep", FieldType.Bool, true, Null, Null);
        Assert.Equal(
            [each.ReplaceLineEndings(""), "\"text\"", ""],
            data.Rows.Select(row => row[data.Schema.IndexOf("each")].ToString()));
        Assert.Equal("""{"n":2.5,"extra":"y"}""", whole.Rows[1][whole.Schema.IndexOf("doc")].ToString());
    }

    [Fact]
    public void A_VARIANT_whose_parts_overlap_is_refused()
    {
        // Each list has two items, which are both the next list.
        byte[] value = [.. Enumerable.Repeat<byte[]>([3, 2, 0, 0, 0], 40).SelectMany(list => list), 0];
        using var file = new InputFile("a.parquet", Defaults);
        var writer = new ValueWriter(file, new ColumnSet(_ => ColumnRole.Value), new Expansion(file));
        using var json = new Utf8JsonWriter(Stream.Null);

        var refusal = Assert.Throws<InvalidDataException>(() => new VariantValue([1, 0, 0], writer).Write(json, value));

        Assert.Contains("overlap", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("checksums-1.parquet")]
    [InlineData("checksums-2.parquet")]
    public void A_page_that_fails_its_checksum_is_refused(string name)
    {
        const long First = 0x1122334455667701;
        var bytes = File.ReadAllBytes(Fixture(name));
        bytes[bytes.AsSpan().IndexOf(Bytes(First + 1))] ^= 0x40;

        Load([], [Fixture(name)], Defaults).AssertColumn("n", FieldType.Int, First, First + 1, First + 2);
        AssertRefused(() => Load([], [Folder.Write("a.parquet", bytes)], Defaults), "a.parquet", "checksum");
    }

    [Fact]
    public void A_dictionary_offset_of_zero_and_a_field_of_another_type_are_passed_over() =>
        Load("a.parquet", OneColumn(rows: 2, page: Bytes(7, 9)), 2).AssertColumn("n", FieldType.Int, 7, 9);

    [Fact]
    public void A_small_file_that_claims_endless_rows_is_refused_before_any_is_read() =>
        AssertRefused(() => Load("a.parquet", OneColumn(rows: 2_000_000_000, page: []), 1), "--max-expansion");

    [Theory]
    [InlineData("every-type.feather")]
    [InlineData("every-type.arrow")]
    public void Arrow_that_is_cut_short_is_refused(string name)
    {
        var bytes = File.ReadAllBytes(Fixture(name));

        Assert.All([3, 12, 100, bytes.Length / 2], missing =>
            AssertRefused(() => Load([], [Folder.Write(name, bytes.AsSpan(..^missing))], Defaults), "cut short"));
    }

    [Fact]
    public void A_stream_without_its_end_is_pointed_out_and_joined_streams_are_refused()
    {
        var bytes = File.ReadAllBytes(Fixture("every-type.arrow"));

        Assert.Equal(3, Load([], [Folder.Write("a", bytes.AsSpan(..^8))], Defaults).Ids.Count);
        AssertWarned("may be cut short");
        AssertRefused(() => Load([], [Folder.Write("b", [.. bytes, .. bytes])], Defaults), "joined files");
    }

    [Fact]
    public void Huge_batches_and_their_dictionary_are_not_held_on_the_heap()
    {
        const int Words = 2_000, WordBytes = 10_000;
        var words = new StringArray.Builder()
            .AppendRange(Enumerable.Range(0, Words).Select(i => $"word {i}".PadRight(WordBytes, '.'))).Build();
        var type = new DictionaryType(Int32Type.Default, StringType.Default, ordered: false);
        var indexes = new Int32Array.Builder().AppendRange(Enumerable.Range(0, Words).Reverse()).Build();
        var batch = new RecordBatch.Builder()
            .Append("plain", true, words).Append("coded", true, new DictionaryArray(type, indexes, words)).Build();
        using (var writer = new ArrowFileWriter(File.Create(Folder["a.arrow"]), batch.Schema))
        {
            writer.WriteRecordBatch(batch);
            writer.WriteRecordBatch(batch);
            writer.WriteEnd();
        }

        var vectors = WriteVectors(2 * Words);
        var before = GC.GetAllocatedBytesForCurrentThread();
        using var data = new DataSet([vectors], [Folder["a.arrow"]], Defaults);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Words * WordBytes / 4);
        Assert.All(Enumerable.Range(0, Words + 1), _ => Assert.True(data.Read()));
        Assert.Equal(["word 0", "word 1999"], data.Values.ToArray().Select(value => value.AsString().TrimEnd('.')));
    }

    [Fact]
    public void A_column_without_a_name_gets_one()
    {
        var batch = new RecordBatch.Builder().Append("?", true, new Int32Array.Builder().Append(4).Build()).Build();
        using var stream = new MemoryStream();
        using (var writer = new ArrowStreamWriter(stream, batch.Schema, leaveOpen: true))
        {
            writer.WriteRecordBatch(batch);
        }

        var bytes = stream.ToArray();
        bytes[bytes.AsSpan().IndexOf("\x01\0\0\0?"u8)] = 0;

        Load("a.arrow", bytes, 1).AssertColumn("unnamed", FieldType.Int, 4);
    }

    [Fact]
    public void The_folders_above_a_part_are_its_columns()
    {
        string[] folders = ["lang=no/year=2023", "lang=pt%2FBR/year=2024", "lang=__HIVE_DEFAULT_PARTITION__/year=2024"];
        foreach (var (i, folder) in folders.Index())
        {
            Directory.CreateDirectory(Folder[$"seed=1/table/{folder}"]);
            Folder.Write($"seed=1/table/{folder}/part.jsonl", $$"""{"id":"{{i}}","v":[0.5,1]}""");
            Folder.Write($"seed=1/table/{folder}/.part.jsonl.crc", "x");
        }

        Folder.Write("seed=1/table/_SUCCESS", "");

        Assert.All(["table", "table/*/*/*.jsonl", "table/**/*.jsonl"], pattern =>
        {
            var data = Load([], [.. FilePattern.Expand(Folder[$"seed=1/{pattern}"])], Defaults);

            Assert.Equal(["2", "0", "1"], data.Ids);
            Assert.Equal(["lang", "year"], data.Names);
            data.AssertColumn("lang", FieldType.Keyword, Null, "no", "pt/BR");
            data.AssertColumn("year", FieldType.Int, 2024, 2023, 2024);
        });
    }

    [Theory]
    [InlineData("day=03-04-2024", null, FieldType.Keyword)]
    [InlineData("day=13-04-2024", "Mdy", FieldType.Timestamp)]
    [InlineData("day=0.125", null, FieldType.Float)]
    [InlineData("day=3,17", null, FieldType.Keyword)]
    public void A_folder_whose_name_is_unclear_stops_no_build(string folder, string? order, FieldType type)
    {
        Directory.CreateDirectory(Folder[folder]);
        var options = Defaults with
        {
            DateOrder = order is null ? null : Enum.Parse<DateOrder>(order),
            DecimalMark = DecimalMark.Comma,
        };

        var data = LoadInput($"{folder}/a.csv", "n;v\n1,5;[0.5 1]\n", options);

        Assert.Equal([new Field("n", FieldType.Float), new Field("day", type)], data.Schema.Fields);
    }

    [Fact]
    public void A_table_whose_files_hold_deleted_rows_is_not_read_as_a_folder()
    {
        Directory.CreateDirectory(Folder["_delta_log"]);

        AssertRefused(() => FilePattern.Expand(Folder.Path), "Delta Lake");
    }

    [Theory]
    [InlineData("_delta_log/0.json")]
    [InlineData("metadata/v1.metadata.json")]
    public void A_part_of_such_a_table_is_read_with_a_warning(string note)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[note])!);
        Directory.CreateDirectory(Folder["data"]);
        Folder.Write(note, "{}");
        File.Copy(Fixture("vectors.parquet"), Folder["data/0.parquet"]);
        AssertRefused(() => FilePattern.Expand(Folder.Path), "deleted or replaced");

        Assert.Equal(Matrix, Load([], [Folder["data/0.parquet"]], Defaults with { VectorColumn = "emb" }).Vectors);

        AssertWarned("deleted or replaced");
    }

    private static FieldValue Nanos(long nanoseconds) => FieldValue.FromUnixNanoseconds(nanoseconds);

    /// <summary>A Parquet file with the required INT32 column n, spelled out in Thrift's compact protocol.</summary>
    private static byte[] OneColumn(int rows, byte[] page)
    {
        byte[] count = Number(rows), size = Number(page.Length);
        byte[] header = [0x15, 0, 0x15, .. size, 0x15, .. size, 0x2C, 0x15, .. count, 0x15, 0, 0x15, 6, 0x15, 6, 0, 0];
        byte[] schema = [0x29, 0x2C, 0x48, 1, (byte)'r', 0x15, 2, 0, 0x15, 2, 0x25, 0, 0x18, 1, (byte)'n', 0];

        // The data is at 4 and the dictionary at 0. Field 15, now a number, is a list of structs.
        byte[] column =
            [0x39, 0x18, 1, (byte)'n', 0x15, 0, 0x16, .. count, 0x46, 8, 0x26, 0, 0x49, 0x1C, 0x16, 8, 0, 0];
        byte[] footer = [.. schema, 0x29, 0x1C, 0x19, 0x1C, 0x3C, .. column, 0, 0x26, .. count, 0, 0];
        return [.. "PAR1"u8, .. header, .. page, .. footer, .. Bytes(footer.Length), .. "PAR1"u8];

        static byte[] Number(long value)
        {
            using var stream = new MemoryStream();
            using var writer = new BinaryWriter(stream);
            writer.Write7BitEncodedInt64(2 * value);
            return stream.ToArray();
        }
    }
}
