using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;
using Jag.Tools.Import.Vectors;

namespace Jag.Tools.Export;

/// <summary>Writes vectors as <c>.npy</c>, the big-ann family, <c>.fvecs</c> or <c>.bvecs</c>.</summary>
internal sealed class VectorWriter : RecordWriter
{
    private const int NpyAlignment = 64;

    private readonly Stream _stream;
    private readonly bool _repeatsLength;
    private readonly byte[] _stored;

    public VectorWriter(Stream stream, string extension, Schema schema, long rows)
    {
        _stream = stream;
        _repeatsLength = extension is "fvecs" or "bvecs";
        Type = extension switch
        {
            "npy" => schema.VectorType,
            "fvecs" => VectorType.Float32,
            "bvecs" => VectorType.UInt8,
            _ => BinReader.TypeOf(extension) ?? throw new InputException(
                "--vectors takes a .npy, .fbin, .f16bin, .u8bin, .i8bin, .fvecs or .bvecs file."),
        };
        if (Type != schema.VectorType && Type != VectorType.Float32)
        {
            throw new InputException($"A .{extension} file cannot hold this index's type of vector. A .npy file can.");
        }

        _stored = new byte[schema.Dimensions * ElementType.Of(Type).Bytes];
        if (extension == "npy")
        {
            WriteNpyHeader(rows, schema.Dimensions);
        }
        else if (!_repeatsLength)
        {
            WriteValue(rows <= uint.MaxValue ? (uint)rows : throw new InputException("So many rows need a .npy file."));
            WriteValue(schema.Dimensions);
        }
    }

    public VectorType Type { get; }

    public override void Write(IndexRecord record)
    {
        var vector = record.Vector.Span;
        switch (Type)
        {
            case VectorType.Float16:
                TensorPrimitives.ConvertToHalf(vector, MemoryMarshal.Cast<byte, Half>(_stored.AsSpan()));
                break;
            case VectorType.UInt8:
                TensorPrimitives.ConvertSaturating<float, byte>(vector, _stored);
                break;
            case VectorType.Int8:
                TensorPrimitives.ConvertSaturating(vector, MemoryMarshal.Cast<byte, sbyte>(_stored.AsSpan()));
                break;
            default:
                MemoryMarshal.AsBytes(vector).CopyTo(_stored);
                break;
        }

        if (_repeatsLength)
        {
            WriteValue(vector.Length);
        }

        _stream.Write(_stored);
    }

    private void WriteNpyHeader(long rows, int dimensions)
    {
        var type = Type switch
        {
            VectorType.Float16 => "<f2",
            VectorType.UInt8 => "|u1",
            VectorType.Int8 => "|i1",
            _ => "<f4",
        };
        ReadOnlySpan<byte> start = [.. NpyReader.Magic, 1, 0];
        var dictionary = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({rows}, {dimensions}), }}";
        var padding = NpyAlignment - ((start.Length + sizeof(ushort) + dictionary.Length + 1) % NpyAlignment);
        var header = Encoding.ASCII.GetBytes($"{dictionary}{new string(' ', padding)}\n");
        _stream.Write(start);
        WriteValue((ushort)header.Length);
        _stream.Write(header);
    }

    private void WriteValue<T>(T value)
        where T : unmanaged => _stream.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));
}
