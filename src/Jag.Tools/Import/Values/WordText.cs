using System.Text;

namespace Jag.Tools.Import.Values;

/// <summary>The words that tables use for true, false and no value.</summary>
internal static class WordText
{
    private const int MaxWordBytes = 10;

    /// <summary>Reads true or false, and says which family of spellings it is from.</summary>
    public static Readings ReadBool(ReadOnlySpan<byte> text, out bool value)
    {
        Span<char> word = stackalloc char[MaxWordBytes];
        (var family, value) = Lower(text, word) switch
        {
            "true" or "yes" or "wahr" or "vrai" or "verdadero" => (Readings.BoolWord, true),
            "false" or "no" or "falsch" or "faux" or "falso" => (Readings.BoolWord, false),
            "y" => (Readings.YesNoLetter, true),
            "n" => (Readings.YesNoLetter, false),
            "t" => (Readings.TrueFalseLetter, true),
            "f" => (Readings.TrueFalseLetter, false),
            "1" => (Readings.BoolDigit, true),
            "0" => (Readings.BoolDigit, false),
            _ => (Readings.None, false),
        };
        return family;
    }

    /// <summary>Whether this stands for no value in a column that is not text. Among keywords, NA is Namibia.</summary>
    public static bool IsMissing(ReadOnlySpan<byte> text)
    {
        Span<char> word = stackalloc char[MaxWordBytes];
        return text.IsEmpty
            || Lower(text, word)
                is "na" or "n/a" or "#n/a" or "<na>" or "nan" or "nat" or "null" or "none" or "\\n" or "-";
    }

    private static ReadOnlySpan<char> Lower(ReadOnlySpan<byte> text, Span<char> word) =>
        text.Length <= word.Length && Ascii.ToLower(text, word, out var length) == System.Buffers.OperationStatus.Done
            ? word[..length]
            : [];
}
