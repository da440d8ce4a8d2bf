using System.Text;
using System.Text.Json;

namespace Jag.Tools.Import.Tables;

/// <summary>Turns one JSON object into cells. A bare list is taken as the column <see cref="BareList"/>.</summary>
internal sealed class JsonRowParser(ColumnSet columns)
{
    public const string BareList = "vector";

    private const int MaxDepth = 64;
    private const int LongRowBytes = 1 << 16;

    private static readonly JsonReaderOptions Options = new() { AllowTrailingCommas = true, MaxDepth = MaxDepth };

    private readonly Key _root = new([], null!);

    /// <summary>For each column, the last row that gave it a value.</summary>
    private long[] _lastRow = [];
    private long _rowNumber;

    public static RowException NotAnObject() =>
        new("a row must be a JSON object, as in {\"id\": \"a\", \"price\": 5}.");

    /// <summary>Parses valid UTF-8 into an empty row, so that an offset in one is an offset in the other.</summary>
    public void Parse(ReadOnlySpan<byte> json, SourceRow row)
    {
        _rowNumber++;
        row.Append(json);
        row.ExpectItems(json.Length > LongRowBytes ? json.Count((byte)',') + 1 : 0);
        var reader = new Utf8JsonReader(json, Options);
        try
        {
            reader.Read();
            switch (reader.TokenType)
            {
                case JsonTokenType.StartObject:
                    ReadMembers(ref reader, _root, row);
                    break;
                case JsonTokenType.StartArray when columns.GetOrAdd(BareList) is { Role: not ColumnRole.Skipped } bare:
                    ReadValue(ref reader, new Key([], bare), row);
                    break;
                default:
                    throw NotAnObject();
            }

            // This throws if anything follows.
            reader.Read();
        }
        catch (JsonException error) when (error.Message.Contains("maximum configured depth", StringComparison.Ordinal))
        {
            throw new RowException($"this row nests its lists and objects past the limit on depth, {MaxDepth} levels.");
        }
        catch (JsonException error)
        {
            throw new RowException(Describe(error, json));
        }
        catch (InvalidOperationException)
        {
            throw new RowException("a \\u escape spells half of a character.");
        }
    }

    private static string Describe(JsonException error, ReadOnlySpan<byte> json)
    {
        var cause = error.Message.Split(" LineNumber:")[0].Split(" Expected either")[0].Split(" Change the reader")[0];
        if (error.LineNumber > 0)
        {
            return $"the row that starts here is not valid JSON, {error.LineNumber} lines on. {cause}";
        }

        var at = (int)Math.Clamp(error.BytePositionInLine ?? 0, 0, json.Length);
        var advice = json[at..].StartsWith("NaN"u8) || json[at..].StartsWith("Infinity"u8)
            ? " JSON has no NaN or Infinity: write null for a missing value."
            : "";
        return $"this is not valid JSON, at byte {at + 1}. {cause}{advice}";
    }

    private static Extent TextOf(ref Utf8JsonReader reader, SourceRow row)
    {
        var (start, length) = ((int)reader.TokenStartIndex, reader.ValueSpan.Length);
        if (reader.TokenType != JsonTokenType.String)
        {
            return new Extent(start, length);
        }

        return reader.ValueIsEscaped
            ? row.Commit(reader.CopyString(row.Reserve(length)))
            : new Extent(start + 1, length);
    }

