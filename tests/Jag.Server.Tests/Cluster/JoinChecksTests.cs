using System.Net.Sockets;
using Jag.Server.Cluster;

namespace Jag.Server.Tests.Cluster;

public sealed class JoinChecksTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_second_node_on_the_same_silo_port_is_refused()
    {
        var node = Node();
        await using var first = await StartAsync(node);

        var failure = await Assert.ThrowsAsync<IOException>(() => StartAsync(node));

        Assert.Contains($"{node.Silo}", failure.Message);
        Assert.Contains("--silo-port", failure.Message);
    }

    [Theory]
    [InlineData("connectRetry=1")]
    [InlineData("connectRetry=1,abortConnect=false")]
    public async Task A_Redis_that_is_down_is_named_without_its_password(string settings)
    {
        using var closed = Reserve();
        var node = Node() with { Redis = $"{closed.LocalEndPoint},password=s3cret,connectTimeout=100,{settings}" };

        var failure = await Assert.ThrowsAsync<IOException>(() => StartAsync(node));

        Assert.Contains($"Redis at {closed.LocalEndPoint}.", failure.Message);
        Assert.DoesNotContain("s3cret", failure.Message);
    }

    [Fact]
    public async Task A_node_that_waits_for_the_first_one_says_so_and_can_be_stopped()
    {
        using var closed = Reserve();
        using var stop = new CancellationTokenSource();
        var node = Node() with { PrimaryPort = ((IPEndPoint)closed.LocalEndPoint!).Port };
        await using var server = new RunningServer(RunningServer.Options(_folder.Path) with { Cluster = node });

        var start = server.Server.StartAsync(stop.Token);
        await RunningServer.UntilAsync(() => server.Log.Contains("Connection attempt", StringComparison.Ordinal));
        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => start);
        Assert.Contains($"the first node, at {closed.LocalEndPoint}", server.Log);
    }

    /// <summary>A port that is ours, and refuses connections.</summary>
    private static Socket Reserve()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }

    private static ClusterSettings Node()
    {
        using var free = Reserve();
        var silo = (IPEndPoint)free.LocalEndPoint!;
        return new ClusterSettings { Silo = silo, PrimaryPort = silo.Port };
    }

    private Task<RunningServer> StartAsync(ClusterSettings node) =>
        RunningServer.StartAsync(RunningServer.Options(_folder.Path) with { Cluster = node });
}
