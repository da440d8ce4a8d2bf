using System.Text.Json;

namespace Jag.Bench.Load;

/// <summary>Checks a cluster's answers, and times it against a single process.</summary>
internal static class FanOut
{
    private const int ExactPerBand = 10;

    public static async Task RunAsync(
        Query[] queries, string indexPath, string manifest, WorkFolder work, Report report)
    {
        using (var cluster = new LocalCluster(manifest, replicas: 1, work))
        {
            await cluster.StartAsync();
            using var single = JagIndex.Open(indexPath);
            await CheckExactAsync(cluster, queries, single, report);
            await CheckRecallAsync(cluster, queries, single, report);
            await TimeAsync("three nodes", cluster[0], queries, warmSeconds: 10);
        }

        foreach (var (name, path) in new[] { ("the shards in one process", manifest), ("one file", indexPath) })
        {
            using var server = await ServerProcess.StartAsync(path, "--quick-start");
            await TimeAsync(name, server, queries, warmSeconds: 6);
        }
    }

    private static async Task CheckExactAsync(LocalCluster cluster, Query[] queries, JagIndex single, Report report)
    {
        int asked = 0, wrong = 0, failed = 0;
        foreach (var query in queries.GroupBy(query => query.Band).SelectMany(band => band.Take(ExactPerBand)))
        {
            var reply = await cluster[asked++ % LocalCluster.Size].SendAsync("search", query.Body("exact"));
            if (!reply.IsOk)
            {
                failed++;
                Console.WriteLine($"{query.Band}: {reply.Status} after {reply.Milliseconds:N0} ms");
            }
            else if (!Reply.Equal(reply.Json, query.Search(single, SearchPlan.Exact)))
            {
                wrong++;
            }
        }

        report.Check(wrong + failed == 0, $"of {asked} exact answers {wrong} differ from one file's, {failed} failed");
    }

    private static async Task CheckRecallAsync(LocalCluster cluster, Query[] queries, JagIndex single, Report report)
    {
        var recalls = new List<(string Band, double Recall)>();
        foreach (var band in queries.GroupBy(query => query.Band))
        {
            byte[] body = JsonSerializer.SerializeToUtf8Bytes(band.Select(query => query.Request()));
            var reply = await cluster[recalls.Count % LocalCluster.Size].SendAsync("search/batch", body);
            var results = reply.Json.GetProperty("results");
            int found = band.Select((query, i) => CountFound(query, results[i], single)).Sum();
            recalls.Add((band.Key, (double)found / band.Sum(query => query.TrueDistances.Length)));
        }

        var (worst, least) = recalls.MinBy(band => band.Recall);
        report.Check(least >= 0.95, $"the lowest recall of {recalls.Count} bands is {least:F3}, in {worst}");
    }

    /// <summary>The distinct hits that pass the filter and are no farther than the last true neighbour.</summary>
    private static int CountFound(Query query, JsonElement result, JagIndex single)
    {
        double farthest = query.TrueDistances.LastOrDefault() + (single.Metric == Metric.Cosine ? 1e-5 : 0);
        var near = result.GetProperty("hits").EnumerateArray()
            .Where(hit => hit.GetProperty("distance").GetDouble() <= farthest)
            .Select(hit => hit.GetProperty("id").GetString()!);
        return (int)single.CountMatches(Filter.Ids(near) & (query.ParseFilter() ?? Filter.All));
    }

    private static async Task TimeAsync(string name, ServerProcess server, Query[] queries, int warmSeconds)
    {
        const int BatchSize = 100;
        byte[][] bodies = [.. queries.Select(query => query.Body())];
        var requests = queries.Select(query => query.Request()).Chunk(BatchSize).SkipLast(1);
        byte[][] batches = [.. requests.Select(batch => JsonSerializer.SerializeToUtf8Bytes(batch))];
        await server.SaturateAsync("search", bodies, connections: 8, warmSeconds);
        var alone = await server.SaturateAsync("search", bodies, connections: 1, seconds: 3);
        var busy = await server.SaturateAsync("search", bodies, connections: 16, seconds: 3);
        var batched = await server.SaturateAsync("search/batch", batches, connections: 4, seconds: 3);
        Console.WriteLine(
            $"{name}: median {alone.MedianMilliseconds:F2} ms on one connection; {busy.PerSecond:N0} searches a "
            + $"second on 16; {batched.PerSecond * BatchSize:N0} in batches of {BatchSize}");
    }
}
