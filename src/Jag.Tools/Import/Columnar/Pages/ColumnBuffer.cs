using System.Buffers;
using System.Runtime.CompilerServices;
using Jag.Storage;

namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>
/// Room for one page of a column. Some writers put hundreds of megabytes in a page, so a large buffer is a mapped file
/// that the kernel can page out, and not private memory.
/// </summary>
internal sealed unsafe class ColumnBuffer<T>(string folder) : MemoryManager<T>
    where T : unmanaged
{
    private const int MaxHeapBytes = 64 << 10;

    private ScratchArray<T>? _mapped;
    private T[] _array = [];

    /// <summary>Room that is valid until the next call.</summary>
    public Memory<T> Reserve(int count)
    {
        if ((long)count * sizeof(T) <= MaxHeapBytes)
        {
            _array = _array.Length >= count ? _array : new T[count];
            return _array.AsMemory(0, count);
        }

        if (_mapped is null)
        {
            Directory.CreateDirectory(folder);
            _mapped = ScratchArray<T>.Create(folder, count);
        }

        _mapped.Resize(Math.Max(_mapped.Length, count));
        return CreateMemory(count);
    }

    public override Span<T> GetSpan() => _mapped!.Span;

    /// <summary>The mapping moves only when it is reserved again, and its indexer checks the bounds.</summary>
    public override MemoryHandle Pin(int elementIndex = 0) => new(Unsafe.AsPointer(ref _mapped![elementIndex]));

    public override void Unpin()
    {
    }

    public void Dispose() => _mapped?.Dispose();

    protected override void Dispose(bool disposing) => Dispose();
}
