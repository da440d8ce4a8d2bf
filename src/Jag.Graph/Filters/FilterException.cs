using Jag.Filters;

namespace Jag;

/// <summary>A filter has a syntax error, an unknown field or a value of the wrong type.</summary>
public sealed class FilterException : ArgumentException
{
    private const int ExcerptChars = 32;

    internal FilterException(string problem, SourcePosition position = default)
        : base(position.Text is null ? problem : $"{problem.TrimEnd('.')} ({Locate(position.Text, position.Offset)}).")
    {
        Position = position.Text is null ? null : position.Offset + 1;
    }

    /// <summary>Where in the text the fault is, from 1 as in the message; null if the filter had no text.</summary>
    public int? Position { get; }

    private static string Locate(string text, int offset)
    {
        if (offset < text.Length)
        {
            int length = Math.Min(ExcerptChars, text.Length - offset);
            string more = offset + length < text.Length ? "..." : "";
            return $"at position {offset + 1}, near `{Printable(text.Substring(offset, length))}{more}`";
        }

        string tail = text.Length > ExcerptChars ? "..." + text[^ExcerptChars..] : text;
        return $"at position {offset + 1}, after `{Printable(tail)}`";
    }

    /// <summary>Keeps the message on one line, free of terminal escapes and of characters cut in half.</summary>
    private static string Printable(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => System.Text.Rune.IsControl(rune) ? " " : rune.ToString()));
}
