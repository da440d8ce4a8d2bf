using System.Diagnostics;
using System.Text.Json;

namespace Jag.Bench.Load;

/// <summary>The same searches through the batch route and through the library, in turns, on every core.</summary>
internal static class BatchThroughput
{
    private const int BatchSize = 100;
    private const int Rounds = 5;
    private const double Seconds = 2;

    public static async Task RunAsync(Query[] queries, string indexPath, Report report)
    {
        var batches = queries.Chunk(BatchSize).Where(batch => batch.Length == BatchSize).ToArray();
        queries = [.. batches.SelectMany(batch => batch)];
        byte[][] bodies = [.. batches.Select(Body)];
        byte[][] singles = [.. queries.Select(query => query.Body())];
        Filter?[] prepared = [.. queries.Select(query => query.ParseFilter())];
        using var index = JagIndex.Open(indexPath);
        using var server = await ServerProcess.StartAsync(indexPath);

        int wrong = 0;
        foreach (var (batch, body) in batches.Zip(bodies))
        {
            var results = (await server.SendAsync("search/batch", body)).Json.GetProperty("results");
            wrong += batch.Where((query, i) => !Reply.Equal(results[i], query.Search(index))).Count();
        }

        report.Check(wrong == 0, $"{wrong} of {queries.Length:N0} answers differ from the library's");

        // Two more rounds warm both sides up, and are dropped.
        int cores = Environment.ProcessorCount;
        List<double> library = [], batched = [], single = [];
        for (int round = 0; round < 2 + Rounds; round++)
        {
            library.Add(SearchesPerSecond(queries.Length, i => index.Search(queries[i].Vector, Query.K, prepared[i])));
            batched.Add(BatchSize * (await server.SaturateAsync("search/batch", bodies, 2 * cores, Seconds)).PerSecond);
            single.Add((await server.SaturateAsync("search", singles, 8 * cores, Seconds)).PerSecond);
        }

        double best = Summarise("library, filters parsed beforehand", library);
        double share = Summarise($"batches of {BatchSize}", batched) / best;
        Summarise("one search a request", single);
        report.Check(share >= 0.6, $"the batch route reaches {share:P0} of the library");
    }

    private static byte[] Body(Query[] batch) =>
        JsonSerializer.SerializeToUtf8Bytes(new { searches = batch.Select(query => query.Request()) });

    private static double Summarise(string name, List<double> rounds)
    {
        var kept = rounds[^Rounds..];
        double median = Report.Percentile(kept, 0.5);
        Console.WriteLine($"{name}: {median:N0} searches a second ({kept.Min():N0} to {kept.Max():N0})");
        return median;
    }

    private static double SearchesPerSecond(int count, Action<int> search)
    {
        int done = 0;
        var clock = Stopwatch.StartNew();
        var threads = Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Thread(Work)).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        return done / clock.Elapsed.TotalSeconds;

        void Work()
        {
            while (clock.Elapsed.TotalSeconds < Seconds)
            {
                search(Interlocked.Increment(ref done) % count);
            }
        }
    }
}
