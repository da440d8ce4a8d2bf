using System.Buffers.Binary;
using System.Text;

namespace Jag.Storage;

/// <summary>One line of the directory.</summary>
internal readonly record struct SectionEntry(string Name, SectionUse Use, long OffsetBytes, long LengthBytes)
{
    public const string DirectoryName = "directory";
    public const int Bytes = 64;
    public const int MaxNameBytes = 44;

    private const int UseAt = MaxNameBytes;
    private const int OffsetAt = 48;
    private const int LengthAt = 56;

    /// <summary>Where the section's last page ends.</summary>
    public long EndBytes => OffsetBytes + Page.RoundUp(LengthBytes);

    public static bool IsValidName(string name) =>
        name.Length is > 0 and <= MaxNameBytes && !name.AsSpan().ContainsAnyExceptInRange('!', '~');

    /// <summary>Reads a directory, whose sections lie in order between the header and the directory itself.</summary>
    public static List<SectionEntry> ParseAll(ReadOnlySpan<byte> directory, long directoryOffsetBytes, string path)
    {
        var entries = new List<SectionEntry>();
        var names = new HashSet<string>();
        long freeFrom = Page.Bytes;
        for (; !directory.IsEmpty; directory = directory[Bytes..])
        {
            var entry = Parse(directory);
            var isValid = IsValidName(entry.Name) && names.Add(entry.Name) && Enum.IsDefined(entry.Use);
            if (!isValid || !entry.LiesWithin(freeFrom, directoryOffsetBytes))
            {
                throw new IndexFormatException(path, DirectoryName, $"entry {entries.Count} is not valid.");
            }

            entries.Add(entry);
            freeFrom = entry.EndBytes;
        }

        return entries;
    }

    public byte[] ToBytes()
    {
        var bytes = new byte[Bytes];
        Encoding.ASCII.GetBytes(Name, bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(UseAt), (int)Use);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(OffsetAt), OffsetBytes);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(LengthAt), LengthBytes);
        return bytes;
    }

    private static SectionEntry Parse(ReadOnlySpan<byte> bytes) => new(
        Encoding.Latin1.GetString(bytes[..MaxNameBytes].TrimEnd((byte)0)),
        (SectionUse)BinaryPrimitives.ReadInt32LittleEndian(bytes[UseAt..]),
        BinaryPrimitives.ReadInt64LittleEndian(bytes[OffsetAt..]),
        BinaryPrimitives.ReadInt64LittleEndian(bytes[LengthAt..]));

    private bool LiesWithin(long start, long end) =>
        OffsetBytes >= start && OffsetBytes <= end && OffsetBytes % Page.Bytes == 0
        && LengthBytes >= 0 && LengthBytes <= end - OffsetBytes;
}
