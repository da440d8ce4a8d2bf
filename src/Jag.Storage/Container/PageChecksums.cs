using System.Runtime.CompilerServices;

namespace Jag.Storage;

/// <summary>
/// The checksum of each page of a file, and which pages have passed it. A page's bit is written once, so warm searches
/// share only memory that they read.
/// </summary>
/// <param name="table">One checksum for each page. It must outlive this object.</param>
/// <param name="pageCount">How many pages the table covers.</param>
internal sealed unsafe class PageChecksums(uint* table, long pageCount)
{
    public const string Name = "checksums";

    private readonly ulong[] _passed = new ulong[(pageCount >> 6) + 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasPassed(long page) => (_passed[page >> 6] & (1UL << (int)page)) != 0;

    /// <summary>Whether <paramref name="content"/> is what the page was written with.</summary>
    public bool Check(long page, ReadOnlySpan<byte> content)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((ulong)page, (ulong)pageCount);
        if (Page.Checksum(content) != table[page])
        {
            Interlocked.And(ref _passed[page >> 6], ~(1UL << (int)page));
            return false;
        }

        if (!HasPassed(page))
        {
            Interlocked.Or(ref _passed[page >> 6], 1UL << (int)page);
        }

        return true;
    }
}
