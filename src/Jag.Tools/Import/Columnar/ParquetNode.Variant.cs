using System.Text.Json;

namespace Jag.Tools.Import.Columnar;

// A VARIANT is a group of `metadata`, an encoded `value`, and perhaps a `typed_value` into which the writer has
// shredded what fits a schema. Each member or item of that is again a group of `value` and `typed_value`.
internal sealed partial class ParquetNode
{
    private const string Metadata = "metadata", Encoded = "value", Shredded = "typed_value";

    private bool IsVariant => _element.LogicalType?.VARIANT is not null;

    private void WriteVariant(Utf8JsonWriter json) => WriteVariant(
        json, ReadBytes(Metadata) ?? throw new InvalidDataException("A VARIANT lacks its metadata."));

    private void WriteVariant(Utf8JsonWriter json, byte[] metadata)
    {
        ValueWriter.CheckLength(json);
        var decoder = new VariantValue(metadata, _writer);
        var (encoded, shredded) = (ReadBytes(Encoded), PresentChild(Shredded));
        if (shredded is null && encoded is null)
        {
            json.WriteNullValue();
        }
        else if (shredded is null)
        {
            decoder.Write(json, encoded);
        }
        else if (shredded.Children.Count == 0)
        {
            shredded.WriteValue(json);
        }
        else if (shredded.IsList)
        {
            shredded.Children[0].WriteShreddedList(json, metadata);
        }
        else
        {
            json.WriteStartObject();
            shredded.Children.ForEach(member => member.WriteShreddedMember(json, metadata));
            if (encoded is not null)
            {
                decoder.WriteMembers(json, encoded);
            }

            json.WriteEndObject();
        }
    }

    private void WriteShreddedList(Utf8JsonWriter json, byte[] metadata)
    {
        json.WriteStartArray();
        for (var more = !SkipIfAbsent(); more; more = Leaves[0].Continues(_repetition))
        {
            Children[0].WriteVariant(json, metadata);
        }

        json.WriteEndArray();
    }

    /// <summary>The object lacks a member that has neither kind of value.</summary>
    private void WriteShreddedMember(Utf8JsonWriter json, byte[] metadata)
    {
        if (Children.TrueForAll(child => child.IsAbsent))
        {
            SkipEntry();
            return;
        }

        json.WritePropertyName(Name);
        WriteVariant(json, metadata);
    }

    /// <summary>Passes over the child's entry if it has no value in this row.</summary>
    private ParquetNode? PresentChild(string name) =>
        Children.Find(child => child.Name == name) is { } found && !found.SkipIfAbsent() ? found : null;

    private byte[]? ReadBytes(string child) => PresentChild(child)?.Leaves[0].ReadBytes();
}
