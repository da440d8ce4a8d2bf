using System.Globalization;
using Jag.Storage.Platform;

namespace Jag.Storage.Tests;

/// <summary>A test that counts disk reads. It needs Linux, and a temporary folder that is on a disk.</summary>
public sealed class DiskFactAttribute : FactAttribute
{
    private static readonly bool CanCount = OperatingSystem.IsLinux() && File.Exists(Counters) && EvictionShows();

    public DiskFactAttribute() => Skip = CanCount ? null : "Disk reads cannot be counted here.";

    /// <summary>How many pages this thread has made the disk read.</summary>
    public static long PagesRead => Counter("read_bytes") / 4096;

    /// <summary>How often this thread can have waited for the disk: its read calls and its major faults.</summary>
    public static long Waits => Counter("syscr") + MemoryAdvice.DiskUseOfThread().GetValueOrDefault().MajorFaults;

    private static string Counters => "/proc/thread-self/io";

    private static long Counter(string name) => long.Parse(
        File.ReadLines(Counters).Select(line => line.Split(": ")).First(pair => pair[0] == name)[1],
        CultureInfo.InvariantCulture);

    private static bool EvictionShows()
    {
        using var file = File.OpenHandle(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, options: FileOptions.DeleteOnClose);
        RandomAccess.Write(file, new byte[4096].Select((_, i) => (byte)i).ToArray(), 0);
        RandomAccess.FlushToDisk(file);
        const int DoNotNeed = 4;
        _ = Libc.Fadvise(file, 0, 0, DoNotNeed);
        var before = PagesRead;
        RandomAccess.Read(file, new byte[4096], 0);
        return PagesRead == before + 1 && Environment.SystemPageSize == 4096;
    }
}
