namespace Jag.Storage.Platform;

/// <summary>Laid out like <c>iovec</c> and <c>WIN32_MEMORY_RANGE_ENTRY</c>.</summary>
internal readonly unsafe struct MemoryRange(byte* start, long lengthBytes)
{
    public readonly byte* Start = start;
    public readonly long LengthBytes = lengthBytes;

    /// <summary>Moves the start back to the boundary of a system page, which can be larger than a file's.</summary>
    public MemoryRange ToSystemPages()
    {
        var excess = (long)Start & (Environment.SystemPageSize - 1);
        return new MemoryRange(Start - excess, LengthBytes + excess);
    }
}
