using System.Text.Json;

namespace Jag.Graph.Tests.Model;

public sealed class FieldValueTests
{
    private static readonly JsonDocumentOptions Lenient =
        new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, MaxDepth = 1_000 };

    [Fact]
    public void JSON_that_was_read_leniently_is_stored_as_strict_JSON() =>
        Assert.Equal("[1,2]", FieldValue.FromJson(JsonElement.Parse("[1, // one\n 2,]", Lenient)).ToString());

    [Fact]
    public void JSON_too_deep_to_read_back_is_refused()
    {
        static FieldValue Nested(int depth) =>
            FieldValue.FromJson(JsonElement.Parse(new string('[', depth) + new string(']', depth), Lenient));

        Assert.Equal(JsonValueKind.Array, Nested(64).AsJson().ValueKind);
        Assert.Throws<ArgumentException>(() => Nested(65));
    }

    [Fact]
    public void Times_are_UTC_round_down_and_reach_from_year_1_to_9999()
    {
        Assert.Equal(86_400_000_000_000, ((FieldValue)new DateTime(1970, 1, 2)).AsUnixNanoseconds());
        Assert.Equal(DateTimeOffset.UnixEpoch.AddTicks(-1), FieldValue.FromUnixNanoseconds(-1).AsDateTimeOffset());
        Assert.Equal(DateTimeOffset.MinValue, ((FieldValue)DateTimeOffset.MinValue).AsDateTimeOffset());
        Assert.Equal("9999-12-31T23:59:59.9999999Z", ((FieldValue)DateTime.MaxValue).ToString());
        Assert.Throws<OverflowException>(() => ((FieldValue)DateTime.MaxValue).AsUnixNanoseconds());
    }

    [Fact]
    public void Every_type_of_whole_number_converts_to_an_int()
    {
        FieldValue[] sevens =
        [
            7, 7L, 7u, 7ul, (byte)7, (sbyte)7, (short)7, (ushort)7, (char)7, (nint)7, (nuint)7,
            (int?)7, (long?)7, (uint?)7, (ulong?)7, (byte?)7, (short?)7, (ushort?)7, 7m,
        ];

        Assert.All(sevens, value => Assert.Equal((FieldType.Int, 7), (value.Type, value.AsInt64())));
        Assert.Equal(18446744073709551615.0, ((FieldValue)ulong.MaxValue).AsDouble());
    }

    [Fact]
    public void Everyday_types_convert_and_their_nulls_are_no_value()
    {
        FieldValue[] values =
        [
            49.99m, 0.1000000000000000000000000000m, (double?)2.5, (float?)0.5f, (bool?)true,
            new DateOnly(9999, 12, 31), new Guid("0A000000-0000-0000-0000-00000000000B"), new List<string> { "a", "b" },
        ];
        FieldValue[] nulls =
        [
            (int?)null, (double?)null, (decimal?)null, (bool?)null, (Guid?)null, (DateOnly?)null, (DateTime?)null,
            (DateTimeOffset?)null, (List<string>?)null,
        ];

        Assert.Equal(
            [
                49.99, 0.1, 2.5, 0.5, true, new DateTime(9999, 12, 31), "0a000000-0000-0000-0000-00000000000b",
                new[] { "a", "b" }
            ],
            values);
        Assert.All(nulls, value => Assert.True(value.IsNull));
    }

    [Fact]
    public void A_nullable_FieldValue_is_null_when_its_source_is()
    {
        FieldValue?[] nulls =
        [
            null, (int?)null, (long?)null, (uint?)null, (ulong?)null, (byte?)null, (float?)null, (double?)null,
            (bool?)null, (DateTime?)null, (DateTimeOffset?)null,
        ];
        FieldValue?[] sevens = [7, 7L, 7u, 7ul, (byte)7, (int?)7, (uint?)7, (ulong?)7, 7.0, 7f, (double?)7, 7m];

        Assert.All(nulls, value => Assert.False(value.HasValue));
        Assert.All(sevens, value => Assert.Equal(7, value?.AsDouble()));
    }

    [Fact]
    public void A_stored_value_is_read_as_what_it_holds()
    {
        static FieldValue Stored(string json) => FieldValue.FromJson(JsonElement.Parse(json));

        Assert.Equal("a \"b\"", Stored("\"a \\\"b\\\"\"").AsString());
        Assert.Equal((5, 2.5, true), (Stored("5").AsInt64(), Stored("2.5").AsDouble(), Stored("true").AsBoolean()));
        Assert.Equal(["x"], Stored("[\"x\"]").AsTags());
        Assert.Equal(DateTimeOffset.UnixEpoch, Stored("\"1970-01-01\"").AsDateTimeOffset());
        Assert.Throws<InvalidOperationException>(() => Stored("5").AsString());
        Assert.Throws<InvalidOperationException>(() => Stored("2.5").AsInt64());
        Assert.Throws<InvalidOperationException>(() => FieldValue.Null.AsJson());
    }

    [Fact]
    public void Hits_and_records_serialize_as_their_values_and_read_back()
    {
        Dictionary<string, FieldValue> fields = new()
        {
            ["n"] = long.MaxValue,
            ["price"] = 5.0,
            ["ok"] = true,
            ["name"] = "x",
            ["tags"] = new[] { "a" },
            ["none"] = FieldValue.Null,
            ["more"] = FieldValue.FromJson(JsonElement.Parse("""{"a":[1]}""")),
        };
        string hitJson = JsonSerializer.Serialize(new Hit { Row = 3, Id = "k", Distance = 0.5, Fields = fields });
        string recordJson = JsonSerializer.Serialize(new IndexRecord(3, "k", new float[] { 1, 2 }, fields));

        Assert.Contains(
            """{"n":9223372036854775807,"price":5.0,"ok":true,"name":"x","tags":["a"],"none":null,"more":{"a":[1]}}""",
            hitJson);
        var hit = JsonSerializer.Deserialize<Hit>(hitJson);
        var record = JsonSerializer.Deserialize<IndexRecord>(recordJson)!;
        Assert.Equal((3, "k", 0.5, 3, "k"), (hit.Row, hit.Id, hit.Distance, record.Row, record.Id));
        Assert.Equal([1, 2], record.Vector.ToArray());
        Assert.Equal(fields.ToArray(), hit.Fields!.ToArray());
        Assert.Equal(fields.ToArray(), record.Fields.ToArray());

        string time = JsonSerializer.Serialize<FieldValue>(DateTimeOffset.MaxValue);
        Assert.Equal(DateTimeOffset.MaxValue, JsonSerializer.Deserialize<FieldValue>(time).AsDateTimeOffset());
    }
}
