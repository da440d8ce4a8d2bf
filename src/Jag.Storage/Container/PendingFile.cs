using Jag.Storage.Platform;
using Microsoft.Win32.SafeHandles;

namespace Jag.Storage;

/// <summary>A file that is written under another name, and then appears whole at its path, or not at all.</summary>
internal sealed class PendingFile : IDisposable
{
    /// <summary>How far the disk may fall behind the writer. It bounds the dirty pages that a build holds.</summary>
    private const long MaxUnwrittenBytes = 64 << 20;

    private const string Suffix = ".partial";
    private const int TokenChars = 12;

    private readonly string _path;
    private readonly SafeFileHandle _handle;
    private long _startedBytes;
    private long _writtenBytes;
    private bool _isPublished;

    public PendingFile(string path)
    {
        _path = Path.GetFullPath(path);
        if (Directory.Exists(_path))
        {
            throw new IOException($"{path} is a folder, so an index cannot be written there.");
        }

        DeleteLeftovers();
        TemporaryPath = $"{_path}.{Guid.NewGuid().ToString("N")[..TokenChars]}{Suffix}";
        _handle = File.OpenHandle(
            TemporaryPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete);
    }

    public string TemporaryPath { get; }

    public void Write(ReadOnlySpan<byte> bytes, long offsetBytes)
    {
        WriteFaults.BeforeWrite();
        try
        {
            RandomAccess.Write(_handle, bytes, offsetBytes);
        }
        catch (ArgumentOutOfRangeException exception)
        {
            throw new IOException($"{TemporaryPath} is larger than this system allows a file to be.", exception);
        }

        LimitDirtyPages(offsetBytes + bytes.Length);
    }

    /// <summary>Flushes the file, renames it over its path, and flushes the folder.</summary>
    public void Publish()
    {
        WriteFaults.BeforeWrite();
        Disk.Flush(_handle, TemporaryPath);
        WriteFaults.BeforeWrite();
        if (OperatingSystem.IsWindows())
        {
            // Windows cannot move over a file that is open, but can replace it, with a file that is not.
            _handle.Dispose();
        }

        if (OperatingSystem.IsWindows() && File.Exists(_path))
        {
            File.Replace(TemporaryPath, _path, destinationBackupFileName: null);
        }
        else
        {
            File.Move(TemporaryPath, _path, overwrite: true);
        }

        _isPublished = true;
        _handle.Dispose();
        Disk.FlushFolder(Path.GetDirectoryName(_path)!);
    }

    public void Dispose()
    {
        _handle.Dispose();
        if (!_isPublished)
        {
            DeleteLeftover(TemporaryPath, FileShare.ReadWrite | FileShare.Delete);
        }
    }

    private static void DeleteLeftover(string path, FileShare share)
    {
        try
        {
            using var handle = File.OpenHandle(path, FileMode.Open, FileAccess.Read, share, FileOptions.DeleteOnClose);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // It is gone, in use, or another user's. The next build to this path tries again.
        }
    }

    /// <summary>Deletes what killed builds left. A live build holds its file open, and so keeps it.</summary>
    private void DeleteLeftovers()
    {
        var prefix = Path.GetFileName(_path) + ".";
        foreach (var path in Directory.EnumerateFiles(Path.GetDirectoryName(_path)!, "*" + Suffix))
        {
            var name = Path.GetFileNameWithoutExtension(path);
            if (name.Length == prefix.Length + TokenChars
                && name.StartsWith(prefix, StringComparison.Ordinal)
                && name[prefix.Length..].All(char.IsAsciiHexDigitLower))
            {
                DeleteLeftover(path, FileShare.None);
            }
        }
    }

    private void LimitDirtyPages(long endBytes)
    {
        if (endBytes - _startedBytes >= MaxUnwrittenBytes / 4)
        {
            var whole = Page.RoundDown(endBytes, Page.HugeBytes);
            Disk.WriteBack(_handle, TemporaryPath, _startedBytes, whole - _startedBytes, wait: false);
            _startedBytes = whole;
        }

        if (_startedBytes - _writtenBytes >= MaxUnwrittenBytes)
        {
            Disk.WriteBack(_handle, TemporaryPath, _writtenBytes, MaxUnwrittenBytes / 4, wait: true);
            _writtenBytes += MaxUnwrittenBytes / 4;
        }
    }
}
