using System.Buffers.Binary;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Vectors;

/// <summary><c>.fvecs</c> and <c>.bvecs</c>: each row is an i32 length, then its values.</summary>
internal sealed class VecsReader : MatrixReader
{
    public VecsReader(InputFile file, Stream stream)
        : base(file, stream)
    {
        var dimensions = BinaryPrimitives.ReadInt32LittleEndian(ReadHeader(sizeof(int)));
        SetShape(null, dimensions, ElementType.Of(file.Extension == "bvecs" ? VectorType.UInt8 : VectorType.Float32));
        if (stream.CanSeek)
        {
            var (rows, extraBytes) = Math.DivRem(stream.Length, sizeof(int) + RowBytes);
            Rows = extraBytes == 0
                ? rows
                : throw file.Error(
                    $"{extraBytes} bytes are left over after {rows} rows of {dimensions} dimensions: "
                    + "the file is cut short, or its rows differ in length.");
        }
    }

    protected override bool ReadStored(Span<byte> stored)
    {
        if (Row > 0 && !ReadLength())
        {
            return false;
        }

        Fill(stored);
        return true;
    }

    private bool ReadLength()
    {
        Span<byte> prefix = stackalloc byte[sizeof(int)];
        var count = Stream.Read(prefix);
        if (count == 0)
        {
            return false;
        }

        Fill(prefix[count..]);
        var length = BinaryPrimitives.ReadInt32LittleEndian(prefix);
        return length == Dimensions
            ? true
            : throw File.Error($"row {Row}", $"it has {length} dimensions, but the first row has {Dimensions}.");
    }
}
