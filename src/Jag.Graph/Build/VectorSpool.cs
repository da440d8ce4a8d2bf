using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build;

/// <summary>Stored vectors, one after another, in a scratch file.</summary>
internal sealed class VectorSpool(VectorFormat format, string folder, int count = 0) : IDisposable
{
    private readonly ScratchArray<byte> _bytes = ScratchArray<byte>.Create(folder, (long)count * format.Bytes);

    public VectorFormat Format => format;

    public int Count { get; private set; } = count;

    public ReadOnlySpan<byte> this[int position] => _bytes.Slice((long)position * format.Bytes, format.Bytes);

    public void Add(ReadOnlySpan<byte> vector)
    {
        _bytes.AddRange(vector);
        Count++;
    }

    /// <summary>Overwrites the vectors from a position on.</summary>
    public void Write(int position, ReadOnlySpan<byte> vectors) =>
        _bytes.Overwrite((long)position * format.Bytes, vectors);

    public void Dispose() => _bytes.Dispose();
}
