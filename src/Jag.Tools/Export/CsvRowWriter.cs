using System.Buffers;
using System.Text;
using System.Text.Json;
using Jag.Tools.Import;

namespace Jag.Tools.Export;

/// <summary>Writes ids and attributes for a spreadsheet, which must never take a value for a formula.</summary>
internal sealed class CsvRowWriter : RecordWriter
{
    private readonly Stream _stream;
    private readonly Schema _schema;
    private readonly char _delimiter;

    public CsvRowWriter(Stream stream, Schema schema, char delimiter)
    {
        (_stream, _schema, _delimiter) = (stream, schema, delimiter);

        // Excel reads UTF-8 only after its mark.
        stream.Write(Encoding.UTF8.Preamble);
        WriteLine(schema.Fields.Select(field => field.Name).Prepend(Schema.IdField).Select(Text));
    }

    public override void Write(IndexRecord record) =>
        WriteLine(_schema.Fields.Select(field => Cell(record.Fields[field.Name])).Prepend(Text(record.Id)));

    private static string Cell(FieldValue value) => value.Type switch
    {
        null => "",
        FieldType.Keyword => Text(value.AsString()),
        FieldType.Tags or FieldType.Stored => Text(Json(value)),
        _ => Json(value).Trim('"'),
    };

    private static string Text(string text)
    {
        var mayRun = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..];
        var guard = mayRun ? "'" : "";
        return $"\"{guard}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    private static string Json(FieldValue value)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, JsonStyle.Writer))
        {
            JsonRowWriter.WriteValue(json, value);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    private void WriteLine(IEnumerable<string> cells) =>
        _stream.Write(Encoding.UTF8.GetBytes($"{string.Join(_delimiter, cells)}\r\n"));
}
