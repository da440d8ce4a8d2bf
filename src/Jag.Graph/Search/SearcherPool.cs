using System.Runtime.InteropServices;

namespace Jag.Search;

/// <summary>
/// Keeps idle searchers. A thread goes first to a slot of its own, so it gets back the scratch that is in its cache,
/// and threads write no memory in common.
/// </summary>
internal sealed class SearcherPool(IndexParts index) : IDisposable
{
    private readonly Slot[] _slots = new Slot[Math.Max(16, 4 * Environment.ProcessorCount)];
    private volatile bool _disposed;

    public Searcher Rent()
    {
        for (int i = 0; i < _slots.Length; i++)
        {
            ref Searcher? slot = ref SlotAt(i);
            if (slot is not null && Interlocked.Exchange(ref slot, null) is { } searcher)
            {
                return searcher;
            }
        }

        return new Searcher(index);
    }

    public void Return(Searcher searcher)
    {
        for (int i = 0; i < _slots.Length; i++)
        {
            ref Searcher? slot = ref SlotAt(i);
            if (slot is null && Interlocked.CompareExchange(ref slot, searcher, null) is null)
            {
                if (_disposed)
                {
                    Dispose();
                }

                return;
            }
        }

        searcher.Dispose();
    }

    public void Dispose()
    {
        _disposed = true;
        foreach (ref Slot slot in _slots.AsSpan())
        {
            Interlocked.Exchange(ref slot.Searcher, null)?.Dispose();
        }
    }

    private ref Searcher? SlotAt(int step) =>
        ref _slots[(Environment.CurrentManagedThreadId + step) % _slots.Length].Searcher;

    [StructLayout(LayoutKind.Explicit, Size = 128)]
    private struct Slot
    {
        [FieldOffset(64)]
        public Searcher? Searcher;
    }
}
