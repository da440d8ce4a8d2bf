using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;

namespace Jag.Live.Files;

/// <summary>
/// The framing of one log file. A frame holds the batches of one flush to the disk, and the next is written only after
/// that flush. So only the last frame can be torn, and a bad frame with another after it is damage.
/// </summary>
/// <remarks>
/// A header's checksum covers the index, the file and the offset. Neither a row's content, nor what a failed write or
/// another log left behind, can pass for a frame.
/// </remarks>
internal readonly struct LogFrames(Guid index, long number)
{
    /// <summary>The length of the records, their checksum, and the checksum of those two.</summary>
    public const int HeaderBytes = CheckedBytes + sizeof(ulong);

    private const int CheckedBytes = sizeof(int) + sizeof(ulong);

    private readonly long _seed = (long)XxHash3.HashToUInt64(index.ToByteArray(), number);

    public byte[] Frame(IReadOnlyList<LogRecord> records, long offset)
    {
        var body = new ArrayBufferWriter<byte>(1 + records.Sum(LogCodec.UsualBytes));
        foreach (var record in records)
        {
            LogCodec.Write(record, body);
        }

        return Frame(body.WrittenSpan, offset);
    }

    public byte[] Frame(ReadOnlySpan<byte> body, long offset)
    {
        byte[] frame = new byte[HeaderBytes + body.Length];
        BinaryPrimitives.WriteInt32LittleEndian(frame, body.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(frame.AsSpan(sizeof(int)), XxHash3.HashToUInt64(body));
        BinaryPrimitives.WriteUInt64LittleEndian(frame.AsSpan(CheckedBytes), HeaderChecksum(frame, offset));
        body.CopyTo(frame.AsSpan(HeaderBytes));
        return frame;
    }

    /// <summary>Takes the records out of the frame that the bytes start with, if it is whole.</summary>
    /// <param name="bytes">The file from an offset on.</param>
    /// <param name="offset">That offset.</param>
    /// <param name="body">The records.</param>
    public bool TryRead(ReadOnlySpan<byte> bytes, long offset, out ReadOnlySpan<byte> body)
    {
        body = default;
        if (!IsHeader(bytes, offset) || BinaryPrimitives.ReadUInt32LittleEndian(bytes) > bytes.Length - HeaderBytes)
        {
            return false;
        }

        body = bytes.Slice(HeaderBytes, BinaryPrimitives.ReadInt32LittleEndian(bytes));
        return XxHash3.HashToUInt64(body) == BinaryPrimitives.ReadUInt64LittleEndian(bytes[sizeof(int)..]);
    }

    /// <summary>Whether a frame starts anywhere after the first of the bytes.</summary>
    public bool HasLaterFrame(ReadOnlySpan<byte> bytes, long offset)
    {
        for (int start = 1; start + HeaderBytes <= bytes.Length; start++)
        {
            if (IsHeader(bytes[start..], offset + start))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsHeader(ReadOnlySpan<byte> bytes, long offset) =>
        bytes.Length >= HeaderBytes
        && BinaryPrimitives.ReadUInt64LittleEndian(bytes[CheckedBytes..]) == HeaderChecksum(bytes, offset);

    private ulong HeaderChecksum(ReadOnlySpan<byte> header, long offset) =>
        XxHash3.HashToUInt64(header[..CheckedBytes], unchecked(_seed + offset));
}
