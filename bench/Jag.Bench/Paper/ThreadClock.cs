using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Jag.Bench.Paper;

/// <summary>The processor time of this thread, which other work disturbs less than the wall clock.</summary>
internal static partial class ThreadClock
{
    private const int LinuxThreadClock = 3;

    /// <summary>On systems other than Linux it is the wall clock.</summary>
    public static double Seconds() =>
        OperatingSystem.IsLinux() && clock_gettime(LinuxThreadClock, out var time) == 0
            ? time.Seconds + (time.Nanoseconds / 1e9)
            : (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

    [LibraryImport("libc")]
    private static partial int clock_gettime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
