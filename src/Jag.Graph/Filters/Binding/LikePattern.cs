using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Jag.Filters.Binding;

/// <summary>Tests UTF-8 text against the pattern of a LIKE or an ILIKE. Safe for any number of threads.</summary>
/// <remarks>
/// The pattern is cut at each <c>%</c> into pieces. The first and the last are held to the ends of the text, and each
/// other one is taken at the first place where it fits, since a later place could only leave less for the rest. So no
/// choice is ever undone, and the work is at most the text's length times that of the longest piece.
/// </remarks>
[SkipLocalsInit]
internal sealed class LikePattern
{
    // No UTF-8 text holds these two bytes.
    private const byte AnyText = 0xFE;
    private const byte AnyCharacter = 0xFF;

    private const int NoMatch = -1;
    private const int StackBytes = 1024;

    /// <summary>The most bytes that folding makes of one, which is when it is not valid UTF-8.</summary>
    private const int MaxFoldedBytes = 3;

    /// <summary>The pattern without escapes, with the two bytes above for its wildcards, and no % after a %.</summary>
    private readonly byte[] _pattern;
    private readonly int _firstAnyText;
    private readonly int _lastAnyText;
    private readonly int _charactersAtEnd;
    private readonly bool _ignoreCase;

    public LikePattern(LikeNode test)
    {
        _ignoreCase = test.IgnoreCase;
        _pattern = Compile(BindErrors.RequireWellFormed(test, test.Pattern), _ignoreCase);
        _firstAnyText = _pattern.IndexOf(AnyText);
        _lastAnyText = _pattern.LastIndexOf(AnyText);
        _charactersAtEnd = _pattern.Skip(_lastAnyText + 1).Count(each => !ContinuesCharacter(each));

        int wildcard = _pattern.IndexOfAny(AnyText, AnyCharacter);
        Prefix = _ignoreCase ? "" : Encoding.UTF8.GetString(_pattern, 0, wildcard < 0 ? _pattern.Length : wildcard);
        IsPrefixOnly = !_ignoreCase && _pattern is [.., AnyText] && wildcard == _pattern.Length - 1;
    }

    /// <summary>What every matching text starts with.</summary>
    public string Prefix { get; }

    /// <summary>Whether every text that starts with <see cref="Prefix"/> matches.</summary>
    public bool IsPrefixOnly { get; }

    public bool Matches(ReadOnlySpan<byte> text)
    {
        if (!_ignoreCase)
        {
            return MatchesExactly(text);
        }

        int room = text.Length * MaxFoldedBytes;
        byte[]? rented = room > StackBytes ? ArrayPool<byte>.Shared.Rent(room) : null;
        Span<byte> folded = rented ?? stackalloc byte[StackBytes];
        bool matches = MatchesExactly(folded[..Fold(text, folded)]);
        if (rented is not null)
        {
            ArrayPool<byte>.Shared.Return(rented);
        }

        return matches;
    }

    private static byte[] Compile(string pattern, bool ignoreCase)
    {
        var bytes = new List<byte>(pattern.Length);
        Span<byte> encoded = stackalloc byte[sizeof(int)];
        bool isEscaped = false;
        foreach (var rune in pattern.EnumerateRunes())
        {
            if (isEscaped || rune.Value is not (LikeNode.Escape or '%' or '_'))
            {
                bytes.AddRange(encoded[..(ignoreCase ? Fold(rune) : rune).EncodeToUtf8(encoded)]);
            }
            else if (rune.Value == '_' || (rune.Value == '%' && bytes is not [.., AnyText]))
            {
                bytes.Add(rune.Value == '_' ? AnyCharacter : AnyText);
            }

            isEscaped = !isEscaped && rune.Value == LikeNode.Escape;
        }

        return [.. bytes];
    }

    /// <summary>
    /// Unicode's simple case folding. Going by the upper case joins letters with two lower cases, as sigma has. The
    /// invariant culture gives the long s no upper case.
    /// </summary>
    private static Rune Fold(Rune rune) =>
        rune.Value == 'ſ' ? new Rune('s') : Rune.ToLowerInvariant(Rune.ToUpperInvariant(rune));

    private static int Fold(ReadOnlySpan<byte> text, Span<byte> folded)
    {
        Ascii.ToLower(text, folded, out int written);
        text = text[written..];
        while (!text.IsEmpty)
        {
            Rune.DecodeFromUtf8(text, out var rune, out int read);
            written += Fold(rune).EncodeToUtf8(folded[written..]);
            text = text[read..];
        }

        return written;
    }

    private static bool ContinuesCharacter(byte each) => (each & 0xC0) == 0x80;

    /// <summary>How many bytes a piece takes at the start of the text.</summary>
    private static int TakeAtStart(ReadOnlySpan<byte> piece, ReadOnlySpan<byte> text)
    {
        int taken = 0;
        foreach (byte wanted in piece)
        {
            if (taken == text.Length || (wanted != text[taken] && wanted != AnyCharacter))
            {
                return NoMatch;
            }

            taken++;
            while (wanted == AnyCharacter && taken < text.Length && ContinuesCharacter(text[taken]))
            {
                taken++;
            }
        }

        return taken;
    }

    /// <summary>How many bytes there are up to the end of the first place where a piece fits.</summary>
    private static int TakeFirst(ReadOnlySpan<byte> piece, ReadOnlySpan<byte> text)
    {
        int wildcard = piece.IndexOf(AnyCharacter);
        var lead = wildcard < 0 ? piece : piece[..wildcard];
        for (int start = 0; start + piece.Length <= text.Length; start++)
        {
            int skipped = text[start..].IndexOf(lead);
            if (skipped < 0)
            {
                break;
            }

            start += skipped;
            int taken = ContinuesCharacter(text[start]) ? NoMatch : TakeAtStart(piece, text[start..]);
            if (taken != NoMatch)
            {
                return start + taken;
            }
        }

        return NoMatch;
    }

    private bool MatchesExactly(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> pattern = _pattern;
        if (_firstAnyText < 0)
        {
            return TakeAtStart(pattern, text) == text.Length;
        }

        int taken = TakeAtStart(pattern[.._firstAnyText], text);
        var middle = pattern[(_firstAnyText + 1)..(_lastAnyText + 1)];
        while (taken != NoMatch && !middle.IsEmpty)
        {
            text = text[taken..];
            int length = middle.IndexOf(AnyText);
            taken = TakeFirst(middle[..length], text);
            middle = middle[(length + 1)..];
        }

        return taken != NoMatch && EndsWithLastPiece(text[taken..]);
    }

    private bool EndsWithLastPiece(ReadOnlySpan<byte> text)
    {
        int start = text.Length;
        int characters = 0;
        while (characters < _charactersAtEnd && start > 0)
        {
            characters += ContinuesCharacter(text[--start]) ? 0 : 1;
        }

        return TakeAtStart(_pattern.AsSpan(_lastAnyText + 1), text[start..]) != NoMatch;
    }
}
