using System.Diagnostics;

namespace Jag.Bench.Load;

/// <summary>Failures that give no sign: a node that falls silent, and a Redis that hangs and then is gone.</summary>
internal static class Outages
{
    private const double AllowedSeconds = 30;

    public static async Task RunAsync(Query[] queries, string manifest, WorkFolder work, Report report)
    {
        using var index = JagIndex.Open(manifest);
        using var cluster = new LocalCluster(manifest, replicas: 1, work);
        await cluster.StartAsync();

        var clock = Stopwatch.StartNew();
        cluster[2].Child.Signal("STOP");
        await cluster.UntilSpreadAsync(nodes: 2);
        double seconds = clock.Elapsed.TotalSeconds;
        report.Check(seconds <= AllowedSeconds, $"every shard was up {seconds:F1} s after a node froze");

        cluster[2].Child.Signal("CONT");
        await CheckExitAsync(cluster[2].Child, 1, "out of the cluster", "the node that woke");

        cluster.Redis.Signal("STOP");
        var reply = await cluster[0].SendAsync("search", queries[0].Body());
        report.Check(reply.IsOk && Reply.Equal(reply.Json, queries[0].Search(index)), "a search needs no Redis");
        cluster[1].Child.Signal("TERM");
        await CheckExitAsync(cluster[1].Child, 0, "Exiting after", "a node stopped while Redis hung");

        cluster.Redis.Dispose();
        cluster[0].Child.Signal("TERM");
        await CheckExitAsync(cluster[0].Child, 0, "Exiting after", "a node stopped while Redis was down");

        using var late = new ServerProcess(manifest, cluster.OptionsOf(0));
        await CheckExitAsync(late.Child, 1, "Could not connect to Redis", "a node started while Redis was down");

        async Task CheckExitAsync(ChildProcess child, int exitCode, string words, string who)
        {
            clock.Restart();
            int? actual = await child.ExitCodeAsync(TimeSpan.FromSeconds(AllowedSeconds));
            report.Check(
                actual == exitCode && child.HasPrinted(words),
                $"{who} exits with {exitCode} and '{words}': {actual}, after {clock.Elapsed.TotalSeconds:F1} s");
        }
    }
}
