using System.Numerics;
using Parquet.Meta;
using PhysicalType = Parquet.Meta.Type;

namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>
/// Goes through the entries of one stored column, each of which has two levels and perhaps a value. It holds one page
/// and the dictionary, and decodes an entry when it gets there, so its private memory does not follow the file.
/// </summary>
internal sealed class ColumnCursor(PageReader pages, SchemaElement element, int maxDefinition, int maxRepetition)
    : IDisposable
{
    private readonly ColumnBuffer<byte> _page = new(pages.Folder);
    private readonly ColumnBuffer<byte> _dictionary = new(pages.Folder);
    private readonly ValueDecoder _values = new(BytesOf(element), element.Type == PhysicalType.BOOLEAN, pages.Folder);
    private CompressionCodec _codec;
    private RunDecoder _definitions;
    private RunDecoder _repetitions;
    private long _nextPageBytes;
    private long _entriesLeft;
    private int _entriesLeftInPage;

    public bool IsAtEnd => _entriesLeft == 0;

    public int Definition { get; private set; }

    public int Repetition { get; private set; }

    /// <summary>Moves to the first entry of a row group.</summary>
    public void Start(ColumnMetaData chunk)
    {
        // Writers differ in which offset names the dictionary, and some give 0 for none.
        long[] offsets = [chunk.DictionaryPageOffset ?? 0, chunk.DataPageOffset];
        _nextPageBytes = offsets.Where(offset => offset > 0).Min();
        (_codec, _entriesLeft, _entriesLeftInPage) = (chunk.Codec, chunk.NumValues, 0);
        _values.SetDictionary(default, 0);
        ReadLevels();
    }

    /// <summary>The value of an entry that has one. Call it once; the bytes are valid until the cursor moves.</summary>
    public ReadOnlySpan<byte> ReadValue() => _values.Next();

    public void MoveNext()
    {
        _entriesLeft--;
        _entriesLeftInPage--;
        ReadLevels();
    }

    public void Dispose()
    {
        _page.Dispose();
        _dictionary.Dispose();
        _values.Dispose();
    }

    private static int? BytesOf(SchemaElement element) => element.Type switch
    {
        PhysicalType.BOOLEAN => sizeof(bool),
        PhysicalType.INT32 or PhysicalType.FLOAT => sizeof(int),
        PhysicalType.INT64 or PhysicalType.DOUBLE => sizeof(long),
        PhysicalType.INT96 => sizeof(long) + sizeof(int),
        PhysicalType.FIXED_LEN_BYTE_ARRAY when element.TypeLength > 0 => element.TypeLength,
        PhysicalType.BYTE_ARRAY => null,
        _ => throw new InvalidDataException($"The column {Excerpt.Of(element.Name)} has no valid type."),
    };

    private static RunDecoder TakeLevels(ref PageCursor page, int max, Encoding encoding, int? statedBytes)
    {
        if (max > 0 && encoding != Encoding.RLE)
        {
            throw new InvalidDataException($"Its levels have the encoding {encoding}, which is not supported.");
        }

        var bytes = statedBytes is null && max > 0 ? page.TakeCounted() : page.Take(statedBytes ?? 0);
        return new RunDecoder(bytes, bits: 32 - BitOperations.LeadingZeroCount((uint)max));
    }

    private void ReadLevels()
    {
        if (IsAtEnd)
        {
            return;
        }

        while (_entriesLeftInPage == 0)
        {
            ReadPage();
        }

        (Definition, Repetition) = (_definitions.Next(), _repetitions.Next());
        if (Definition > maxDefinition || Repetition > maxRepetition)
        {
            throw new InvalidDataException("A level is higher than its column allows.");
        }
    }

    private void ReadPage()
    {
        var header = pages.ReadHeader(ref _nextPageBytes);
        if (header.Type == PageType.DICTIONARY_PAGE)
        {
            _values.SetDictionary(pages.ReadPage(header, _codec, _dictionary), header.Count);
        }
        else if (header.Type is PageType.DATA_PAGE or PageType.DATA_PAGE_V2)
        {
            _entriesLeftInPage = header.Count <= _entriesLeft
                ? header.Count
                : throw new InvalidDataException("A page has more values than its column.");
            var page = new PageCursor(pages.ReadPage(header, _codec, _page));
            _repetitions = TakeLevels(ref page, maxRepetition, header.RepetitionEncoding, header.RepetitionBytes);
            _definitions = TakeLevels(ref page, maxDefinition, header.DefinitionEncoding, header.DefinitionBytes);
            _values.Start(header.Encoding, page.Rest, header.Count);
        }
    }
}
