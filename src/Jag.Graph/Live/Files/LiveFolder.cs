using System.Globalization;

namespace Jag.Live.Files;

/// <summary>The names of the files in the folder of a live index, and the reading of them.</summary>
internal sealed record LiveFolder(string Path)
{
    /// <summary>Many times what a writer lets a log grow to, and more than any commit takes.</summary>
    private const int MaxReadBytes = int.MaxValue - 1_024;

    public string CommitPath => PathOf("commit");

    /// <summary>The next commit, until it is renamed.</summary>
    public string NewCommitPath => PathOf("commit.new");

    public string LockPath => PathOf("lock");

    /// <summary>Whether there is a live index at a path.</summary>
    public static bool IsAt(string path) => File.Exists(new LiveFolder(path).CommitPath);

    /// <summary>As <see cref="IsAt"/>, but also if the commit is lost, or is just being replaced on Windows.</summary>
    public static bool SeemsAt(string path) =>
        IsAt(path)
        || (File.Exists(new LiveFolder(path).LockPath)
            && Directory.EnumerateFiles(path, "*.log").Any(log => NumberOf(log) is not null));

    /// <summary>The number that starts the name of a segment, a log, or a build's leftovers; else null.</summary>
    public static long? NumberOf(string path) =>
        System.IO.Path.GetFileName(path).Split('.') is [var digits, "seg" or "log", ..]
        && long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number
            : null;

    /// <summary>The bytes of a file from one offset to another, or to its end if that comes first.</summary>
    public static byte[] Read(string path, long start, long end)
    {
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        long length = Math.Max(0, Math.Min(end, RandomAccess.GetLength(file)) - start);
        byte[] bytes = length <= MaxReadBytes
            ? GC.AllocateUninitializedArray<byte>((int)length)
            : throw new IndexFormatException(path, "header", "the file is too long to be part of a live index.");
        int done = 0;
        while (done < length && RandomAccess.Read(file, bytes.AsSpan(done), start + done) is > 0 and int read)
        {
            done += read;
        }

        return done == length ? bytes : bytes[..done];
    }

    public string SegmentPath(long number) => PathOf(FormattableString.Invariant($"{number:D6}.seg"));

    public string LogPath(long number) => PathOf(FormattableString.Invariant($"{number:D6}.log"));

    /// <exception cref="FileNotFoundException">The folder is not a live index.</exception>
    public byte[] ReadCommit(long mostBytes = long.MaxValue)
    {
        try
        {
            return Read(CommitPath, 0, mostBytes);
        }
        catch (FileNotFoundException) when (OperatingSystem.IsWindows() && SpinWait.SpinUntil(() => IsAt(Path), 100))
        {
            // Windows replaces an open file by two renames.
            return Read(CommitPath, 0, mostBytes);
        }
        catch (FileNotFoundException)
        {
            throw NoIndex();
        }
    }

    public FileNotFoundException NoIndex() =>
        new($"{Path} is a folder, not an index: a live index has a file named 'commit'.", CommitPath);

    private string PathOf(string name) => System.IO.Path.Combine(Path, name);
}
