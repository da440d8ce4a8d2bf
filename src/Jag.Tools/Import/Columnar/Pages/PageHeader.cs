using Parquet.Meta;

namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>What precedes each page: the whole numbers of a struct in Thrift's compact protocol.</summary>
internal sealed class PageHeader
{
    private const int MaxDepth = 8;

    /// <summary>The fields of the header that hold a struct for each type of page.</summary>
    private const int Data = 5, Dictionary = 7, DataV2 = 8;

    private readonly Dictionary<(int Struct, int Field), long> _numbers = [];
    private readonly BinaryReader _reader;

    /// <summary>Reads a header, and leaves the stream at the page's first byte.</summary>
    public PageHeader(BinaryReader reader)
    {
        _reader = reader;
        ReadStruct(parent: 0, depth: 0);
    }

    private enum Kind
    {
        True = 1,
        False,
        Byte,
        Int16,
        Int32,
        Int64,
        Double,
        Binary,
        Struct = 12,
    }

    public PageType Type => (PageType)Number(0, 1);

    public int UncompressedBytes => Number(0, 2);

    public int StoredBytes => Number(0, 3);

    /// <summary>The entries of a data page, nulls included, or the values of a dictionary.</summary>
    public int Count => Number(Type == PageType.DICTIONARY_PAGE ? Dictionary : IsVersion2 ? DataV2 : Data, 1);

    public Encoding Encoding => (Encoding)(IsVersion2 ? Number(DataV2, 4) : Number(Data, 2));

    public Encoding DefinitionEncoding => IsVersion2 ? Encoding.RLE : (Encoding)Number(Data, 3);

    public Encoding RepetitionEncoding => IsVersion2 ? Encoding.RLE : (Encoding)Number(Data, 4);

    /// <summary>Version 2 states the size of the levels here, and leaves them uncompressed.</summary>
    public bool IsVersion2 => Type == PageType.DATA_PAGE_V2;

    public int? DefinitionBytes => IsVersion2 ? Number(DataV2, 5) : null;

    public int? RepetitionBytes => IsVersion2 ? Number(DataV2, 6) : null;

    public bool IsCompressed => _numbers.GetValueOrDefault((DataV2, 7), 1) != 0;

    private int Number(int parent, int field) =>
        _numbers.GetValueOrDefault((parent, field), -1) is >= 0 and <= int.MaxValue and var number
            ? (int)number
            : throw Invalid();

    private static InvalidDataException Invalid() => new("The header of a page is not valid.");

    private void ReadStruct(int parent, int depth)
    {
        var field = 0;
        while (_reader.ReadByte() is not 0 and var tag)
        {
            field = tag >> 4 == 0 ? (short)ReadSigned() : field + (tag >> 4);
            if (ReadValue((Kind)(tag & 15), field, depth) is { } number && depth <= 1 && field is > 0 and < 16)
            {
                _numbers[(parent, field)] = number;
            }
        }
    }

    /// <summary>Returns a number or a Boolean, and passes anything else.</summary>
    private long? ReadValue(Kind kind, int field, int depth)
    {
        switch (kind)
        {
            case Kind.True or Kind.False:
                return kind == Kind.True ? 1 : 0;
            case Kind.Byte:
                return _reader.ReadSByte();
            case Kind.Int16 or Kind.Int32 or Kind.Int64:
                return ReadSigned();
            case Kind.Double or Kind.Binary:
                var length = kind == Kind.Double ? sizeof(double) : (uint)_reader.Read7BitEncodedInt();
                _reader.BaseStream.Position += length;
                return null;
            case Kind.Struct when depth < MaxDepth:
                ReadStruct(field, depth + 1);
                return null;
            default:
                throw Invalid();
        }
    }

    private long ReadSigned() => PageCursor.Unzigzag((ulong)_reader.Read7BitEncodedInt64());
}
