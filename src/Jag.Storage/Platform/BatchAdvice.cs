using System.Runtime.InteropServices;

namespace Jag.Storage.Platform;

/// <summary>
/// Linux's <c>process_madvise</c>, which advises on many ranges in one call. Old kernels and some containers refuse it,
/// and then it is not tried again.
/// </summary>
internal static unsafe class BatchAdvice
{
    // The same on every 64-bit architecture that .NET runs on.
    private const int PidfdOpen = 434;
    private const int ProcessMadvise = 440;

    /// <summary>
    /// A descriptor of this process, kept for its lifetime, or -1. Ranges must start on system pages.
    /// </summary>
    private static long _process = OperatingSystem.IsLinux() && Environment.SystemPageSize == Page.Bytes
        ? Libc.SystemCall(PidfdOpen, Environment.ProcessId, 0, 0, 0, 0)
        : -1;

    public static bool TryAdvise(ReadOnlySpan<MemoryRange> ranges, int advice)
    {
        if (_process < 0)
        {
            return false;
        }

        fixed (MemoryRange* first = ranges)
        {
            if (Libc.SystemCall(ProcessMadvise, _process, (long)first, ranges.Length, advice, 0) >= 0)
            {
                return true;
            }
        }

        const int Interrupted = 4, TryAgain = 11, NoMemory = 12;
        if (Marshal.GetLastPInvokeError() is not (Interrupted or TryAgain or NoMemory))
        {
            _process = -1;
        }

        return false;
    }
}
