using System.Diagnostics;
using System.Runtime;
using Jag.Tools.Queries;

namespace Jag.Tools.Evaluation;

/// <summary>How bands are timed.</summary>
/// <param name="Threads">How many threads search at once.</param>
/// <param name="Cold">Whether node pages are evicted before each search.</param>
/// <param name="WarmUp">Whether untimed searches come first.</param>
/// <param name="Passes">The least number of passes over a band.</param>
/// <param name="Time">The least time for which a band is timed.</param>
internal sealed record Timing(int Threads, bool Cold, bool WarmUp, int Passes, TimeSpan Time);

/// <summary>The timed searches of one band.</summary>
/// <param name="Results">The results of the first timed pass, in the band's order.</param>
/// <param name="Latencies">The microseconds that each search took, ascending.</param>
/// <param name="Elapsed">The time on the clock for all of them.</param>
/// <param name="DiskBytes">What the process read from storage meanwhile, where the system tells.</param>
internal sealed record TimedBand(SearchResult[] Results, List<double> Latencies, TimeSpan Elapsed, long? DiskBytes);

/// <summary>Times searches. Parsing a filter and evicting pages are outside the timing; binding is inside.</summary>
internal sealed class BandTimer(Searcher searcher, Timing timing)
{
    /// <summary>Long enough that starting the threads does not count, and short enough to keep few filters.</summary>
    private const int RunLength = 4_096;

    /// <summary>The runtime recompiles a method after 30 calls, and starts counting 100 ms after it compiled.</summary>
    private const int QuietRounds = 64;

    /// <summary>The runtime can pause for over 300 ms between one tier and the next.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(700);

    private static readonly TimeSpan LongestWarmUp = TimeSpan.FromSeconds(10);

    /// <summary>Searches until the runtime stops compiling. Bands take turns, so that all shape its profile.</summary>
    public void WarmUpCode(IReadOnlyList<Band> bands)
    {
        var start = Stopwatch.GetTimestamp();
        var (compiled, quietSince, quietFromRound) = (-1L, start, 0);
        for (var round = 0; timing.WarmUp; round++)
        {
            foreach (var band in bands)
            {
                var request = band.Questions[round % band.Questions.Count].Request;
                Time(request, searcher.Parse(request), out _);
                if (Stopwatch.GetElapsedTime(start) > LongestWarmUp)
                {
                    return;
                }
            }

            if (JitInfo.GetCompiledMethodCount() is var count && count != compiled)
            {
                (compiled, quietSince, quietFromRound) = (count, Stopwatch.GetTimestamp(), round);
            }
            else if (round - quietFromRound >= QuietRounds && Stopwatch.GetElapsedTime(quietSince) >= QuietTime)
            {
                return;
            }
        }
    }

    public TimedBand Time(Band band)
    {
        var results = new SearchResult[band.Questions.Count];
        if (timing is { WarmUp: true, Cold: false })
        {
            // The first pass brings pages into the cache, and the second maps those that came by prefetch.
            Run(band, passes: 2, results: null, latencies: []);
        }

        var latencies = new List<double>();
        var diskBefore = DiskReads.Bytes();
        var elapsed = Run(band, passes: 1, results, latencies);
        for (var done = 1; done < timing.Passes || elapsed < timing.Time;)
        {
            var wanted = Math.Max(timing.Passes - done, Math.Ceiling((timing.Time - elapsed) / elapsed * done));
            var passes = (int)Math.Clamp(wanted, 1, Math.Max(1, RunLength / results.Length));
            elapsed += Run(band, passes, results: null, latencies);
            done += passes;
        }

        var diskBytes = DiskReads.Bytes() - diskBefore;
        latencies.Sort();
        return new TimedBand(results, latencies, elapsed, diskBytes);
    }

    private TimeSpan Run(Band band, int passes, SearchResult[]? results, List<double> latencies)
    {
        var requests = Enumerable.Repeat(band.Questions, passes).SelectMany(all => all, (_, q) => q.Request).ToArray();
        var filters = Array.ConvertAll(requests, searcher.Parse);
        var micros = new double[requests.Length];
        var start = Stopwatch.GetTimestamp();
        Workers.Run(requests.Length, timing.Threads, i =>
        {
            micros[i] = Time(requests[i], filters[i], out var result);
            results?[i] = result;

            // What the search bound to its filter can go now, as it would in a server.
            filters[i] = Filter.All;
        });

        var elapsed = timing.Cold ? TimeSpan.FromMicroseconds(micros.Sum()) : Stopwatch.GetElapsedTime(start);
        latencies.AddRange(micros);
        return elapsed;
    }

    /// <summary>Returns the microseconds that one search took.</summary>
    private double Time(Request request, Filter filter, out SearchResult result)
    {
        if (timing.Cold)
        {
            searcher.Index.EvictNodePages();
        }

        var start = Stopwatch.GetTimestamp();
        result = searcher.Search(request, filter);
        return (Stopwatch.GetTimestamp() - start) * 1e6 / Stopwatch.Frequency;
    }
}
