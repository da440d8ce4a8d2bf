using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Vectors;

/// <summary>NumPy's format, versions 1 to 3: a Python dictionary that describes the array, then the values.</summary>
internal sealed partial class NpyReader : MatrixReader
{
    /// <summary>NumPy itself refuses more than 10,000.</summary>
    private const int MaxHeaderBytes = 1 << 16;

    private const int BlockBytes = 16 << 20;

    private readonly long _dataOffsetBytes;

    /// <summary>In Fortran order: a stretch of each column.</summary>
    private readonly byte[]? _block;
    private readonly int _blockRows;

    /// <summary>Reads from a stream that can seek.</summary>
    public NpyReader(InputFile file, Stream stream, int blockBytes = BlockBytes)
        : base(file, stream)
    {
        var header = ReadDictionary();
        var (rows, dimensions) = ParseShape(Find(ShapePattern(), header, "shape"));
        SetShape(rows, dimensions, ParseElement(Find(TypePattern(), header, "plain type ('descr')")));
        CheckSize();
        _dataOffsetBytes = stream.Position;
        if (Find(OrderPattern(), header, "order") == "True")
        {
            _blockRows = (int)Math.Min(rows, blockBytes / RowBytes);
            _block = new byte[_blockRows * RowBytes];
        }
    }

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    protected override bool ReadStored(Span<byte> stored)
    {
        if (_block is null)
        {
            return base.ReadStored(stored);
        }

        if (Row == Rows)
        {
            return false;
        }

        var (size, inBlock) = (Element.Bytes, (int)(Row % _blockRows));
        if (inBlock == 0)
        {
            ReadBlock(_block);
        }

        for (var column = 0; column < Dimensions; column++)
        {
            _block.AsSpan(((column * _blockRows) + inBlock) * size, size).CopyTo(stored[(column * size)..]);
        }

        return true;
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([^'"]{0,20})['"]""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderPattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(([0-9L, ]{0,200})\)""")]
    private static partial Regex ShapePattern();

    private void ReadBlock(byte[] block)
    {
        var (size, rows) = (Element.Bytes, Rows.GetValueOrDefault());
        var count = (int)Math.Min(_blockRows, rows - Row);
        for (var column = 0; column < Dimensions; column++)
        {
            Stream.Position = _dataOffsetBytes + (((column * rows) + Row) * size);
            Fill(block.AsSpan(column * _blockRows * size, count * size));
        }
    }

    private string ReadDictionary()
    {
        var start = ReadHeader(Magic.Length + 2);
        if (!start.AsSpan().StartsWith(Magic))
        {
            throw File.Error("this is not a NumPy .npy file. Write one with numpy.save.");
        }

        long length = start[Magic.Length] switch
        {
            1 => BinaryPrimitives.ReadUInt16LittleEndian(ReadHeader(sizeof(ushort))),
            2 or 3 => BinaryPrimitives.ReadUInt32LittleEndian(ReadHeader(sizeof(uint))),
            var version => throw File.Error($"it has .npy version {version}; Jag reads versions 1 to 3."),
        };
        return length <= MaxHeaderBytes
            ? Encoding.Latin1.GetString(ReadHeader((int)length))
            : throw File.Error($"its header claims {length} bytes, and the limit is {MaxHeaderBytes}.");
    }

    private string Find(Regex pattern, string header, string what) =>
        pattern.Match(header) is { Success: true } match
            ? match.Groups[1].Value
            : throw File.Error($"its header gives no {what}.");

    private (long Rows, long Dimensions) ParseShape(string shape)
    {
        var sizes = shape.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(size => long.TryParse(size.TrimEnd('L'), CultureInfo.InvariantCulture, out var n) ? n : -1);
        return sizes.ToArray() switch
        {
            [>= 0 and var dimensions] => (1, dimensions),
            [>= 0 and var rows, >= 0 and var dimensions] => (rows, dimensions),
            _ => throw File.Error($"the array has the shape ({shape}), not (rows, dimensions)."),
        };
    }

    private ElementType ParseElement(string type)
    {
        var element = type.TrimStart('<', '>', '|', '=') switch
        {
            "f2" => ElementType.Of(VectorType.Float16),
            "f4" => ElementType.Of(VectorType.Float32),
            "f8" => ElementType.Float64,
            "u1" => ElementType.Of(VectorType.UInt8),
            "i1" => ElementType.Of(VectorType.Int8),
            _ => throw File.Error(
                $"its values have the type {Excerpt.Of(type)}; Jag reads float16, float32, float64, uint8 and int8. "
                + "Save array.astype('float32')."),
        };
        return element with { BigEndian = type.StartsWith('>') };
    }
}
