namespace Jag.Server.Tests.Support;

/// <summary>One server with small limits, shared by the tests of a class that change nothing.</summary>
public sealed class ShopServer : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();

    internal RunningServer Running { get; private set; } = null!;

    public async Task InitializeAsync() => Running = await RunningServer.StartAsync(
        RunningServer.Options(Shop.Publish(_folder.Path)) with
        {
            MaxBodyBytes = 1 << 20,
            MaxBatch = 200,
            MaxK = 1_000,
        });

    public async Task DisposeAsync() => await Running.DisposeAsync();

    public void Dispose() => _folder.Dispose();
}
