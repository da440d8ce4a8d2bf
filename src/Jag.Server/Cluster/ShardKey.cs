using System.Globalization;

namespace Jag.Server.Cluster;

/// <summary>Names one replica of one shard. It holds the counts too, so that placement needs nothing else.</summary>
internal readonly record struct ShardKey(string Index, int Shard, int Shards, int Replica, int Replicas)
{
    public static ShardKey Parse(string key)
    {
        string[] parts = key.Split('/', 5);
        return new(parts[4], Number(0), Number(1), Number(2), Number(3));

        int Number(int part) => int.Parse(parts[part], CultureInfo.InvariantCulture);
    }

    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{Shard}/{Shards}/{Replica}/{Replicas}/{Index}");
}
