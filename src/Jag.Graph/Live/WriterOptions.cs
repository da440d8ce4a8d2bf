using Jag.Live;
using Jag.Live.Files;

namespace Jag;

/// <summary>The settings of an <see cref="IndexWriter"/>. The defaults need no tuning.</summary>
public sealed record WriterOptions
{
    /// <summary>
    /// A bound on the private memory of merges. Two may run at once, and each takes what a build needs at least.
    /// </summary>
    public long MemoryBytes { get; init; } = 1L << 30;

    /// <summary>How many threads a large merge uses.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The log becomes a segment at this <see cref="LogRecord.Weight"/>.</summary>
    internal long FlushWeight { get; init; } = 6_144 * LogRecord.LeastRowWeight;

    /// <summary>Writes wait at this weight, since a search scores the whole log, and opening replays it.</summary>
    internal long MaxLogWeight => FlushWeight * 4 / 3;

    /// <summary>Off, flushes and merges run only within the calls that wait for them: for commands and tests.</summary>
    internal bool InBackground { get; init; } = true;

    internal LiveDisk Disk { get; init; } = LiveDisk.Real;

    /// <summary>Hears of the stages of large merges.</summary>
    internal IProgress<BuildProgress>? Progress { get; init; }

    /// <summary>Hears why a flush or a merge failed. It will be tried again.</summary>
    internal Action<Exception>? OnMergeFailure { get; init; }
}
