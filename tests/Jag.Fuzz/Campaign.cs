using System.Diagnostics;
using System.IO.Hashing;
using System.IO.MemoryMappedFiles;

namespace Jag.Fuzz;

/// <summary>Runs numbered cases, each of which depends only on the seed and its number.</summary>
internal sealed class Campaign(string name, FuzzTarget target, int seed, string folder)
{
    private const long MaxAllocatedBytes = 256 << 20;

    private static readonly TimeSpan MaxCaseTime = TimeSpan.FromSeconds(60);

    private readonly HashSet<string> _findings = [];
    private int _current;

    /// <summary>Returns how many different faults it found.</summary>
    public int Run(int firstCase, int endCase, TimeSpan duration)
    {
        // An access violation cannot be caught, so the number of the running case is kept where it survives one.
        var marker = Path.Combine(folder, "case");
        Console.WriteLine($"{name}: seed {seed}. After a crash, {marker} holds the case's number, as an i32.");
        using var markerFile = MemoryMappedFile.CreateFromFile(marker, FileMode.Create, null, sizeof(int));
        using var markerView = markerFile.CreateViewAccessor();
        using var watchdog = new Timer(_ => Environment.FailFast($"{Rerun} hangs on {target.Input}"));

        var clock = Stopwatch.StartNew();
        var accepted = 0;
        for (_current = firstCase; _current < endCase && clock.Elapsed < duration; _current++)
        {
            markerView.Write(0, _current);
            watchdog.Change(MaxCaseTime, Timeout.InfiniteTimeSpan);
            accepted += RunCase() ? 1 : 0;
        }

        Console.WriteLine($"{name}: {_current - firstCase} cases, {accepted} accepted, {_findings.Count} findings.");
        return _findings.Count;
    }

    private string Rerun => $"{name} --seed {seed} --case {_current}";

    private bool RunCase()
    {
        var allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            var isAccepted = target.Run(new Random((int)XxHash32.HashToUInt32(BitConverter.GetBytes(_current), seed)));
            var allocatedBytes = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
            return allocatedBytes <= MaxAllocatedBytes
                ? isAccepted
                : throw new InvalidOperationException($"It allocated {allocatedBytes} bytes.");
        }
        catch (Exception fault)
        {
            // The same type from the same place is the same fault.
            var cause = fault.GetBaseException();
            var frames =
                $"{cause.StackTrace}".Split('\n').Where(line => line.Contains(" Jag.", StringComparison.Ordinal));
            if (_findings.Add($"{cause.GetType()}{string.Concat(frames.Take(2))}"))
            {
                Console.WriteLine($"\nFINDING {Rerun}\n  input: {target.Input}\n  {fault}");
            }

            return false;
        }
    }
}
