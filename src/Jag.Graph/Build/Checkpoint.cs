using System.IO.Hashing;
using System.Runtime.InteropServices;
using Jag.Storage;
using Microsoft.Win32.SafeHandles;

namespace Jag.Build;

/// <summary>
/// A log of the results of a build's costly steps. Since the build is deterministic, a second run asks for the same
/// entries in the same order: it replays those that are there and whole, and computes and appends the rest. Each
/// entry's checksum covers the input's fingerprint and its place, so nothing torn or foreign is ever replayed.
/// </summary>
internal sealed class Checkpoint(string path, ReadOnlySpan<byte> fingerprint) : IDisposable
{
    private const long FlushEveryBytes = 256 << 20;

    private readonly byte[] _fingerprint = fingerprint.ToArray();
    private readonly SafeFileHandle _file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite);
    private bool _replaying = true;
    private long _unflushedBytes;

    /// <summary>Where the next entry starts.</summary>
    public long OffsetBytes { get; private set; }

    /// <summary>
    /// Fills the values from the log and returns true; or returns false, and they are to be computed.
    /// </summary>
    public bool TryReplay<T>(Span<T> values)
        where T : unmanaged
    {
        if (_replaying && TryRead(OffsetBytes, MemoryMarshal.AsBytes(values)))
        {
            OffsetBytes += sizeof(ulong) + MemoryMarshal.AsBytes(values).Length;
            return true;
        }

        if (_replaying)
        {
            _replaying = false;
            WriteFaults.BeforeWrite();
            RandomAccess.SetLength(_file, OffsetBytes);
        }

        return false;
    }

    /// <summary>Records the values that <see cref="TryReplay"/> did not have.</summary>
    public void Append<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        Write(MemoryMarshal.AsBytes([Checksum(OffsetBytes, bytes)]), OffsetBytes);
        Write(bytes, OffsetBytes + sizeof(ulong));
        OffsetBytes += sizeof(ulong) + bytes.Length;
        if ((_unflushedBytes += bytes.Length) >= FlushEveryBytes)
        {
            WriteFaults.BeforeWrite();
            RandomAccess.FlushToDisk(_file);
            _unflushedBytes = 0;
        }
    }

    /// <summary>Reads again an entry that this run has replayed or appended.</summary>
    public void Reread<T>(long offsetBytes, Span<T> values)
        where T : unmanaged
    {
        if (!TryRead(offsetBytes, MemoryMarshal.AsBytes(values)))
        {
            throw new IOException($"{path} changed during the build.");
        }
    }

    public void Dispose() => _file.Dispose();

    private void Write(ReadOnlySpan<byte> bytes, long offsetBytes)
    {
        WriteFaults.BeforeWrite();
        try
        {
            RandomAccess.Write(_file, bytes, offsetBytes);
        }
        catch (ArgumentOutOfRangeException exception)
        {
            throw new IOException($"{path} is larger than this system allows a file to be.", exception);
        }
    }

    private bool TryRead(long offsetBytes, Span<byte> bytes)
    {
        Span<ulong> checksum = [0];
        return TryFill(MemoryMarshal.AsBytes(checksum), offsetBytes)
            && TryFill(bytes, offsetBytes + sizeof(ulong))
            && checksum[0] == Checksum(offsetBytes, bytes);
    }

    private bool TryFill(Span<byte> bytes, long offsetBytes)
    {
        for (int done = 0, read; done < bytes.Length; done += read)
        {
            if ((read = RandomAccess.Read(_file, bytes[done..], offsetBytes + done)) == 0)
            {
                return false;
            }
        }

        return true;
    }

    private ulong Checksum(long offsetBytes, ReadOnlySpan<byte> bytes) =>
        XxHash3.HashToUInt64(bytes, (long)XxHash3.HashToUInt64(_fingerprint, offsetBytes));
}
