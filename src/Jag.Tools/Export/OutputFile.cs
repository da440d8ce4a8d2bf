using System.IO.Compression;
using Jag.Storage;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Export;

/// <summary>A file that appears whole or not at all, and is compressed if its name ends in <c>.gz</c>.</summary>
internal sealed class OutputFile : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly PendingFile _file;

    public OutputFile(string path)
    {
        _file = new PendingFile(path);
        Stream stored = new Appender(_file);
        var content = InputFile.HasGzipName(path) ? new GZipStream(stored, CompressionLevel.Fastest) : stored;
        Stream = new BufferedStream(content, BufferBytes);
    }

    public Stream Stream { get; }

    public void Publish()
    {
        Stream.Dispose();
        _file.Publish();
    }

    /// <summary>What has not been published is dropped, and so is not flushed.</summary>
    public void Dispose() => _file.Dispose();

    private sealed class Appender(PendingFile file) : Stream
    {
        private long _lengthBytes;

        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => _lengthBytes;

        public override long Position
        {
            get => _lengthBytes;
            set => throw new NotSupportedException();
        }

        public override void Write(byte[] buffer, int offset, int count)
        {
            file.Write(buffer.AsSpan(offset, count), _lengthBytes);
            _lengthBytes += count;
        }

        public override void Flush()
        {
        }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