    private static void ReadVector(ref Utf8JsonReader reader, Column column, SourceRow row)
    {
        if (reader.TokenType == JsonTokenType.String)
        {
            VectorText.Parse(row[TextOf(ref reader, row)], row);
            return;
        }

        if (reader.TokenType != JsonTokenType.StartArray)
        {
            throw new RowException($"{Excerpt.Of(column.Name)} is not a list of numbers.");
        }

        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            row.AddComponent(reader.ValueSpan);
        }
    }

    private static void ReadList(ref Utf8JsonReader reader, Column column, SourceRow row)
    {
        var (start, firstItem) = ((int)reader.TokenStartIndex, row.ItemCount);
        var (numbers, others) = (0, 0);
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            if (reader.TokenType is JsonTokenType.String or JsonTokenType.Number)
            {
                numbers += reader.TokenType == JsonTokenType.Number ? 1 : 0;
                row.AddItem(TextOf(ref reader, row));
            }
            else if (reader.TokenType != JsonTokenType.Null)
            {
                others++;
                reader.Skip();
            }
        }

        var kind = others > 0 ? CellKind.Json
            : numbers > 0 && numbers == row.ItemCount - firstItem ? CellKind.Numbers
            : CellKind.Strings;
        row.AddList(column, kind, new Extent(start, (int)reader.BytesConsumed - start), firstItem);
    }

    private static bool StartsListOfObjects(Utf8JsonReader ahead) =>
        ahead.TokenType == JsonTokenType.StartArray && ahead.Read() && ahead.TokenType == JsonTokenType.StartObject;

    private void ReadOnlyItem(ref Utf8JsonReader reader, Key key, SourceRow row)
    {
        reader.Read();
        ReadValue(ref reader, key, row);
        if (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            throw new RowException(
                $"{Excerpt.Of(key.Column.Name)} has several items, and a row has one vector. Write a row for each, "
                + "with an id of its own.");
        }
    }

    private void ReadMembers(ref Utf8JsonReader reader, Key parent, SourceRow row)
    {
        Key? previous = null;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            // Rows mostly repeat the order of their keys, which saves looking each one up.
            ref var expected = ref previous is null ? ref parent.FirstMember : ref previous.Next;
            if (expected is null || !reader.ValueTextEquals(expected.Utf8))
            {
                expected = MemberOf(parent, reader.GetString()!);
            }

            previous = expected;
            reader.Read();
            ReadValue(ref reader, previous, row);
        }
    }

    private void ReadValue(ref Utf8JsonReader reader, Key key, SourceRow row)
    {
        var column = key.Column;
        if (column.Role == ColumnRole.Skipped || reader.TokenType == JsonTokenType.Null)
        {
            reader.Skip();
            return;
        }

        if (column.Role == ColumnRole.Path && StartsListOfObjects(reader))
        {
            ReadOnlyItem(ref reader, key, row);
            return;
        }

        if (reader.TokenType == JsonTokenType.StartObject && column.Role is ColumnRole.Value or ColumnRole.Path)
        {
            column.IsIncidental = true;
            ReadMembers(ref reader, key, row);
            return;
        }

        Claim(column);
        switch (reader.TokenType)
        {
            case var _ when column.Role == ColumnRole.Vector:
                ReadVector(ref reader, column, row);
                break;
            case JsonTokenType.StartArray:
                ReadList(ref reader, column, row);
                break;
            case JsonTokenType.StartObject:
                var start = (int)reader.TokenStartIndex;
                reader.Skip();
                row.Add(new Cell(column.Index, CellKind.Json, new Extent(start, (int)reader.BytesConsumed - start)));
                break;
            case JsonTokenType.String:
                row.Add(new Cell(column.Index, CellKind.String, TextOf(ref reader, row)));
                break;
            default:
                var kind = reader.TokenType == JsonTokenType.Number ? CellKind.Number : CellKind.Bool;
                row.Add(new Cell(column.Index, kind, TextOf(ref reader, row)));
                break;
        }
    }

    private void Claim(Column column)
    {
        if (column.Index >= _lastRow.Length)
        {
            Array.Resize(ref _lastRow, 2 * columns.All.Count);
        }

        if (_lastRow[column.Index] == _rowNumber)
        {
            throw new RowException($"{Excerpt.Of(column.Name)} is given twice.");
        }

        _lastRow[column.Index] = _rowNumber;
    }

    private Key MemberOf(Key parent, string name)
    {
        if (!parent.Members.TryGetValue(name, out var key))
        {
            var column = columns.GetOrAdd(parent == _root ? name : $"{parent.Column.Name}.{name}");
            key = parent.Members[name] = new Key(Encoding.UTF8.GetBytes(name), column);
        }

        return key;
    }

    /// <summary>A key of an object, with the keys that last came after it and first within it.</summary>
    private sealed class Key(byte[] utf8, Column column)
    {
        public Key? Next;
        public Key? FirstMember;

        public byte[] Utf8 => utf8;

        public Column Column => column;

        public Dictionary<string, Key> Members => field ??= new(StringComparer.Ordinal);
    }
}
