namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>
/// Goes through a struct in Thrift's compact protocol. It keeps the whole numbers and Booleans of the struct and of
/// those directly within it, and allocates nothing on the word of the input.
/// </summary>
internal sealed class ThriftStruct
{
    private const int MaxDepth = 16;
    private const int MaxKeptField = 15;

    /// <summary>In place of a list's length, this says that the length follows.</summary>
    private const int LongList = 15;

    private readonly Dictionary<(int Struct, int Field), long> _numbers = [];
    private readonly BinaryReader _reader;

    /// <summary>Reads a struct, and leaves the stream just after it.</summary>
    public ThriftStruct(BinaryReader reader)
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
        List,
        Struct = 12,
    }

    /// <summary>A field of the struct in the field <paramref name="parent"/>, or of this one for 0.</summary>
    public long? Find(int parent, int field) => _numbers.TryGetValue((parent, field), out var number) ? number : null;

    private void ReadStruct(int parent, int depth)
    {
        var field = 0;
        while (_reader.ReadByte() is not 0 and var tag)
        {
            field = tag >> 4 == 0 ? (short)ReadSigned() : field + (tag >> 4);
            var value = ReadValue((Kind)(tag & 15), field, depth);
            if (value is { } number && depth <= 1 && field is > 0 and <= MaxKeptField)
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
            case Kind.List when depth < MaxDepth:
                SkipList(depth + 1);
                return null;
            case Kind.Struct when depth < MaxDepth:
                ReadStruct(field, depth + 1);
                return null;
            default:
                throw new InvalidDataException("Its footer, or the header of a page, is not valid.");
        }
    }

    private void SkipList(int depth)
    {
        var tag = _reader.ReadByte();
        var count = tag >> 4 == LongList ? (uint)_reader.Read7BitEncodedInt() : (uint)(tag >> 4);

        // Within a list a Boolean takes a byte, so every item moves the stream on.
        var kind = (Kind)(tag & 15) is Kind.True or Kind.False ? Kind.Byte : (Kind)(tag & 15);
        if (count > _reader.BaseStream.Length - _reader.BaseStream.Position)
        {
            throw new EndOfStreamException();
        }

        for (; count > 0; count--)
        {
            ReadValue(kind, field: 0, depth);
        }
    }

    private long ReadSigned() => PageCursor.Unzigzag((ulong)_reader.Read7BitEncodedInt64());
}
