using System.Text;
using K4os.Compression.LZ4;

namespace Jag.Graph.Tests.Format;

/// <summary>The conventions of format-spec.md.</summary>
internal sealed class SpecCursor(ReadOnlySpan<byte> bytes) : BinaryReader(new MemoryStream(bytes.ToArray()))
{
    public bool IsAtEnd => BaseStream.Position == BaseStream.Length;

    /// <summary>The content of a block.</summary>
    public static SpecCursor OfBlock(ReadOnlySpan<byte> block)
    {
        using var packed = new SpecCursor(block);
        var content = new byte[packed.ReadVarint()];
        var payload = block[(int)packed.BaseStream.Position..];
        Assert.True(content.Length == 0 || LZ4Codec.Decode(payload, content) == content.Length);
        return new SpecCursor(content.Length == 0 ? payload : content);
    }

    public long ReadVarint() => Read7BitEncodedInt64();

    public string ReadText() => Encoding.UTF8.GetString(ReadBytes((int)ReadVarint()));

    /// <summary>A string of the <c>index</c> section.</summary>
    public string ReadLongString() => Encoding.UTF8.GetString(ReadBytes(ReadInt32()));

    public static T[] Repeat<T>(long count, Func<T> read) => [.. Enumerable.Range(0, (int)count).Select(_ => read())];

    public T[] ReadList<T>(Func<T> read) => Repeat(ReadInt32(), read);
}
