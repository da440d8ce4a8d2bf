using System.Diagnostics;
using System.Text.Json;

namespace Jag.Bench.Load;

/// <summary>Three server processes and a Redis of their own, all on loopback.</summary>
internal sealed class LocalCluster : IDisposable
{
    public const int Size = 3;

    private readonly int _redisPort = ChildProcess.FreePort();
    private readonly int[] _siloPorts = new int[Size];
    private readonly ServerProcess?[] _nodes = new ServerProcess?[Size];
    private readonly string _manifest;
    private readonly int _replicas;

    public LocalCluster(string manifest, int replicas, WorkFolder work)
    {
        (_manifest, _replicas) = (manifest, replicas);
        Redis = new ChildProcess(
            "redis-server", ["--bind", "127.0.0.1", "--port", $"{_redisPort}", "--save", "", "--dir", work.Root]);
    }

    public ChildProcess Redis { get; }

    public ServerProcess this[int node] => _nodes[node]!;

    public async Task StartAsync()
    {
        await Redis.WaitForOutputAsync("Ready to accept connections");
        for (int node = 0; node < Size; node++)
        {
            _siloPorts[node] = ChildProcess.FreePort();
            await StartNodeAsync(node);
        }

        await UntilSpreadAsync(Size);
    }

    /// <summary>The files are taken as verified, so that the times are the cluster's and not the disk's.</summary>
    public string[] OptionsOf(int node) =>
    [
        "--cluster",
        "--quick-start",
        $"--redis=127.0.0.1:{_redisPort}",
        $"--silo-port={_siloPorts[node]}",
        $"--replicas={_replicas}",
    ];

    public async Task StartNodeAsync(int node) =>
        _nodes[node] = await ServerProcess.StartAsync(_manifest, OptionsOf(node));

    public void Kill(int node) => _nodes[node]?.Dispose();

    /// <summary>Waits until this many nodes are members, and every replica is up on one of them, evenly.</summary>
    public async Task UntilSpreadAsync(int nodes)
    {
        var clock = Stopwatch.StartNew();
        while (await this[0].SendAsync("/cluster") is var reply && !IsSpread(reply.Json, nodes))
        {
            await Task.Delay(clock.Elapsed.TotalSeconds < 90 ? 200 : throw new TimeoutException($"{reply.Json}"));
        }
    }

    public void Dispose()
    {
        Array.ForEach(_nodes, node => node?.Dispose());
        Redis.Dispose();
    }

    private static bool IsSpread(JsonElement status, int nodes)
    {
        var shards = status.GetProperty("shards").EnumerateObject().Single().Value.Deserialize<string?[][]>()!;
        string?[] homes = [.. shards.SelectMany(replicas => replicas)];
        int[] loads = [.. status.GetProperty("nodes").EnumerateArray().Select(node => homes.Count(node.GetString()))];
        return loads.Length == nodes && loads.Sum() == homes.Length && loads.Max() - loads.Min() <= 1;
    }
}
