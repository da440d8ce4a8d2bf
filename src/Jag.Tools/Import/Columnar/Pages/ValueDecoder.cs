using System.Buffers.Binary;
using Jag.Tools.Import.Files;
using Parquet.Meta;

namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>
/// Gives the values of a column's pages one at a time, whatever their encoding: a number as its little-endian bytes,
/// a Boolean as one byte, and binary without its length.
/// </summary>
/// <param name="valueBytes">The size of a value, or null where each has its own.</param>
/// <param name="isBoolean">Whether a stored value is one bit.</param>
/// <param name="folder">Where a large dictionary is indexed.</param>
internal sealed class ValueDecoder(int? valueBytes, bool isBoolean, string folder) : IDisposable
{
    private static readonly byte[] Booleans = [0, 1];

    private readonly ColumnBuffer<int> _startsBuffer = new(folder);
    private ReadOnlyMemory<byte> _dictionary;
    private ReadOnlyMemory<int> _starts;
    private int _dictionaryCount;
    private Encoding _encoding;
    private PageCursor _bytes;
    private RunDecoder _runs;
    private DeltaDecoder _numbers;
    private DeltaDecoder _prefixes;
    private int _taken;

    /// <summary>The last value, where it had to be put together.</summary>
    private byte[] _value = new byte[sizeof(long)];
    private int _valueLength;

    /// <summary>Takes the dictionary of the pages to come, whose bytes must stay valid.</summary>
    public void SetDictionary(ReadOnlyMemory<byte> bytes, int count)
    {
        (_dictionary, _dictionaryCount) = (bytes, count);
        if ((long)count * (valueBytes ?? sizeof(int)) > bytes.Length)
        {
            throw PageCursor.TooShort();
        }

        if (valueBytes is null)
        {
            var (starts, cursor) = (_startsBuffer.Reserve(count), new PageCursor(bytes));
            foreach (ref var start in starts.Span)
            {
                start = bytes.Length - cursor.Rest.Length;
                cursor.TakeCounted();
            }

            _starts = starts;
        }
    }

    /// <summary>Starts on the values of a page that has so many entries.</summary>
    public void Start(Encoding encoding, ReadOnlyMemory<byte> bytes, int entries)
    {
        // A page of nulls may have no bytes at all, and then nothing is read from it.
        (_encoding, _bytes, _taken) = (bytes.IsEmpty ? Encoding.PLAIN : encoding, new PageCursor(bytes), 0);
        switch (_encoding)
        {
            case Encoding.PLAIN:
            case Encoding.BYTE_STREAM_SPLIT when valueBytes is not null && bytes.Length % valueBytes == 0:
                break;
            case Encoding.PLAIN_DICTIONARY or Encoding.RLE_DICTIONARY:
                _runs = new RunDecoder(bytes[1..], bits: bytes.Span[0]);
                break;
            case Encoding.RLE when isBoolean:
                _runs = new RunDecoder(_bytes.TakeCounted(), bits: 1);
                break;
            case Encoding.DELTA_BINARY_PACKED when valueBytes is sizeof(int) or sizeof(long):
                _numbers = new DeltaDecoder(bytes, entries);
                break;
            case Encoding.DELTA_LENGTH_BYTE_ARRAY when valueBytes is null:
                StartLengths(bytes, entries);
                break;
            case Encoding.DELTA_BYTE_ARRAY:
                (_prefixes, _valueLength) = (new DeltaDecoder(bytes, entries), 0);
                StartLengths(_prefixes.FindRest(), entries);
                break;
            default:
                throw new InvalidDataException($"A page has the encoding {encoding}, which does not suit its column.");
        }
    }

    /// <summary>The next value, which is valid until the next call.</summary>
    public ReadOnlySpan<byte> Next() => _encoding switch
    {
        Encoding.PLAIN when isBoolean => Booleans.AsSpan((int)PageCursor.Unpack(_bytes.Rest.Span, _taken++, 1), 1),
        Encoding.PLAIN => valueBytes is { } length ? _bytes.Take(length).Span : _bytes.TakeCounted().Span,
        Encoding.PLAIN_DICTIONARY or Encoding.RLE_DICTIONARY => LookUp(_runs.Next()),
        Encoding.RLE => Booleans.AsSpan(_runs.Next(), 1),
        Encoding.DELTA_BINARY_PACKED => NextNumber(),
        Encoding.DELTA_LENGTH_BYTE_ARRAY => _bytes.Take(_numbers.Next()).Span,
        Encoding.DELTA_BYTE_ARRAY => NextWithPrefix(),
        _ => NextFromStreams(),
    };

    public void Dispose() => _startsBuffer.Dispose();

    /// <summary>All the lengths come first, and then all the bytes.</summary>
    private void StartLengths(ReadOnlyMemory<byte> bytes, int entries)
    {
        _numbers = new DeltaDecoder(bytes, entries);
        _bytes = new PageCursor(_numbers.FindRest());
    }

    private ReadOnlySpan<byte> LookUp(int index)
    {
        if ((uint)index >= (uint)_dictionaryCount)
        {
            throw new InvalidDataException($"A page names value {index} of a dictionary of {_dictionaryCount}.");
        }

        return valueBytes is { } length
            ? _dictionary.Span.Slice(index * length, length)
            : new PageCursor(_dictionary[_starts.Span[index]..]).TakeCounted().Span;
    }

    private ReadOnlySpan<byte> NextNumber()
    {
        BinaryPrimitives.WriteInt64LittleEndian(_value, _numbers.Next());
        return _value.AsSpan(0, valueBytes.GetValueOrDefault());
    }

    /// <summary>A value shares its first bytes with the one before it.</summary>
    private ReadOnlySpan<byte> NextWithPrefix()
    {
        var shared = _prefixes.Next();
        var suffix = _bytes.Take(_numbers.Next()).Span;
        if (shared < 0 || shared > _valueLength)
        {
            throw new InvalidDataException("A value shares more bytes with the last one than that has.");
        }

        var value = Assemble(shared + suffix.Length);
        suffix.CopyTo(value[(int)shared..]);
        return value;
    }

    /// <summary>The page has the first byte of every value, then the second of every value, and so on.</summary>
    private ReadOnlySpan<byte> NextFromStreams()
    {
        var value = Assemble(valueBytes.GetValueOrDefault());
        var streams = _bytes.Rest.Span;
        var count = streams.Length / value.Length;
        var index = _taken < count ? _taken++ : throw PageCursor.TooShort();
        for (var i = 0; i < value.Length; i++)
        {
            value[i] = streams[(i * count) + index];
        }

        return value;
    }

    /// <summary>Room for a value, which starts with the bytes of the last one.</summary>
    private Span<byte> Assemble(long length)
    {
        if (length > _value.Length)
        {
            Array.Resize(ref _value, length <= TextSplitter.MaxLineBytes ? (int)length : throw TextSplitter.TooLong());
        }

        _valueLength = (int)length;
        return _value.AsSpan(0, _valueLength);
    }
}
