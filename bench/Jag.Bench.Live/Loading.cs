using System.Diagnostics;
using System.Globalization;

namespace Jag.Bench.Live;

/// <summary>
/// The cost of loading every row in batches, and what the merges of a load do to searches and memory.
/// </summary>
internal static class Loading
{
    private const int RestingSearches = 20_000;

    public static async Task RunAsync(Rows data)
    {
        // The first build also compiles the code, so a small one goes before.
        data.Build(data.All.Take(3_000)).Dispose();
        double started = Times.ProcessSeconds;
        using var fresh = data.Build(data.All);
        double build = Times.ProcessSeconds - started;

        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
        long before = PrivateBytes(), peak = before;
        using var watch = new Timer(_ => peak = Math.Max(peak, PrivateBytes()), null, 0, 100);
        started = Times.ProcessSeconds;
        using var writer = data.Create("load.jag");
        Rows.Upsert(writer, data.All);
        await writer.WaitForMergesAsync();
        double load = Times.ProcessSeconds - started;
        double size = (double)Rows.BytesIn(data.PathOf("load.jag")) / fresh.Info.FileBytes;
        Console.WriteLine(
            $"""
            Processor time: {build:0.0} s to build, and {load:0.0} s to load until at rest, or {load / build:0.00} times
            Private memory rose by {(peak - before) >> 20} MiB; the budget is {new WriterOptions().MemoryBytes >> 20}
            The folder is {size:0.00} times a fresh build
            """);

        await SearchWhileMergingAsync(data, writer);
    }

    private static async Task SearchWhileMergingAsync(Rows data, IndexWriter writer)
    {
        Search("warming up", times => times.Count < RestingSearches);
        Search("at rest", times => times.Count < RestingSearches);
        var writing = Task.Run(() => Rows.Upsert(writer, data.All.Take(data.All.Count / 4)));
        Search("while a quarter of the rows are replaced", _ => !writing.IsCompleted);
        await writing;
        var merging = writer.WaitForMergesAsync();
        Search("while the merges that follow run", _ => !merging.IsCompleted);
        await merging;
        Search("at rest again", times => times.Count < RestingSearches);

        void Search(string when, Func<Times, bool> goesOn)
        {
            var (times, paused, clock) = (new Times(), GC.GetTotalPauseDuration(), Stopwatch.StartNew());
            do
            {
                times.Measure(() => data.Queries[times.Count % data.Queries.Length].Search(writer.Index));
            }
            while (goesOn(times));

            double pauses = (GC.GetTotalPauseDuration() - paused) / clock.Elapsed;
            Console.WriteLine($"{times.Count:N0} searches {when}: {times}; the collector took {pauses:P1}");
        }
    }

    private static long PrivateBytes()
    {
        const string Name = "RssAnon:";
        return OperatingSystem.IsLinux()
            ? File.ReadLines("/proc/self/status").Where(line => line.StartsWith(Name, StringComparison.Ordinal))
                .Sum(line => 1_024 * long.Parse(line[Name.Length..^"kB".Length], CultureInfo.InvariantCulture))
            : Environment.WorkingSet;
    }
}
