using System.Buffers.Binary;
using System.Text.Json;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Vectors;

/// <summary>One tensor of a safetensors file: a u64 length, that much JSON to place each tensor, the values.</summary>
internal sealed class SafetensorsReader : MatrixReader
{
    private const int MaxHeaderBytes = 16 << 20;

    /// <summary>Reads from a stream that can seek.</summary>
    public SafetensorsReader(InputFile file, Stream stream, string? name)
        : base(file, stream)
    {
        var length = BinaryPrimitives.ReadUInt64LittleEndian(ReadHeader(sizeof(ulong)));
        if (length > MaxHeaderBytes)
        {
            throw file.Error($"its header claims {length} bytes, and the limit is {MaxHeaderBytes}.");
        }

        var header = ReadHeader((int)length);
        var tensors = LibraryCall.Guard(file, "safetensors", () => Describe(header));
        var tensor = NamedArrays.Choose(file, name, tensors, each => each.Name, each => each.Shape.Length == 2);
        var (rows, dimensions) = tensor.Shape switch
        {
            [var only] => (1, only),
            [>= 0 and var first, var second] => (first, second),
            _ => throw file.Error(
                $"{Excerpt.Of(tensor.Name)} has {tensor.Shape.Length} axes, not the shape (rows, dimensions)."),
        };
        SetShape(rows, dimensions, ElementOf(tensor));
        if (tensor.Offsets is not [>= 0 and var start, var end] || (Int128)end - start != (Int128)rows * RowBytes
            || end > stream.Length - stream.Position)
        {
            throw file.Error($"it does not hold the {rows} rows of {dimensions} dimensions that its header promises.");
        }

        stream.Position += start;
    }

    /// <summary>The format has no mark, but no text starts with four zeros before a brace.</summary>
    public static bool Starts(ReadOnlySpan<byte> head) =>
        head is [_, _, _, _, 0, 0, 0, 0, (byte)'{', (byte)'"', ..];

    protected override bool ReadStored(Span<byte> stored) => Row < Rows && base.ReadStored(stored);

    private static List<Tensor> Describe(byte[] header) =>
    [
        .. JsonElement.Parse(header).EnumerateObject()
            .Where(member => member.Name != "__metadata__")
            .Select(member => new Tensor(
                member.Name,
                member.Value.GetProperty("dtype").GetString() ?? "",
                Numbers(member.Value.GetProperty("shape")),
                Numbers(member.Value.GetProperty("data_offsets")))),
    ];

    private static long[] Numbers(JsonElement list) => [.. list.EnumerateArray().Select(item => item.GetInt64())];

    private ElementType ElementOf(Tensor tensor) => tensor.Type switch
    {
        "F16" => ElementType.Of(VectorType.Float16),
        "BF16" => ElementType.BFloat16,
        "F32" => ElementType.Of(VectorType.Float32),
        "F64" => ElementType.Float64,
        "U8" => ElementType.Of(VectorType.UInt8),
        "I8" => ElementType.Of(VectorType.Int8),
        _ => throw File.Error(
            $"{Excerpt.Of(tensor.Name)} has the type {Excerpt.Of(tensor.Type)}; Jag reads F16, BF16, F32, F64, U8 "
            + "and I8."),
    };

    private sealed record Tensor(string Name, string Type, long[] Shape, long[] Offsets);
}
