namespace Jag.Bench.Peers;

/// <summary>How many times the best peer's speed Jag aims at, by data set.</summary>
internal static class Targets
{
    public const double TwoThreads = 1.8;

    public static Dictionary<string, (double Unfiltered, double Filtered)> Warm { get; } = new()
    {
        ["photos"] = (2, 5),
        ["packages"] = (1.5, 3),
    };

    public static Dictionary<string, (double Unfiltered, double Filtered)> Cold { get; } = new()
    {
        ["photos"] = (5, 5),
    };
}
