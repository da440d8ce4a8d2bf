using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Jag.Tools.Import;

/// <summary>Writes JSON that imports as the same values and the same types.</summary>
internal static class JsonStyle
{
    private const int MaxNumberBytes = 40;

    /// <summary>Control characters are escaped, and other text stays readable.</summary>
    public static JsonWriterOptions Writer { get; } = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        SkipValidation = true,
    };

    /// <summary>Writes a finite number in the fewest digits that read back as it, and 3 as 3.0.</summary>
    public static void WriteFloat<T>(Utf8JsonWriter json, T value)
        where T : IUtf8SpanFormattable
    {
        Span<byte> text = stackalloc byte[MaxNumberBytes];
        value.TryFormat(text, out var length, default, CultureInfo.InvariantCulture);
        var fraction = text[..length].ContainsAny((byte)'.', (byte)'E') ? [] : ".0"u8;
        fraction.CopyTo(text[length..]);
        json.WriteRawValue(text[..(length + fraction.Length)], skipInputValidation: true);
    }
}
