using System.Diagnostics;

namespace Jag.Server.Execution;

/// <summary>The time that a request has left. Its token also fires when the client leaves.</summary>
internal sealed class Deadline : IDisposable
{
    private readonly CancellationTokenSource _source;
    private readonly TimeSpan _allowed;
    private readonly long _started = Stopwatch.GetTimestamp();

    public Deadline(TimeSpan allowed, CancellationToken abandoned)
    {
        _allowed = allowed;
        _source = CancellationTokenSource.CreateLinkedTokenSource(abandoned);
        _source.CancelAfter(allowed);
        Token = _source.Token;
    }

    public CancellationToken Token { get; }

    public TimeSpan Remaining => TimeSpan.FromTicks(Math.Max(0, (_allowed - Stopwatch.GetElapsedTime(_started)).Ticks));

    /// <summary>Whether over half the time is gone, so that work begun now might be wasted.</summary>
    public bool IsTooLateToStart => Remaining < _allowed / 2;

    /// <summary>Stops whatever work is still running, as when one search of a batch has failed.</summary>
    public void Dispose()
    {
        _source.Cancel();
        _source.Dispose();
    }
}
