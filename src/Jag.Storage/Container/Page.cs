using System.IO.Hashing;

namespace Jag.Storage;

/// <summary>The unit in which a file is aligned, checksummed and read from disk.</summary>
internal static class Page
{
    public const int Shift = 12;
    public const int Bytes = 1 << Shift;

    /// <summary>What one entry of the processor's address cache covers, given a huge page.</summary>
    public const int HugeBytes = 2 << 20;

    /// <summary>What the processor loads from memory at once.</summary>
    public const int CacheLineBytes = 64;

    public static uint Checksum(ReadOnlySpan<byte> page) => (uint)XxHash3.HashToUInt64(page);

    /// <summary>Rounds up to a multiple of <paramref name="unit"/>, a power of two.</summary>
    public static long RoundUp(long bytes, int unit = Bytes) => (bytes + unit - 1) & -(long)unit;

    /// <summary>Rounds down to a multiple of <paramref name="unit"/>, a power of two.</summary>
    public static long RoundDown(long bytes, int unit = Bytes) => bytes & -(long)unit;
}
