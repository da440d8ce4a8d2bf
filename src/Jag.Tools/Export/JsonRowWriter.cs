using System.Buffers;
using System.Text.Json;
using Jag.Tools.Import;

namespace Jag.Tools.Export;

/// <summary>Writes a flat JSON object for each row, with the vector in it if it is given a column.</summary>
internal sealed class JsonRowWriter(Stream stream, Schema schema, string? vectorColumn) : RecordWriter
{
    private readonly ArrayBufferWriter<byte> _line = new();

    public override void Write(IndexRecord record)
    {
        _line.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(_line, JsonStyle.Writer))
        {
            json.WriteStartObject();
            json.WriteString(Schema.IdField, record.Id);
            foreach (var field in schema.Fields)
            {
                json.WritePropertyName(field.Name);
                WriteValue(json, record.Fields[field.Name]);
            }

            if (vectorColumn is not null)
            {
                json.WriteStartArray(vectorColumn);
                foreach (var component in record.Vector.Span)
                {
                    json.WriteNumberValue(component);
                }

                json.WriteEndArray();
            }

            json.WriteEndObject();
        }

        _line.Write("\n"u8);
        stream.Write(_line.WrittenSpan);
    }

    public static void WriteValue(Utf8JsonWriter json, FieldValue value)
    {
        if (value.Type == FieldType.Float)
        {
            JsonStyle.WriteFloat(json, value.AsDouble());
        }
        else
        {
            value.WriteTo(json);
        }
    }
}
