using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Jag.Tools.Import.Files;

/// <summary>
/// A text file as valid UTF-8 without a byte-order mark, however it was saved. A mark decides the encoding, then
/// <c>--encoding</c>; failing both, the first bytes beyond ASCII tell UTF-8 from Windows-1252.
/// </summary>
internal sealed class Utf8TextStream(InputFile file) : ReadOnlyStream
{
    private const int BlockBytes = 1 << 16;

    /// <summary>Western words have no run of accents this long. Cyrillic, Greek and Asian text does.</summary>
    private const int ForeignRunBytes = 4;

    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private readonly Stream _source = file.Open();
    private readonly byte[] _block = new byte[BlockBytes];
    private readonly ArrayBufferWriter<byte> _converted = new();
    private ReadOnlyMemory<byte> _ready;

    /// <summary>The start of a UTF-8 character that the last block cut in two.</summary>
    private Memory<byte> _held;
    private Decoder? _decoder;
    private char[] _chars = [];
    private Guess _guess;
    private long _line = 1;
    private bool _started;
    private bool _ended;

    private enum Guess
    {
        None,
        Utf8,
        Windows1252,
    }

    /// <summary>The encoding of a name or a code page's number, or null.</summary>
    public static Encoding? FindEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(name.AsSpan(name.StartsWith("cp", StringComparison.Ordinal) ? 2 : 0), out var page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name == "utf8" ? "utf-8" : name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>The first bytes of a file's text.</summary>
    public static byte[] Head(InputFile file, int count)
    {
        using var text = new Utf8TextStream(file);
        var head = new byte[count];
        return head[..text.ReadAtLeast(head, count, throwOnEndOfStream: false)];
    }

    public override int Read(Span<byte> buffer)
    {
        while (_ready.IsEmpty && !_ended)
        {
            _ready = ReadBlock();
            _line += _ready.Span.Count((byte)'\n');
        }

        var count = Math.Min(buffer.Length, _ready.Length);
        _ready.Span[..count].CopyTo(buffer);
        _ready = _ready[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _source.Dispose();
        base.Dispose(disposing);
    }

    private static int UnfinishedBytes(ReadOnlySpan<byte> block) =>
        Rune.DecodeLastFromUtf8(block, out _, out var count) == OperationStatus.NeedMoreData ? count : 0;

    private static int IndexOfInvalid(ReadOnlySpan<byte> text)
    {
        var at = 0;
        while (Rune.DecodeFromUtf8(text[at..], out _, out var count) == OperationStatus.Done)
        {
            at += count;
        }

        return at;
    }

    private ReadOnlyMemory<byte> ReadBlock()
    {
        _held.CopyTo(_block);
        var free = _block.AsSpan(_held.Length);
        var count = _source.ReadAtLeast(free, free.Length, throwOnEndOfStream: false);
        _ended = count < free.Length;
        var block = _block.AsMemory(0, _held.Length + count);
        if (!_started)
        {
            _started = true;
            block = block[ChooseEncoding(block.Span)..];
        }

        if (_decoder is not null)
        {
            return Convert(_decoder, block.Span);
        }

        _held = block[^(_ended ? 0 : UnfinishedBytes(block.Span))..];
        return Interpret(block[..^_held.Length]);
    }

    /// <summary>Returns the length of the byte-order mark.</summary>
    private int ChooseEncoding(ReadOnlySpan<byte> start)
    {
        var (encoding, markBytes) = start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            _ when file.Options.Encoding is { } given => (given, 0),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        if (encoding is UTF8Encoding)
        {
            _guess = Guess.Utf8;
        }
        else if (encoding is not null)
        {
            _decoder = encoding.GetDecoder();
            _decoder.Fallback = DecoderFallback.ExceptionFallback;
        }

        return markBytes;
    }

    private ReadOnlyMemory<byte> Interpret(ReadOnlyMemory<byte> block)
    {
        var text = block.Span;
        if (text.IndexOf((byte)0) is >= 0 and var zero)
        {
            throw Unclear(text[..zero], "it holds a zero byte, so it is not text, or is UTF-16 without a mark");
        }

        if (_guess == Guess.None && !Ascii.IsValid(text))
        {
            var first = text[text.IndexOfAnyExceptInRange((byte)0, (byte)0x7F)..];
            _guess = Rune.DecodeFromUtf8(first, out _, out _) == OperationStatus.Done ? Guess.Utf8 : Guess.Windows1252;
        }

        if (_guess != Guess.Windows1252)
        {
            return Utf8.IsValid(text)
                ? block
                : throw Unclear(text[..IndexOfInvalid(text)], "this line is not UTF-8, though the text before it is");
        }

        CheckWestern(text);
        file.Options.Warn($"{file.Name} is not UTF-8, and is read as Windows-1252. --encoding names another.");
        return Convert(Windows1252.GetDecoder(), text);
    }

    private void CheckWestern(ReadOnlySpan<byte> text)
    {
        var run = 0;
        for (var at = 0; at < text.Length; at++)
        {
            run = text[at] < 0x80 ? 0 : run + 1;
            if (run == ForeignRunBytes || text[at] is 0x81 or 0x8D or 0x8F or 0x90 or 0x9D)
            {
                throw Unclear(text[..at], "this is not UTF-8, and does not look like Windows-1252");
            }

            // A German word that ends in ß before a closing quotation mark spells UTF-8 by chance.
            if (run > 0 && text[at] != 0xDF && Rune.DecodeFromUtf8(text[at..], out _, out _) == OperationStatus.Done)
            {
                throw Unclear(text[..at], "this looks like UTF-8, though the text before it is not");
            }
        }
    }

    private ReadOnlyMemory<byte> Convert(Decoder decoder, ReadOnlySpan<byte> block)
    {
        if (_chars.Length == 0)
        {
            _chars = new char[2 * BlockBytes];
        }

        try
        {
            _converted.ResetWrittenCount();
            Encoding.UTF8.GetBytes(_chars.AsSpan(0, decoder.GetChars(block, _chars, flush: _ended)), _converted);
            return _converted.WrittenMemory;
        }
        catch (DecoderFallbackException error)
        {
            throw Unclear(block[..Math.Clamp(error.Index, 0, block.Length)], "this is not valid in the encoding");
        }
    }

    private InputException Unclear(ReadOnlySpan<byte> before, string problem) => file.Error(
        $"line {_line + before.Count((byte)'\n')}",
        $"{problem}. Save the file as UTF-8, or name its encoding, as in --encoding windows-1252.");
}
