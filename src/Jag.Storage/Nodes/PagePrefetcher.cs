using System.Diagnostics;
using System.Runtime.CompilerServices;
using Jag.Storage.Platform;

namespace Jag.Storage;

/// <summary>
/// Overlaps one searcher's reads of node pages. Asking the kernel for a page that is already in memory costs ten times
/// as much as reading it, so this times its reads, and asks only while they prove slow. Not thread-safe.
/// </summary>
internal sealed unsafe class PagePrefetcher(NodePages pages) : IDisposable
{
    /// <summary>How many fast reads in a row show that the pages are in memory again.</summary>
    private const int FastReadsToWarm = 48;

    private const int BatchSize = 64;

    /// <summary>10 microseconds: less than a disk takes, and more than a cached page's fault usually does.</summary>
    private static readonly long SlowTicks = Stopwatch.Frequency / 100_000;

    [ThreadStatic]
    private static long _majorFaultsSeen;

    private readonly MemoryRange[] _ranges = new MemoryRange[BatchSize];

    /// <summary>The latest nodes that were requested while warm, in case they turn out not to be.</summary>
    private readonly int[] _unadvised = new int[BatchSize];

    private int _unadvisedCount;
    private int _fastReadsNeeded;
    private bool _skipsTiming;

    /// <summary>Whether recent reads went to the disk.</summary>
    public bool IsCold => _fastReadsNeeded > 0;

    /// <summary>Starts reading the nodes' pages, and does not wait for them.</summary>
    public void Request(ReadOnlySpan<int> nodes)
    {
        if (IsCold)
        {
            Advise(nodes);
            return;
        }

        _unadvisedCount = 0;
        foreach (var node in nodes[..Math.Min(nodes.Length, BatchSize)])
        {
            _unadvised[_unadvisedCount++] = node;
            pages.PrefetchToCache(node, withNeighbours: true);
        }
    }

    /// <summary>Reads a node, and learns from the time that takes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public NodeRecord Read(int node)
    {
        var offsetBytes = pages.OffsetBytes(node);
        _skipsTiming = !_skipsTiming && !IsCold;
        if (!_skipsTiming)
        {
            TimeTouch(offsetBytes);
        }

        return pages.ReadAt(offsetBytes);
    }

    public void Dispose() => _unadvisedCount = 0;

    /// <summary>Tells a wait for the disk from a thread that merely lost its processor, where the system can.</summary>
    private static bool HasWaitedForDisk()
    {
        var seen = _majorFaultsSeen;
        _majorFaultsSeen = MemoryAdvice.MajorFaultsOfThread() ?? seen + 1;
        return _majorFaultsSeen != seen;
    }

    private void TimeTouch(long offsetBytes)
    {
        var start = Stopwatch.GetTimestamp();
        Volatile.Read(ref pages.Section.Pointer[offsetBytes]);
        if (Stopwatch.GetTimestamp() - start < SlowTicks)
        {
            _fastReadsNeeded -= IsCold ? 1 : 0;
        }
        else if (IsCold || HasWaitedForDisk())
        {
            _fastReadsNeeded = FastReadsToWarm;
            Advise(_unadvised.AsSpan(0, _unadvisedCount));
            _unadvisedCount = 0;
        }
    }

    private void Advise(ReadOnlySpan<int> nodes)
    {
        while (!nodes.IsEmpty)
        {
            var count = Math.Min(nodes.Length, BatchSize);
            for (var i = 0; i < count; i++)
            {
                _ranges[i] = new MemoryRange(pages.Section.Pointer + pages.OffsetBytes(nodes[i]), pages.Layout.RecordBytes);
            }

            MemoryAdvice.WillNeed(_ranges.AsSpan(0, count));
            nodes = nodes[count..];
        }
    }
}
