using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>JSON Lines, a JSON array of rows, or indented objects one after another. The text says which.</summary>
internal sealed class JsonReader : TableReader
{
    private const int SniffBytes = 4096;

    private readonly TextSplitter _text;
    private readonly JsonRowParser _parser;
    private readonly Layout _layout;
    private bool _inArray;

    public JsonReader(InputFile file, ColumnSet columns)
    {
        _layout = LayoutOf(Utf8TextStream.Head(file, SniffBytes));
        _text = new TextSplitter(file);
        _parser = new JsonRowParser(columns);
    }

    private enum Layout
    {
        Lines,
        Array,
        Objects,
    }

    public override long Position => _text.Line;

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    public override ReadResult Read(SourceRow row)
    {
        if (_layout == Layout.Lines)
        {
            return ReadLine(row);
        }

        var next = _layout == Layout.Array ? PeekElement() : _text.Peek();
        if (next < 0)
        {
            return _inArray ? throw new RowException("the file ends before its array does.") : ReadResult.End;
        }

        _parser.Parse(next is '{' or '[' ? _text.ReadBracketed() : throw JsonRowParser.NotAnObject(), row);
        return ReadResult.Row;
    }

    public override void Dispose() => _text.Dispose();

    private static Layout LayoutOf(ReadOnlySpan<byte> head) => head.TrimStart(Space) switch
    {
        [(byte)'[', .. var rest] when rest.TrimStart(Space) is [] or [(byte)'{' or (byte)'[' or (byte)']', ..] =>
            Layout.Array,
        [(byte)'{', .. var rest] when rest.TrimStart(" \t"u8) is [(byte)'\r' or (byte)'\n', ..] => Layout.Objects,
        _ => Layout.Lines,
    };

    private ReadResult ReadLine(SourceRow row)
    {
        if (!_text.ReadLine(out var line))
        {
            return ReadResult.End;
        }

        // Joined files bring their byte-order marks along, and old editors end a file with Ctrl-Z.
        line = line[(line.StartsWith("\uFEFF"u8) ? 3 : 0)..].TrimEnd(" \t\u001A"u8);
        if (line.IsEmpty)
        {
            return ReadResult.BlankLine;
        }

        _parser.Parse(line, row);
        return ReadResult.Row;
    }

    /// <summary>Passes the array's own punctuation, and returns the first byte of an element or -1.</summary>
    private int PeekElement()
    {
        var next = _text.Peek();
        if (next != ']' || !_inArray)
        {
            if (next < 0)
            {
                return next;
            }

            if (next != (_inArray ? ',' : '['))
            {
                throw new RowException(_inArray ? "a comma is missing between two rows." : "text follows the array.");
            }

            _inArray = true;
            _text.Skip(1);
            next = _text.Peek();
        }

        if (next != ']')
        {
            return next;
        }

        _inArray = false;
        _text.Skip(1);
        return _text.Peek() < 0 ? -1 : throw new RowException("text follows the array.");
    }
}
