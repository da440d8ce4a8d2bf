using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace Jag.Graph.Tests.Format;

/// <summary>The container of format-spec.md, over a file's bytes. It uses none of the library's code.</summary>
internal sealed class IndexImage
{
    public const int PageBytes = 4096;

    private const int EntryBytes = 64;

    private readonly int _tableOffset;

    public IndexImage(byte[] bytes)
    {
        Bytes = bytes;
        var count = BitConverter.ToInt32(bytes, 12);
        var offset = (int)BitConverter.ToInt64(bytes, 16);
        Directory = offset..(offset + (count * EntryBytes));
        _tableOffset = (Directory.End.Value + PageBytes - 1) / PageBytes * PageBytes;
        foreach (var entry in bytes[Directory].Chunk(EntryBytes))
        {
            var start = (int)BitConverter.ToInt64(entry, 48);
            var end = start + (int)BitConverter.ToInt64(entry, 56);
            Sections.Add(Encoding.ASCII.GetString(entry, 0, 44).TrimEnd('\0'), start..end);
        }
    }

    public byte[] Bytes { get; }

    public Range Directory { get; }

    public OrderedDictionary<string, Range> Sections { get; } = [];

    public Span<byte> this[string section] => Bytes.AsSpan(Sections[section]);

    public static IndexImage Load(string path) => new(File.ReadAllBytes(path));

    public Span<T> Values<T>(string section)
        where T : struct => MemoryMarshal.Cast<byte, T>(this[section]);

    /// <summary>Makes every checksum right for the bytes as they are now, and returns them.</summary>
    public byte[] WithRepairedChecksums()
    {
        var table = MemoryMarshal.Cast<byte, uint>(Bytes.AsSpan(_tableOffset));
        for (var page = 1; page < _tableOffset / PageBytes; page++)
        {
            table[page] = (uint)XxHash3.HashToUInt64(Bytes.AsSpan(page * PageBytes, PageBytes));
        }

        MemoryMarshal.Write(Bytes.AsSpan(PageBytes - 4), (uint)XxHash3.HashToUInt64(Bytes.AsSpan(0, PageBytes - 4)));
        return Bytes;
    }
}
