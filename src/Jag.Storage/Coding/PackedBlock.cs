using System.Buffers;
using K4os.Compression.LZ4;

namespace Jag.Storage;

/// <summary>
/// Bytes that are compressed when that pays: a varint of 0 and the bytes themselves, or their length and an LZ4 block.
/// </summary>
internal ref struct PackedBlock : IDisposable
{
    /// <summary>LZ4 cannot do better, so a larger stated length is damage and is never allocated.</summary>
    private const int MaxRatio = 255;

    private const int MaxBytes = 64 << 20;

    /// <summary>Compression seldom saves enough on less than this to be worth its time.</summary>
    private const int MinCompressedBytes = 96;

    private byte[]? _rented;

    /// <summary>The unpacked bytes, valid until this is disposed.</summary>
    public ReadOnlySpan<byte> Bytes { get; private set; }

    public static void Pack(ReadOnlySpan<byte> bytes, ArrayBufferWriter<byte> target)
    {
        if (bytes.Length is >= MinCompressedBytes and <= MaxBytes)
        {
            var room = target.GetSpan(Varint.MaxBytes + bytes.Length);
            var headerBytes = Varint.Write(room, (ulong)bytes.Length);
            var compressedBytes = LZ4Codec.Encode(bytes, room.Slice(headerBytes, bytes.Length / 8 * 7));
            if (compressedBytes > 0)
            {
                target.Advance(headerBytes + compressedBytes);
                return;
            }
        }

        target.WriteVarint(0);
        target.Write(bytes);
    }

    /// <summary>Unpacks into <paramref name="buffer"/> if that is needed and large enough. False for damage.</summary>
    public static bool TryUnpack(ReadOnlySpan<byte> packed, Span<byte> buffer, out PackedBlock block)
    {
        block = default;
        if (!Varint.TryRead(ref packed, out var length) || length > Math.Min(MaxBytes, (ulong)packed.Length * MaxRatio))
        {
            return false;
        }

        if (length == 0)
        {
            block.Bytes = packed;
            return true;
        }

        if ((int)length > buffer.Length)
        {
            buffer = block._rented = ArrayPool<byte>.Shared.Rent((int)length);
        }

        // A malformed block can copy from the buffer itself, and must not bring back what was there before.
        buffer = buffer[..(int)length];
        buffer.Clear();
        block.Bytes = buffer;
        return LZ4Codec.Decode(packed, buffer) == buffer.Length;
    }

    /// <summary>Appends the unpacked bytes to <paramref name="target"/>. False for damage.</summary>
    public static bool TryUnpack(ReadOnlySpan<byte> packed, ArrayBufferWriter<byte> target)
    {
        var isValid = TryUnpack(packed, buffer: [], out var block);
        using (block)
        {
            target.Write(block.Bytes);
        }

        return isValid;
    }

    public void Dispose()
    {
        if (_rented is not null)
        {
            ArrayPool<byte>.Shared.Return(_rented);
            _rented = null;
        }
    }
}
