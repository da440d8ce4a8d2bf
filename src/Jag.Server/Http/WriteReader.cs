using System.Text.Json;

namespace Jag.Server.Http;

/// <summary>
/// Reads the bodies of the routes that write, as strictly as <see cref="RequestReader"/> reads others.
/// </summary>
internal static class WriteReader
{
    public static readonly string[] CreateProperties = ["dimensions", "metric", "vectorType", "fields"];
    public static readonly string[] RecordProperties = ["id", "vector", "fields"];
    public static readonly string[] DeleteProperties = ["ids", "filter", "parameters"];

    private static readonly string[] FieldProperties = ["name", "type"];
    private static readonly string[] UpsertProperties = ["records"];

    public static (Schema Schema, Metric Metric) ReadCreate(ReadOnlySpan<byte> body) =>
        RequestReader.Read(body, ReadCreate);

    public static WriteBatch ReadUpsert(ReadOnlySpan<byte> body, Schema schema) =>
        RequestReader.Read(body, (ref json) => ReadUpsert(ref json, schema));

    public static WriteBatch ReadDelete(ReadOnlySpan<byte> body) => RequestReader.Read(body, ReadDelete);

    private static (Schema, Metric) ReadCreate(ref Utf8JsonReader json)
    {
        json.Expect(JsonTokenType.StartObject, "body", "an object");
        var (dimensions, metric, vectorType, fields) = (0, Metric.L2, VectorType.Float32, new List<Field>());
        for (int seen = 0; json.NextProperty(out string name);)
        {
            RequestReader.Note(name, CreateProperties, ref seen);
            switch (name)
            {
                case "dimensions":
                    dimensions = json.Integer(name, 1, Limits.MaxDimensions);
                    break;
                case "metric":
                    metric = Choice<Metric>(ref json, name);
                    break;
                case "vectorType":
                    vectorType = Choice<VectorType>(ref json, name);
                    break;
                default:
                    json.Expect(JsonTokenType.StartArray, name, "an array");
                    while (json.NextElement())
                    {
                        fields.Add(ReadField(ref json));
                    }

                    break;
            }
        }

        return dimensions > 0
            ? (new Schema(dimensions, vectorType, fields), metric)
            : throw new ArgumentException("An index needs 'dimensions'.");
    }

    private static Field ReadField(ref Utf8JsonReader json)
    {
        json.Expect(JsonTokenType.StartObject, "fields", "an array of objects");
        (string? Name, FieldType? Type) field = default;
        for (int seen = 0; json.NextProperty(out string name);)
        {
            RequestReader.Note(name, FieldProperties, ref seen);
            field = name == "name" ? (json.String(name), field.Type) : (field.Name, Choice<FieldType>(ref json, name));
        }

        return field is ({ } fieldName, { } type)
            ? new Field(fieldName, type)
            : throw new ArgumentException("A field needs 'name' and 'type'.");
    }

    private static T Choice<T>(ref Utf8JsonReader json, string name)
        where T : struct, Enum
    {
        var choices = Enum.GetValues<T>().ToDictionary(choice => choice.ToString().ToLowerInvariant());
        return choices.TryGetValue(json.String(name), out var chosen)
            ? chosen
            : throw JsonInput.Wrong(name, $"one of {string.Join(", ", choices.Keys)}");
    }

    private static WriteBatch ReadUpsert(ref Utf8JsonReader json, Schema schema)
    {
        json.Expect(JsonTokenType.StartObject, "body", "an object with 'records'");
        var batch = new WriteBatch();
        int seen = 0;
        while (json.NextProperty(out string name))
        {
            RequestReader.Note(name, UpsertProperties, ref seen);
            json.Expect(JsonTokenType.StartArray, name, "an array");
            while (json.NextElement())
            {
                try
                {
                    ReadRecord(ref json, schema, batch);
                }
                catch (ArgumentException fault)
                {
                    throw new ArgumentException($"records[{batch.Count}]: {fault.Message}", fault);
                }
            }
        }

        return seen != 0 ? batch : throw new ArgumentException("The body needs 'records'.");
    }

