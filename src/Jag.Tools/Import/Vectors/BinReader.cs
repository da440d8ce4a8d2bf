using System.Buffers.Binary;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Vectors;

/// <summary>The big-ann family: u32 rows, u32 dimensions, then values of the type that the extension names.</summary>
internal sealed class BinReader : MatrixReader
{
    public BinReader(InputFile file, Stream stream)
        : base(file, stream)
    {
        var header = ReadHeader(2 * sizeof(uint));
        long rows = BinaryPrimitives.ReadUInt32LittleEndian(header);
        long dimensions = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(sizeof(uint)));
        var type = TypeOf(file.Extension) ?? TypeBySize((Int128)rows * dimensions);
        SetShape(rows, dimensions, ElementType.Of(type));
        CheckSize(" Is the file whole, and does its extension (.fbin, .f16bin, .u8bin, .i8bin) name its type?");
    }

    public static VectorType? TypeOf(string extension) => extension switch
    {
        "fbin" => VectorType.Float32,
        "f16bin" => VectorType.Float16,
        "u8bin" => VectorType.UInt8,
        "i8bin" => VectorType.Int8,
        _ => null,
    };

    /// <summary>DiskANN names all its files <c>.bin</c>.</summary>
    private VectorType TypeBySize(Int128 values)
    {
        if (Stream.CanSeek && Stream.Length - Stream.Position == values * sizeof(float))
        {
            return VectorType.Float32;
        }

        return File.Options.VectorType ?? throw File.Error(
            "a .bin file does not say what type its values have, and its size is not that of float32. "
            + "Name it .u8bin, .i8bin or .f16bin, or build with --vector-type.");
    }
}
