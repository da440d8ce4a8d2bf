using System.Runtime.CompilerServices;

namespace Jag.Storage;

/// <summary>A named run of bytes in a mapped file. What it returns is valid while the file is open or leased.</summary>
internal sealed unsafe class Section
{
    /// <summary>How far a first, sequential pass over a warm section reads ahead of itself.</summary>
    private const int ReadAheadPages = 32;

    private readonly IndexFile _file;
    private readonly PageChecksums _checksums;

    internal Section(IndexFile file, SectionEntry entry, PageChecksums checksums)
    {
        _file = file;
        _checksums = checksums;
        (Name, Use, OffsetBytes, LengthBytes) = entry;
        Pointer = file.Mapping.Pointer + entry.OffsetBytes;
    }

    public string Name { get; }

    public SectionUse Use { get; }

    /// <summary>Where the section starts in the file.</summary>
    public long OffsetBytes { get; }

    public long LengthBytes { get; }

    /// <summary>For kernels. At least 64 bytes after the section's end are readable.</summary>
    public byte* Pointer { get; }

    internal FileMapping Mapping => _file.Mapping;

    /// <summary>Elements, checked against the bounds and, at each page's first touch, against its checksum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Read<T>(long index, int count)
        where T : unmanaged
    {
        var values = Peek<T>(index, count);
        if (count > 0)
        {
            Check(index * sizeof(T), (long)count * sizeof(T));
        }

        return values;
    }

    /// <summary>Elements, checked against the bounds only.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Peek<T>(long index, int count)
        where T : unmanaged
    {
        var available = (ulong)LengthBytes / (uint)sizeof(T);
        if ((ulong)index > available || count < 0 || (ulong)count > available - (ulong)index)
        {
            throw OutOfBounds(index, count, sizeof(T));
        }

        return new ReadOnlySpan<T>((T*)Pointer + index, count);
    }

    public void RequireLength(long bytes)
    {
        if (LengthBytes != bytes)
        {
            throw Damaged($"it has {LengthBytes} bytes, and should have {bytes}.");
        }
    }

    public IndexFormatException Damaged(string problem) => new(_file.Path, Name, problem);

    /// <summary>Starts reading a range from disk. What lies outside the section is ignored.</summary>
    public void ReadAhead(long offsetBytes, long lengthBytes)
    {
        var start = Math.Clamp(offsetBytes, 0, LengthBytes);
        Mapping.ReadAhead(OffsetBytes + start, Math.Clamp(lengthBytes, 0, LengthBytes - start));
    }

    /// <summary>Reads and checks whole pages, which the caller knows to be in bounds, without mapping them.</summary>
    internal void CopyPages(long offsetBytes, Span<byte> pages) => _file.CopyPages(OffsetBytes + offsetBytes, pages);

    /// <summary>Checks the pages of a range that is not empty, and that the caller knows to be in bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Check(long offsetBytes, long lengthBytes)
    {
        var first = (OffsetBytes + offsetBytes) >> Page.Shift;
        var last = (OffsetBytes + offsetBytes + lengthBytes - 1) >> Page.Shift;
        if (first != last || !_checksums.HasPassed(first))
        {
            CheckPages(first, last);
        }
    }

    private void CheckPages(long first, long last)
    {
        var advisedUntil = first;
        for (var page = first; page <= last; page++)
        {
            if (_checksums.HasPassed(page))
            {
                continue;
            }

            if (page >= advisedUntil && Use != SectionUse.Pages)
            {
                advisedUntil = page + ReadAheadOf(page, last);
            }

            if (!_checksums.Check(page, new ReadOnlySpan<byte>(Mapping.Pointer + (page << Page.Shift), Page.Bytes)))
            {
                throw _file.WrongChecksum(page);
            }
        }
    }

    /// <summary>
    /// The kernel's own read-ahead is off, since it can be megabytes. This asks for the rest of a long read, or for
    /// what follows a run of reads, and returns how many pages that was.
    /// </summary>
    private long ReadAheadOf(long page, long last)
    {
        var pages = Math.Min(last - page + 1, Page.HugeBytes / Page.Bytes);
        if (page % (ReadAheadPages / 2) == 0 && _checksums.HasPassed(page - 1) && _checksums.HasPassed(page - 2))
        {
            pages = Math.Max(pages, ReadAheadPages);
        }

        if (pages > 2)
        {
            ReadAhead((page << Page.Shift) - OffsetBytes, pages << Page.Shift);
        }

        return pages;
    }

    private IndexFormatException OutOfBounds(long index, int count, int elementBytes) =>
        Damaged($"{count} values of {elementBytes} bytes, from number {index}, lie outside its {LengthBytes} bytes.");
}
