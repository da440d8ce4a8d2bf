using Microsoft.Win32.SafeHandles;

namespace Jag.Tools.Import.Files;

/// <summary>A file, a pipe or standard input, perhaps compressed, which can be read any number of times.</summary>
internal sealed class InputFile(string path, ImportOptions options) : IDisposable
{
    public const string StandardInput = "-";

    private const int BufferBytes = 1 << 16;

    /// <summary>Enough of a file of zeros to pass the limit on expansion, whatever compressed it.</summary>
    private const int TrialBytes = 256 << 10;

    private FileStream? _copy;
    private Packing? _packing;
    private (int Position, string Name) _member;

    private enum Packing
    {
        None,
        Gzip,
        Zstd,
        Zip,
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; } = path == StandardInput ? "standard input" : path;

    /// <summary>The extension of the content, in lower case: <c>csv</c> for a.csv.zst, or for a zipped CSV.</summary>
    public string Extension => ExtensionOf(IsZip ? _member.Name : WithoutPacking(path));

    public bool IsZip => FindPacking() == Packing.Zip;

    public ImportOptions Options => options;

    public bool IsStandardInput => path == StandardInput;

    /// <summary>Whether the index in its pandas metadata gives no values: see <see cref="PandasIds"/>.</summary>
    public bool IgnoresIndex { get; set; }

    /// <summary>How far into the stored file the last read went.</summary>
    public long ReachedBytes { get; private set; }

    public static bool HasGzipName(string path) => path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);

    /// <summary>The extension in lower case, without its dot, and without a final <c>.gz</c>.</summary>
    public static string ExtensionOf(string path) =>
        Path.GetExtension(HasGzipName(path) ? path[..^3] : path).TrimStart('.').ToLowerInvariant();

    /// <summary>The path without a final extension that names a compression.</summary>
    public static string WithoutPacking(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is (".gz" or ".zst" or ".zstd" or ".zip") and var extension
            ? path[..^extension.Length]
            : path;

    /// <summary>The content from its start. The stream can seek unless the file is compressed.</summary>
    public Stream Open()
    {
        var (packing, stored) = (FindPacking(), OpenStored());
        try
        {
            var content = packing switch
            {
                Packing.Gzip => UnpackedStream.Gzip(this, stored),
                Packing.Zstd => UnpackedStream.Zstd(this, stored),
                Packing.Zip => ZipMember.Open(this, stored, _member.Position),
                _ => stored,
            };
            return new BufferedStream(content, BufferBytes);
        }
        catch
        {
            stored.Dispose();
            throw;
        }
    }

    /// <summary>The content as a stream that can seek; a compressed file is first unpacked to the disk.</summary>
    public Stream OpenSeekable()
    {
        var content = Open();
        if (content.CanSeek)
        {
            return content;
        }

        using (content)
        {
            var unpacked = Spool(content);
            return new BufferedStream(new View(unpacked.SafeFileHandle, unpacked, this), BufferBytes);
        }
    }

    /// <summary>The size of the file as it is stored.</summary>
    public long Measure()
    {
        using var stored = OpenStored();
        return stored.Length;
    }

    /// <summary>The first bytes of the content.</summary>
    public byte[] Head(int count)
    {
        using var content = Open();
        var head = new byte[count];
        return head[..content.ReadAtLeast(head, count, throwOnEndOfStream: false)];
    }

    public InputException Error(string problem) => new($"{Name}: {problem}");

    public InputException Error(string place, string problem) => new($"{Name}, {place}: {problem}");

    public void Dispose() => _copy?.Dispose();

    private View OpenStored()
    {
        if (_copy is null)
        {
            var source = IsStandardInput ? options.StandardInput : OpenPath();
            if (source is FileStream { CanSeek: true } file)
            {
                return new View(file.SafeFileHandle, file, this);
            }

            using (source)
            {
                _copy = Spool(source);
            }
        }

        return new View(_copy.SafeFileHandle, owner: null, this);
    }

    private FileStream OpenPath()
    {
        if (Directory.Exists(path))
        {
            throw Error("this is a folder. Name one file in it.");
        }

        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Error("no such file.");
        }
    }

    private Packing FindPacking()
    {
        if (_packing is { } known)
        {
            return known;
        }

        using var stored = OpenStored();
        Span<byte> mark = stackalloc byte[4];
        var length = stored.ReadAtLeast(mark, mark.Length, throwOnEndOfStream: false);

        // These start with a bare count, which can happen to spell a mark.
        var extension = Path.GetExtension(path).ToLowerInvariant();
        var startsWithCount = extension.EndsWith("bin", StringComparison.Ordinal) || extension == ".spmat";
        var packing = mark[..length] switch
        {
            _ when startsWithCount => Packing.None,
            [0x1F, 0x8B, 0x08, ..] => Packing.Gzip,
            [0x28, 0xB5, 0x2F, 0xFD] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18] => Packing.Zstd,
            [(byte)'P', (byte)'K', 3, 4] or [(byte)'P', (byte)'K', 5, 6] => Packing.Zip,
            _ => Packing.None,
        };
        _member = packing == Packing.Zip ? ZipMember.Choose(this, stored) : default;
        _packing = packing;
        if (packing != Packing.None && options.MaxExpansion > 0)
        {
            TryUnpacking();
        }

        return packing;
    }

    /// <summary>Unpacks the start unparsed, which reaches the limit on expansion far sooner than a parser.</summary>
    private void TryUnpacking()
    {
        using var content = Open();
        var buffer = new byte[BufferBytes];
        var count = content.Read(buffer);
        while (count > 0 && ReachedBytes <= TrialBytes)
        {
            count = content.Read(buffer);
        }
    }

    private FileStream Spool(Stream source)
    {
        Directory.CreateDirectory(options.SpoolFolder);
        var spoolPath = Path.Combine(options.SpoolFolder, $".jag-input-{Guid.NewGuid():N}");
        var spool = new FileStream(
            spoolPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, 0, FileOptions.DeleteOnClose);
        try
        {
            // Without a name, the copy goes with the process however that ends.
            File.Delete(spoolPath);

            // A pipe may stay silent for good, so the wait for it is what gets cancelled.
            Task.Run(() => source.CopyTo(spool, BufferBytes)).WaitAsync(options.Cancellation).GetAwaiter().GetResult();
            return spool;
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    /// <summary>One reader's own position in a file that several may read.</summary>
    private sealed class View(SafeFileHandle handle, FileStream? owner, InputFile file) : ReadOnlyStream
    {
        public override bool CanSeek => true;

        public override long Length { get; } = RandomAccess.GetLength(handle);

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            file.Options.Cancellation.ThrowIfCancellationRequested();
            var count = RandomAccess.Read(handle, buffer, Position);
            file.ReachedBytes = Position += count;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            owner?.Dispose();
            base.Dispose(disposing);
        }
    }
}
