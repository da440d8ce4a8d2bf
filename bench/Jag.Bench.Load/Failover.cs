using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;

namespace Jag.Bench.Load;

/// <summary>Kills one node of three under load and starts it again: with one replica, then with two.</summary>
internal sealed class Failover(LocalCluster cluster, (byte[] Body, IReadOnlyList<Hit> Hits)[] searches)
{
    private const int Victim = LocalCluster.Size - 1;
    private const int Connections = 8;
    private const int MaxRequestsPerConnection = 10_000;
    private const double AllowedSeconds = 30;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(40);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly ConcurrentQueue<Outcome> _outcomes = new();
    private volatile int _nodesInUse = LocalCluster.Size;
    private volatile bool _finished;

    private double Now => _clock.Elapsed.TotalSeconds;

    public static async Task RunAsync(Query[] queries, string manifest, WorkFolder work, Report report)
    {
        using var index = JagIndex.Open(manifest);
        var searches = queries.Take(1_000).Select(query => (query.Body(), query.Search(index))).ToArray();
        for (int replicas = 1; replicas <= 2; replicas++)
        {
            Console.WriteLine($"--replicas {replicas}");
            using var cluster = new LocalCluster(manifest, replicas, work);
            await cluster.StartAsync();
            await new Failover(cluster, searches).RunAsync(report);
        }
    }

    private async Task RunAsync(Report report)
    {
        var load = Task.WhenAll(Enumerable.Range(0, Connections).Select(SendAsync));
        await Task.Delay(2_000);

        // As a load balancer would, the clients leave the node. Its shards stay busy with the others' calls.
        _nodesInUse = Victim;
        await Task.Delay(500);
        double killed = Now;
        cluster.Kill(Victim);
        await cluster.UntilSpreadAsync(LocalCluster.Size - 1);
        double moved = Now;
        await Task.Delay(2_000);

        double restarted = Now;
        await cluster.StartNodeAsync(Victim);
        _nodesInUse = LocalCluster.Size;
        await cluster.UntilSpreadAsync(LocalCluster.Size);
        double rejoined = Now;
        await Task.Delay(2_000);
        _finished = true;
        await load;

        var errors = _outcomes.Where(outcome => outcome.Status != HttpStatusCode.OK).ToList();
        int wrong = _outcomes.Count(outcome => outcome.IsWrong);
        int late = errors.Count(outcome => outcome.Sent > moved);
        Console.WriteLine($"statuses: {string.Join(", ", _outcomes.CountBy(outcome => (int)outcome.Status))}");
        Console.WriteLine($"the longest wait was {_outcomes.Max(outcome => outcome.Seconds):F1} s");
        report.Check(wrong == 0, $"{wrong} of {_outcomes.Count:N0} answers were wrong or short");
        report.Check(moved - killed <= AllowedSeconds, $"every shard was up {moved - killed:F1} s after the kill");
        report.Check(
            rejoined - restarted <= AllowedSeconds,
            $"the node had its share {rejoined - restarted:F1} s after its start");
        report.Check(
            late == 0 && _outcomes.Any(outcome => outcome.Sent > rejoined),
            $"{late} requests failed once the shards were up, the rejoining included");
    }

    private async Task SendAsync(int connection)
    {
        for (int i = 0; i < MaxRequestsPerConnection && !_finished; i++)
        {
            var (body, hits) = searches[((i * Connections) + connection) % searches.Length];
            double sent = Now;
            var reply = await cluster[(i + connection) % _nodesInUse].SendAsync("search", body);
            _outcomes.Enqueue(new(sent, Now - sent, reply.Status, reply.IsOk && !Reply.Equal(reply.Json, hits)));
            await Task.Delay(Pause);
        }
    }

    private sealed record Outcome(double Sent, double Seconds, HttpStatusCode Status, bool IsWrong);
}
