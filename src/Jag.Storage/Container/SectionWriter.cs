using System.Runtime.InteropServices;

namespace Jag.Storage;

/// <summary>Appends to one section, through the file's buffer. Disposing it ends the section.</summary>
internal sealed class SectionWriter(IndexFileWriter file, SectionEntry entry) : Stream
{
    private bool _isEnded;

    public long LengthBytes { get; private set; }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => !_isEnded && file.IsWritable;

    public override long Length => LengthBytes;

    public override long Position
    {
        get => LengthBytes;
        set => throw new NotSupportedException();
    }

    public unsafe void WriteValues<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        // In pieces, since the length in bytes may not fit a span.
        while (!values.IsEmpty)
        {
            var count = Math.Min(values.Length, int.MaxValue / sizeof(T));
            Write(MemoryMarshal.AsBytes(values[..count]));
            values = values[count..];
        }
    }

    public void WriteValue<T>(T value)
        where T : unmanaged => Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public void WriteZeros(long count)
    {
        ObjectDisposedException.ThrowIf(_isEnded, this);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        file.AppendZeros(count);
        LengthBytes += count;
    }

    /// <summary>Pads with zeros to a multiple of <paramref name="unit"/>, a power of two.</summary>
    public void Align(int unit) => WriteZeros(Page.RoundUp(LengthBytes, unit) - LengthBytes);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(_isEnded, this);
        file.Append(buffer);
        LengthBytes += buffer.Length;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void WriteByte(byte value) => WriteValue(value);

    public override void Flush()
    {
        // Nothing can read the section before it ends.
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (!_isEnded)
        {
            _isEnded = true;
            file.End(entry with { LengthBytes = LengthBytes });
        }

        base.Dispose(disposing);
    }
}
