using Jag.Server.Cluster;

namespace Jag.Server.Tests.Cluster;

public sealed class ShardLayoutTests
{
    [Fact]
    public void Every_node_gets_its_share_and_no_node_two_replicas_of_a_shard()
    {
        var cases =
            from shards in Enumerable.Range(1, 24)
            from nodes in Enumerable.Range(1, 9)
            from replicas in Enumerable.Range(1, 3)
            select (shards, nodes, replicas);
        foreach (var (shards, nodes, replicas) in cases)
        {
            int[] homes = [.. ShardLayout.Assign("shop", shards, replicas, Nodes(nodes)).Cast<int>()];

            int[] loads = [.. Enumerable.Range(0, nodes).Select(node => homes.Count(home => home == node))];
            Assert.True(loads.Max() - loads.Min() <= 1, $"{(shards, nodes, replicas)}: {string.Join(' ', loads)}");
            int copies = Math.Min(replicas, nodes);
            Assert.All(homes.Chunk(replicas), shard => Assert.Equal(copies, shard.Distinct().Count()));
        }
    }

    [Fact]
    public void When_a_node_leaves_most_shards_stay()
    {
        var before = ShardLayout.Assign("shop", 200, 1, Nodes(10)).Cast<int>();
        var after = ShardLayout.Assign("shop", 200, 1, Nodes(9)).Cast<int>();

        // The node's own 20 must move. Dealing the shards out in turn would move 180.
        Assert.InRange(before.Zip(after).Count(homes => homes.First != homes.Second), 20, 50);
    }

    private static string[] Nodes(int count) => [.. Enumerable.Range(1, count).Select(node => $"node-{node}")];
}
