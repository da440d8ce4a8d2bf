using System.Text;
using Jag.Tools.Display;

namespace Jag.Tools.Import;

/// <summary>Quotes a piece of the input in a message: short, on one line, and harmless to a terminal.</summary>
internal static class Excerpt
{
    private const int MaxChars = 60;
    private const int MaxTexts = 20;

    public static string Of(ReadOnlySpan<byte> utf8) =>
        Of(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, 4 * MaxChars)]));

    public static string Of(string text) =>
        text.Length <= MaxChars ? $"'{SafeText.Line(text)}'" : $"'{SafeText.Line(text[..MaxChars])}...'";

    public static string OfAll(IEnumerable<string> texts) => string.Join(", ", texts.Take(MaxTexts).Select(Of));
}
