using System.Net;
using System.Net.Sockets;
using StackExchange.Redis;

namespace Jag.Server.Cluster;

/// <summary>Finds the usual mistakes before a silo starts, since Orleans misses one and buries the other.</summary>
internal static class JoinChecks
{
    /// <exception cref="IOException">The silo port is taken, or Redis does not answer.</exception>
    public static async Task RunAsync(ClusterSettings settings, CancellationToken cancellation)
    {
        RequireFree(settings.Silo);
        if (settings.ParseRedis() is { } redis)
        {
            await RequireReachableAsync(redis, cancellation);
        }
    }

    /// <summary>Orleans lets two silos listen on one port, and each then gets some of the other's calls.</summary>
    private static void RequireFree(IPEndPoint silo)
    {
        try
        {
            using var probe = new Socket(silo.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            probe.Bind(silo);
        }
        catch (SocketException exception)
        {
            throw new IOException(
                $"This node cannot listen for the others at {silo}: {exception.Message}. Each node needs a "
                + "--silo-port of its own, on a --silo-address of its machine.",
                exception);
        }
    }

    private static async Task RequireReachableAsync(ConfigurationOptions redis, CancellationToken cancellation)
    {
        // A connection string may turn this off, and connecting would then succeed without a server.
        redis.AbortOnConnectFail = true;
        try
        {
            await using var connection = await ConnectionMultiplexer.ConnectAsync(redis).WaitAsync(cancellation);
        }
        catch (RedisConnectionException exception)
        {
            // Only the addresses are shown, because the connection string may hold a password.
            string addresses = string.Join(", ", redis.EndPoints.Select(EndPointCollection.ToString));
            throw new IOException(
                $"Could not connect to Redis at {addresses}. Check that it is running, and the address, password and "
                + $"TLS setting in --redis or {ClusterSettings.RedisVariable}.",
                exception);
        }
    }
}
