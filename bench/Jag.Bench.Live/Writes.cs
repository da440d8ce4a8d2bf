using System.Diagnostics;

namespace Jag.Bench.Live;

/// <summary>What one write costs, what churn leaves on the disk, and how long recovery takes.</summary>
internal static class Writes
{
    private const int Batches = 14, SingleRows = 1_000, ChurnIds = 1_000, ChurnWrites = 100_000, ChurnTasks = 16;

    public static async Task RunAsync(Rows data)
    {
        // The first round also compiles the code, so it is done again.
        foreach (var (round, isSearched) in ((bool[])[true, false, true]).Index())
        {
            using var writer = data.Create($"writes-{round}.jag");
            writer.Upsert("first", data.All[0].Vector);
            KeepSearching(writer, isSearched);
            Console.WriteLine(isSearched ? "While the index is being searched:" : "While nobody searches:");
            foreach (string kind in (string[])["new", "replacing"])
            {
                var times = new Times();
                double started = Times.ProcessSeconds;
                foreach (var rows in data.All.Chunk(Rows.BatchRows).Take(Batches))
                {
                    times.Measure(() => writer.Write(Rows.BatchOf(rows)));
                    KeepSearching(writer, isSearched);
                }

                double all = 1_000 * (Times.ProcessSeconds - started) / times.Count;
                Console.WriteLine($"  {Rows.BatchRows:N0} {kind} rows: {times}; all threads, {all:0} a batch");
                await writer.WaitForMergesAsync();
            }

            SingleRowsBesideFlushes(data, writer, isSearched);
        }

        Recover(data);
    }

    public static async Task ChurnAsync(Rows data)
    {
        using var writer = data.Create("churn.jag");
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = ChurnTasks };
        await Parallel.ForAsync(0, ChurnWrites, atOnce, UpsertAsync);
        await writer.WaitForMergesAsync();
        using var fresh = data.Build(data.All.Take(ChurnIds));
        Console.WriteLine(
            $"After {ChurnWrites:N0} upserts of one row to {ChurnIds:N0} ids, the folder is "
            + $"{(double)Rows.BytesIn(data.PathOf("churn.jag")) / fresh.Info.FileBytes:0.00} times a fresh build");

        async ValueTask UpsertAsync(int number, CancellationToken cancellation) =>
            await writer.WriteAsync(Rows.BatchOf([data.All[number % ChurnIds]]), cancellation);
    }

    /// <summary>Runs in a process of its own, so that the time includes compiling the code.</summary>
    public static void Open(string path)
    {
        var times = new Times();
        IndexWriter? writer = null;
        times.Measure(() => writer = IndexWriter.Open(path));
        var first = Times.Of([writer!.Index], index => index.Search(index.Read().First().Vector.Span, 10));
        Console.WriteLine(
            $"Opening after a kill, with {writer.Index.Info.Live!.LogRows:N0} rows in the log: "
            + $"{times.Wall(0):0} ms; on the processor {times.Cpu(0):0}\n"
            + $"  and then to the first answer: {first.Wall(0):0} ms; on the processor {first.Cpu(0):0}");
        writer.Dispose();
    }

    private static void KeepSearching(IndexWriter writer, bool isSearched) => _ = isSearched ? writer.Index.Count : 0;

    /// <summary>The two take turns, since a disk's speed varies from minute to minute.</summary>
    private static void SingleRowsBesideFlushes(Rows data, IndexWriter writer, bool isSearched)
    {
        using var file = File.OpenHandle(data.PathOf("flush"), FileMode.Create, FileAccess.Write);
        byte[] bytes = new byte[2_048];
        Times single = new(), bare = new();
        foreach (var (number, row) in data.All.Take(SingleRows).Index())
        {
            KeepSearching(writer, isSearched);
            single.Measure(() => writer.Upsert(row.Id, row.Vector, row.Fields));
            bare.Measure(() =>
            {
                RandomAccess.Write(file, bytes, (long)number * bytes.Length);
                RandomAccess.FlushToDisk(file);
            });
        }

        Console.WriteLine($"  One row: {single}\n  A bare append and flush of 2 KiB: {bare}");
    }

    /// <summary>Leaves the longest log that a writer allows, by one that flushes only when it must.</summary>
    private static void Recover(Rows data)
    {
        data.Create("killed.jag").Dispose();
        var options = new WriterOptions { InBackground = false };
        using (var writer = IndexWriter.Open(data.PathOf("killed.jag"), options))
        {
            foreach (var rows in data.All.Chunk(Rows.BatchRows).TakeWhile(_ => !writer.IsBehind))
            {
                writer.Write(Rows.BatchOf(rows));
            }
        }

        using var process = Process.Start(Environment.ProcessPath!, ["open", data.PathOf("killed.jag")]);
        process.WaitForExit();
    }
}
