using Microsoft.Extensions.Logging;
using static Jag.Server.Tests.Support.RunningServer;

namespace Jag.Server.Tests;

/// <summary>A server stops whatever hangs. The waits here only keep a failing test from hanging too.</summary>
public sealed class StopTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_start_that_hangs_is_abandoned()
    {
        using var stall = new Stall("Verifying");
        using var stop = new CancellationTokenSource();
        await using var server = JagServer.Create(
            Options(Shop.Publish(_folder.Path)) with { Log = stall, StopTimeout = TimeSpan.FromMilliseconds(100) });
        var run = server.RunAsync(stop.Token);
        await stall.Reached.Task.WaitAsync(Patience);

        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run.WaitAsync(Patience));
    }

    /// <summary>Stands in for a stalled disk: until it is disposed, it holds the thread that logs a word.</summary>
    private sealed class Stall(string word) : ILoggerProvider, ILogger
    {
        private readonly TaskCompletionSource _released = new();

        public TaskCompletionSource Reached { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel level, EventId id, TState state, Exception? exception, Func<TState, Exception?, string> format)
        {
            if (format(state, exception).Contains(word, StringComparison.Ordinal))
            {
                Reached.TrySetResult();
                _released.Task.Wait();
            }
        }

        public void Dispose() => _released.TrySetResult();
    }
}
