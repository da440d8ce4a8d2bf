using System.Runtime.InteropServices;

namespace Jag.Server.Catalog;

/// <summary>
/// What tells one file from the next at the same path. A copy may keep its length and times, so on Linux the stamp
/// also has the inode and the time of its last change, which no tool can set.
/// </summary>
internal readonly partial record struct FileStamp(
    string Target, long LengthBytes, DateTime Written, DateTime Created, FileStamp.Inode Identity)
{
    private static readonly bool HasStatx = OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>The stamp of the file that the path leads to, through any links; null if there is none.</summary>
    public static FileStamp? Of(string path)
    {
        var file = new FileInfo(path);
        if (file.LinkTarget is not null)
        {
            file = new FileInfo(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        }

        return file.Exists
            ? new(file.FullName, file.Length, file.LastWriteTimeUtc, file.CreationTimeUtc, InodeOf(file.FullName))
            : null;
    }

    private static Inode InodeOf(string path)
    {
        const int WorkingFolder = -100;
        const uint NumberAndChangeTime = 0x100 | 0x80;
        return HasStatx && Statx(WorkingFolder, path, 0, NumberAndChangeTime, out var inode) == 0 ? inode : default;
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, out Inode inode);

    /// <summary>Three fields of <c>struct statx</c>, which has one layout on every processor.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    internal readonly record struct Inode(
        [field: FieldOffset(32)] ulong Number,
        [field: FieldOffset(96)] long ChangedSeconds,
        [field: FieldOffset(104)] uint ChangedNanoseconds);
}
