using System.Buffers;

namespace Jag.Tools.Import.Tables;

/// <summary>A vector in one cell: <c>[0.5, 1]</c> as in JSON and pgvector, or NumPy's <c>[0.5 1]</c>.</summary>
internal static class VectorText
{
    private static readonly SearchValues<byte> ListCharacters = SearchValues.Create("0123456789+-.eE, \t\r\n"u8);

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    public static bool LooksLikeVector(ReadOnlySpan<byte> text) =>
        text is [(byte)'[', .. var numbers, (byte)']']
        && numbers.ContainsAnyInRange((byte)'0', (byte)'9')
        && !numbers.ContainsAnyExcept(ListCharacters);

    public static void Parse(ReadOnlySpan<byte> text, SourceRow row)
    {
        if (text is not [(byte)'[', .. var numbers, (byte)']'])
        {
            throw new RowException($"the vector {Excerpt.Of(text)} is not a list of numbers in square brackets.");
        }

        var hasCommas = numbers.Contains((byte)',');
        foreach (var range in numbers.SplitAny(hasCommas ? ","u8 : Space))
        {
            if (hasCommas || !numbers[range].IsEmpty)
            {
                row.AddComponent(numbers[range].Trim(Space));
            }
        }
    }
}
