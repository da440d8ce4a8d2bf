using System.Globalization;

namespace Jag.Tools.Evaluation;

/// <summary>Asks Linux how much this process has read from storage, not counting the page cache.</summary>
internal static class DiskReads
{
    private const string Counters = "/proc/self/io";
    private const string Key = "read_bytes:";

    /// <summary>The bytes since the process began, or null on a system that does not tell.</summary>
    public static long? Bytes()
    {
        try
        {
            var line = File.ReadLines(Counters).FirstOrDefault(line => line.StartsWith(Key, StringComparison.Ordinal));
            return line is null ? null : long.Parse(line.AsSpan(Key.Length), CultureInfo.InvariantCulture);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
