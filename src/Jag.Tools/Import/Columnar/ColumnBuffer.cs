using System.Buffers;
using System.Runtime.CompilerServices;
using Jag.Storage;

namespace Jag.Tools.Import.Columnar;

/// <summary>
/// Room for one column of a row group. A row group of vectors can take gigabytes, so a large buffer is a mapped file
/// that the kernel can page out, and not private memory.
/// </summary>
internal sealed unsafe class ColumnBuffer<T> : MemoryManager<T>
    where T : unmanaged
{
    private const int MaxHeapBytes = 1 << 20;

    private ScratchArray<T>? _mapped;
    private T[] _array = [];

    public Memory<T> Reserve(int count, string folder)
    {
        if ((long)count * sizeof(T) <= MaxHeapBytes)
        {
            _array = _array.Length >= count ? _array : new T[count];
            return _array.AsMemory(0, count);
        }

        if (_mapped is null || _mapped.Length < count)
        {
            _mapped?.Dispose();
            Directory.CreateDirectory(folder);
            _mapped = ScratchArray<T>.Create(folder, count);
        }

        return CreateMemory(count);
    }

    public override Span<T> GetSpan() => _mapped!.Span;

    /// <summary>The mapping does not move, and its indexer checks the bounds.</summary>
    public override MemoryHandle Pin(int elementIndex = 0) => new(Unsafe.AsPointer(ref _mapped![elementIndex]));

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing) => _mapped?.Dispose();
}
