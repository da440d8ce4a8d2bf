using System.Text.Json;

namespace Jag.Tools.Import.Values;

/// <summary>Tags within one cell: <c>a|b</c>, JSON's <c>["a", "b"]</c>, or Python's <c>['a', 'b']</c>.</summary>
internal static class TagText
{
    private const int MaxTagSpaces = 3;

    /// <summary>Reads a list in brackets into <paramref name="tags"/>, if the cell is one.</summary>
    public static bool TryReadList(ReadOnlySpan<byte> text, StringCache strings, List<string> tags)
    {
        return text is [(byte)'[', .. var items, (byte)']']
            && (TryReadPython(items, strings, tags) || TryReadJson(text, strings, tags));
    }

    public static void Split(ReadOnlySpan<byte> text, byte separator, StringCache strings, List<string> tags)
    {
        if (text is [(byte)'[', .. var items, (byte)']'] && !items.Contains(separator))
        {
            // DuckDB writes a list as [a, b].
            text = items;
            separator = (byte)',';
        }

        tags.Clear();
        foreach (var range in text.Split(separator))
        {
            if (text[range].Trim((byte)' ') is { IsEmpty: false } tag)
            {
                tags.Add(strings.Get(tag));
            }
        }
    }

    /// <summary>Whether this reads as a title or a sentence: a space beside a separator, or many words.</summary>
    public static bool IsProse(ReadOnlySpan<byte> text, byte separator)
    {
        foreach (var range in text.Split(separator))
        {
            if (text[range] is [(byte)' ', ..] or [.., (byte)' '] || text[range].Count((byte)' ') > MaxTagSpaces)
            {
                return true;
            }
        }

        return false;
    }

    private static bool TryReadJson(ReadOnlySpan<byte> text, StringCache strings, List<string> tags)
    {
        tags.Clear();
        var reader = new Utf8JsonReader(text);
        try
        {
            reader.Read();
            while (reader.Read() && (reader.TokenType == JsonTokenType.String || IsWhole(ref reader)))
            {
                tags.Add(reader.ValueIsEscaped ? reader.GetString()! : strings.Get(reader.ValueSpan));
            }

            return reader.TokenType == JsonTokenType.EndArray && reader.BytesConsumed == text.Length;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return false;
        }
    }

    private static bool IsWhole(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Number && !reader.ValueSpan.ContainsAny(".eE"u8);

    /// <summary>Items in either kind of quotation mark, without escapes.</summary>
    private static bool TryReadPython(ReadOnlySpan<byte> items, StringCache strings, List<string> tags)
    {
        tags.Clear();
        while (items.TrimStart(", \n"u8) is [var quote, .. var rest])
        {
            var length = quote is (byte)'\'' or (byte)'"' ? rest.IndexOf(quote) : -1;
            if (length < 0 || rest[..length].Contains((byte)'\\'))
            {
                return false;
            }

            tags.Add(strings.Get(rest[..length]));
            items = rest[(length + 1)..];
        }

        return true;
    }
}
