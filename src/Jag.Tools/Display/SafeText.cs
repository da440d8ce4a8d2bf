using System.Globalization;
using System.Text;

namespace Jag.Tools.Display;

/// <summary>Makes data safe to show: whatever would steer a terminal is spelled out as an escape.</summary>
internal static class SafeText
{
    /// <summary>The text on one line, as for an id or a table's cell.</summary>
    public static string Line(string text)
    {
        if (!text.Any(Steers))
        {
            return text;
        }

        var safe = new StringBuilder(text.Length + 8);
        foreach (var character in text)
        {
            _ = character switch
            {
                '\n' => safe.Append(@"\n"),
                '\r' => safe.Append(@"\r"),
                '\t' => safe.Append(@"\t"),
                _ when Steers(character) => safe.Append(CultureInfo.InvariantCulture, $@"\u{(int)character:x4}"),
                _ => safe.Append(character),
            };
        }

        return safe.ToString();
    }

    /// <summary>The text with its line breaks kept, as for a message.</summary>
    public static string Lines(string text) =>
        string.Join(Environment.NewLine, text.Split(["\r\n", "\n"], StringSplitOptions.None).Select(Line));

    /// <summary>Control characters, line separators, and the marks that reorder the text after them.</summary>
    private static bool Steers(char character) =>
        char.IsControl(character) || character is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
