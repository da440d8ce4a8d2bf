using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace Jag.Server.Cluster;

/// <summary>
/// Says on which silo each replica belongs. Orleans' stock strategies balance many small grains by chance; a few
/// large shards need an exact share each, and replicas on different nodes.
/// </summary>
internal sealed class ShardLayout
{
    private readonly ConcurrentDictionary<ShardKey, (string[] Nodes, int[,] Homes)> _layouts = new();

    public SiloAddress HomeOf(ShardKey key, IEnumerable<SiloAddress> silos)
    {
        // By endpoint and not by generation, so that a restarted node gets back the shards in its page cache.
        var sorted = silos.OrderBy(silo => silo.Endpoint.ToString(), StringComparer.Ordinal).ToArray();
        string[] nodes = [.. sorted.Select(silo => silo.Endpoint.ToString())];
        var index = key with { Shard = 0, Replica = 0 };
        if (!_layouts.TryGetValue(index, out var layout) || !layout.Nodes.SequenceEqual(nodes))
        {
            _layouts[index] = layout = (nodes, Assign(key.Index, key.Shards, key.Replicas, nodes));
        }

        return sorted[layout.Homes[key.Shard, key.Replica]];
    }

    /// <summary>
    /// Rendezvous hashing with bounded loads: each shard ranks the nodes by a hash, and takes the first that have
    /// room. When a node comes or goes, most shards stay where their pages are cached.
    /// </summary>
    /// <returns>For each shard and replica, a position in <paramref name="nodes"/>.</returns>
    public static int[,] Assign(string index, int shards, int replicas, IReadOnlyList<string> nodes)
    {
        var (share, spare) = Math.DivRem(shards * replicas, nodes.Count);
        var room = new int[nodes.Count];
        foreach (var (place, node) in Ranked(-1).Index())
        {
            room[node] = share + (place < spare ? 1 : 0);
        }

        var homes = new int[shards, replicas];
        for (int shard = 0; shard < shards; shard++)
        {
            // A node with room for all the shards that are left must take each of them, so it goes first.
            int left = shards - shard;
            int[] chosen = [.. Ranked(shard).Where(node => room[node] > 0).OrderBy(node => room[node] < left)];
            for (int replica = 0; replica < replicas; replica++)
            {
                int home = replicas < nodes.Count ? chosen[replica] : ((shard * replicas) + replica) % nodes.Count;
                room[home]--;
                homes[shard, replica] = home;
            }
        }

        return homes;

        IEnumerable<int> Ranked(int shard) =>
            Enumerable.Range(0, nodes.Count).OrderBy(node => Rank(index, shard, nodes[node]));
    }

    private static ulong Rank(string index, int shard, string node) =>
        XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{index}/{node}"), seed: shard);
}

/// <summary>Hands the layout to Orleans, which does the placing.</summary>
internal sealed class ShardDirector(ShardLayout layout) : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var key = ShardKey.Parse(target.GrainIdentity.Key.ToString());
        return Task.FromResult(layout.HomeOf(key, context.GetCompatibleSilos(target)));
    }
}

[GenerateSerializer]
[Immutable]
internal sealed class ShardPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class ShardPlacementAttribute() : PlacementAttribute(new ShardPlacement());