    private static void ReadRecord(ref Utf8JsonReader json, Schema schema, WriteBatch batch)
    {
        json.Expect(JsonTokenType.StartObject, "record", "an object");
        string? id = null;
        float[]? vector = null;
        var fields = new OrderedDictionary<string, FieldValue>();
        for (int seen = 0; json.NextProperty(out string name);)
        {
            RequestReader.Note(name, RecordProperties, ref seen);
            switch (name)
            {
                case "id":
                    id = ReadId(ref json, name);
                    break;
                case "vector":
                    vector = json.Vector(name, schema.Dimensions);
                    break;
                default:
                    json.Expect(JsonTokenType.StartObject, name, "an object");
                    AddValues(JsonElement.ParseValue(ref json), prefix: "", schema, fields);
                    break;
            }
        }

        batch.Upsert(
            id ?? throw new ArgumentException("A record needs 'id'."),
            vector ?? throw new ArgumentException("A record needs 'vector'."),
            fields);
    }

    /// <summary>A whole number stands for its decimal text, as it does in a filter.</summary>
    private static string ReadId(ref Utf8JsonReader json, string name) =>
        json.TokenType == JsonTokenType.Number && !json.ValueSpan.ContainsAny(".eE"u8)
            ? JsonElement.ParseValue(ref json).GetRawText()
            : json.String(name);

    /// <summary>
    /// As in a build, a nested object gives dotted names, unless the index has a field for all of it.
    /// </summary>
    private static void AddValues(
        JsonElement values, string prefix, Schema schema, OrderedDictionary<string, FieldValue> fields)
    {
        foreach (var property in values.EnumerateObject())
        {
            string name = prefix + property.Name;
            FieldType? type = schema.IndexOf(name) is >= 0 and int position ? schema.Fields[position].Type : null;
            if (type is null && property.Value.ValueKind == JsonValueKind.Object)
            {
                AddValues(property.Value, $"{name}.", schema, fields);
            }
            else if (!fields.TryAdd(name, ValueOf(property.Value, type)))
            {
                throw new ArgumentException($"'fields.{name}' is given twice.");
            }
        }
    }

    /// <summary>JSON has one kind of number and of list, so the field's type says which is meant.</summary>
    private static FieldValue ValueOf(JsonElement value, FieldType? type) => (value.ValueKind, type) switch
    {
        (not JsonValueKind.Null, FieldType.Stored) => FieldValue.FromJson(value),
        (JsonValueKind.Number, FieldType.Float) => value.GetDouble(),
        (JsonValueKind.Number, FieldType.Int) when value.TryGetDecimal(out decimal number)
            && decimal.IsInteger(number) && (double)number == value.GetDouble()
            && number is >= long.MinValue and <= long.MaxValue => (long)number,
        (JsonValueKind.Array, FieldType.Tags or null) when value.EnumerateArray().All(IsTag) =>
            value.EnumerateArray().Select(tag => tag.ToString()).ToArray(),
        _ => ValueJson.Read(value),
    };

    private static bool IsTag(JsonElement value) => value.ValueKind == JsonValueKind.String
        || (value.ValueKind == JsonValueKind.Number && !ValueJson.IsReal(value.GetRawText()));

    private static WriteBatch ReadDelete(ref Utf8JsonReader json)
    {
        json.Expect(JsonTokenType.StartObject, "body", "an object");
        WriteBatch? byIds = null;
        string? filter = null;
        Dictionary<string, FieldValue>? parameters = null;
        for (int seen = 0; json.NextProperty(out string name);)
        {
            RequestReader.Note(name, DeleteProperties, ref seen);
            switch (name)
            {
                case "filter":
                    filter = json.String(name);
                    break;
                case "parameters":
                    parameters = json.Parameters(name);
                    break;
                default:
                    json.Expect(JsonTokenType.StartArray, name, "an array of strings");
                    byIds = new WriteBatch();
                    while (json.NextElement())
                    {
                        byIds.Delete(ReadId(ref json, "ids[]"));
                    }

                    break;
            }
        }

        if ((byIds is null) == (filter is null))
        {
            throw new ArgumentException("A deletion needs either 'ids' or 'filter', and not both.");
        }

        return byIds ?? (string.IsNullOrWhiteSpace(filter)
            ? throw new ArgumentException("The filter is blank. To delete every row, give the filter TRUE.")
            : new WriteBatch().Delete(Filter.Parse(filter, parameters)));
    }
}
