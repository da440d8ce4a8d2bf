using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Jag.Storage.Platform;

/// <summary>Gets data onto the disk, and space reserved on it.</summary>
internal static class Disk
{
    public static void Flush(SafeFileHandle file, string path)
    {
        if (!OperatingSystem.IsLinux())
        {
            RandomAccess.FlushToDisk(file);
        }
        else if (Libc.Fsync(file) != 0)
        {
            ThrowIfDataWasLost(path);
        }
    }

    /// <summary>Makes a rename durable. Windows has no call for it.</summary>
    public static void FlushFolder(string folder)
    {
        const int ReadOnly = 0;
        if (OperatingSystem.IsWindows() || Libc.Open(folder, ReadOnly) is not (>= 0 and var descriptor))
        {
            return;
        }

        using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        if (Libc.Fsync(handle) != 0)
        {
            ThrowIfDataWasLost(folder);
        }
    }

    /// <summary>On Linux, starts writing a range's dirty pages, and may wait for them.</summary>
    public static void WriteBack(SafeFileHandle file, string path, long offsetBytes, long lengthBytes, bool wait)
    {
        const uint WaitBefore = 1, Write = 2, WaitAfter = 4;
        var flags = wait ? WaitBefore | Write | WaitAfter : Write;
        if (OperatingSystem.IsLinux() && Libc.SyncFileRange(file, offsetBytes, lengthBytes, flags) != 0)
        {
            ThrowIfDataWasLost(path);
        }
    }

    /// <summary>
    /// Grows a file by zeros that have their space, so that writing to a mapping of them cannot fail.
    /// </summary>
    public static void Grow(SafeFileHandle file, string path, long fromBytes, long toBytes)
    {
        if (OperatingSystem.IsWindows())
        {
            RandomAccess.SetLength(file, toBytes);
            return;
        }

        const int TooLarge = 27;
        var error = OperatingSystem.IsLinux() ? Libc.Fallocate(file, fromBytes, toBytes - fromBytes) : -1;
        if (error is Libc.NoSpace or Libc.LinuxQuotaExceeded or Libc.InputOutputError or TooLarge)
        {
            throw new IOException($"{path} cannot grow to {toBytes} bytes: {Marshal.GetPInvokeErrorMessage(error)}.");
        }

        if (error != 0)
        {
            var zeros = new byte[Math.Min(1 << 20, toBytes - fromBytes)];
            for (var offset = fromBytes; offset < toBytes; offset += zeros.Length)
            {
                RandomAccess.Write(file, zeros.AsSpan(0, (int)Math.Min(zeros.Length, toBytes - offset)), offset);
            }
        }
    }

    /// <summary>Some file systems and sandboxes do not offer these calls, which is not a failure to write.</summary>
    private static void ThrowIfDataWasLost(string path)
    {
        var error = Marshal.GetLastPInvokeError();
        if (error is Libc.InputOutputError or Libc.NoSpace or Libc.LinuxQuotaExceeded)
        {
            throw new IOException($"{path} could not be written to disk: {Marshal.GetPInvokeErrorMessage(error)}.");
        }
    }
}
