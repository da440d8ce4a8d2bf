using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Jag.Tools.Display;

/// <summary>Writes one JSON object on each line.</summary>
internal sealed class JsonLinesWriter : IDisposable
{
    private readonly ArrayBufferWriter<byte> _line = new();
    private readonly Utf8JsonWriter _json;
    private readonly Stream _output;

    public JsonLinesWriter(Stream output)
    {
        _output = output;

        // This encoder leaves letters of any script readable, and still escapes control characters.
        _json = new Utf8JsonWriter(_line, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    /// <summary>Writes a line that is an object of the properties that the action writes.</summary>
    public void WriteObject(Action<Utf8JsonWriter> writeProperties) => WriteValue(json =>
    {
        json.WriteStartObject();
        writeProperties(json);
        json.WriteEndObject();
    });

    public void WriteValue(Action<Utf8JsonWriter> writeValue)
    {
        writeValue(_json);
        _json.Flush();
        _line.Write("\n"u8);
        _output.Write(_line.WrittenSpan);
        _line.ResetWrittenCount();
        _json.Reset();
    }

    public void Dispose() => _json.Dispose();
}
