using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Jag.Server.Tests.Support;

/// <summary>The real server on a loopback port, with a client and its log.</summary>
internal sealed class RunningServer : IAsyncDisposable
{
    public const string Search = "/indexes/shop/search";

    private readonly LogLines _log = new();
    private bool _disposed;

    public RunningServer(ServerOptions options) => Server = JagServer.Create(options with { Log = _log });

    public JagServer Server { get; }

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public string Log => string.Join('\n', _log.Lines);

    /// <summary>A long deadline, so that a busy machine fails no test.</summary>
    public static ServerOptions Options(params string[] paths) => new()
    {
        Paths = paths,
        Urls = "http://127.0.0.1:0",
        PollInterval = TimeSpan.FromMilliseconds(20),
        Deadline = TimeSpan.FromMinutes(1),
    };

    public static async Task<RunningServer> StartAsync(ServerOptions options)
    {
        var running = new RunningServer(options);
        try
        {
            await running.Server.StartAsync(CancellationToken.None);
            return running;
        }
        catch
        {
            await running.Server.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits for a condition. The limit only keeps a failing test from hanging.</summary>
    public static async Task UntilAsync(Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(20))
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(1), "The condition never held.");
        }
    }

    public static Task UntilAsync(Func<bool> condition) => UntilAsync(() => Task.FromResult(condition()));

    public T Service<T>()
        where T : notnull => Server.Services.GetRequiredService<T>();

    /// <summary>The address of a route, exactly as written.</summary>
    public Uri Address(string route) =>
        new(Server.Urls[0] + route, new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });

    public Task<Reply> GetAsync(string route) => SendAsync(new HttpRequestMessage(HttpMethod.Get, Address(route)));

    /// <summary>Posts a string as it is, and anything else as JSON.</summary>
    public Task<Reply> PostAsync(string route, object body, CancellationToken cancellation = default)
    {
        string json = body as string ?? JsonSerializer.Serialize(body);
        var content = new StringContent(json, Encoding.UTF8, "application/json");
        return SendAsync(new HttpRequestMessage(HttpMethod.Post, Address(route)) { Content = content }, cancellation);
    }

    public Task<Reply> SearchAsync(object body) => PostAsync(Search, body);

    /// <summary>The edition that answers a search of every row. It fails if the hits mix two.</summary>
    public async Task<int> EditionAsync()
    {
        var reply = await SearchAsync(new { vector = Shop.Origin, k = Shop.Rows, select = new[] { "edition" } });
        Assert.Equal(Enumerable.Range(0, Shop.Rows), reply.Rows);
        return Assert.Single(
            reply.Hits.Select(hit => hit.GetProperty("fields").GetProperty("edition").GetInt32()).Distinct());
    }

    public async Task<Reply> SendAsync(HttpRequestMessage request, CancellationToken cancellation = default)
    {
        var response = await Client.SendAsync(request, cancellation);
        return new Reply(response, await response.Content.ReadAsStringAsync(cancellation));
    }

    public async ValueTask DisposeAsync()
    {
        if (!_disposed)
        {
            _disposed = true;
            Client.Dispose();
            await Server.StopAsync();
            await Server.DisposeAsync();
        }
    }

    private sealed class LogLines : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = new();

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel level, EventId id, TState state, Exception? exception, Func<TState, Exception?, string> format) =>
            Lines.Enqueue($"{level}: {format(state, exception)} {exception}");

        public void Dispose()
        {
        }
    }
}
