using System.Numerics;

namespace Jag.Storage;

/// <summary>
/// Counts the users of a resource, which it disposes once it is closed and the last of them has left. Each processor
/// counts on its own cache line.
/// </summary>
internal sealed class LeaseCounter(IDisposable resource)
{
    /// <summary>128 bytes, since processors fetch cache lines in pairs.</summary>
    private const int Stride = 32;

    private static readonly int SlotCount =
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(64, Environment.ProcessorCount));

    // The first stride is left empty: it shares a line with the array's length.
    private readonly int[] _counts = new int[(SlotCount + 1) * Stride];
    private bool _closed;
    private bool _released;

    public bool TryEnter(out Lease lease)
    {
        // This counts and then reads the flag; Close sets the flag and then reads the counts. Both fence in between,
        // so at least one sees the other.
        var slot = ((Thread.GetCurrentProcessorId() & (SlotCount - 1)) + 1) * Stride;
        Interlocked.Increment(ref _counts[slot]);
        if (Volatile.Read(ref _closed))
        {
            Exit(slot);
            lease = default;
            return false;
        }

        lease = new Lease(this, slot);
        return true;
    }

    public void Exit(int slot)
    {
        Interlocked.Decrement(ref _counts[slot]);
        if (Volatile.Read(ref _closed))
        {
            ReleaseIfUnused();
        }
    }

    public void Close()
    {
        Interlocked.Exchange(ref _closed, true);
        ReleaseIfUnused();
    }

    private void ReleaseIfUnused()
    {
        for (var slot = Stride; slot < _counts.Length; slot += Stride)
        {
            if (Volatile.Read(ref _counts[slot]) != 0)
            {
                return;
            }
        }

        if (!Interlocked.Exchange(ref _released, true))
        {
            resource.Dispose();
        }
    }
}
