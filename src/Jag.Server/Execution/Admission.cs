namespace Jag.Server.Execution;

/// <summary>Bounds the requests in progress. It is asked before a body is read, so refusing costs little.</summary>
internal sealed class Admission
{
    private readonly int _limit;
    private int _admitted;

    public Admission(ServerOptions options, ServerMetrics metrics)
    {
        _limit = options.Threads + options.Queue;
        metrics.Observe("jag.server.admitted", "{request}", "Requests that are running or waiting.", () => Admitted);
    }

    public int Admitted => Volatile.Read(ref _admitted);

    /// <summary>Takes a place, which the caller gives back with <see cref="Leave"/>.</summary>
    public bool TryEnter()
    {
        if (Interlocked.Increment(ref _admitted) <= _limit)
        {
            return true;
        }

        Leave();
        return false;
    }

    public void Leave() => Interlocked.Decrement(ref _admitted);
}
