using System.Diagnostics.Metrics;

namespace Jag.Server.Tests.Support;

/// <summary>Stands in for a stalled disk: until opened, it holds each search's thread as the search ends.</summary>
internal sealed class SearchGate : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly TaskCompletionSource _open = new();
    private int _searches;
    private int _onThreadPool;

    public SearchGate()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Name == "jag.search.duration")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<double>((_, _, _, _) =>
        {
            Interlocked.Add(ref _onThreadPool, Thread.CurrentThread.IsThreadPoolThread ? 1 : 0);
            Interlocked.Increment(ref _searches);
            _open.Task.Wait();
        });
        _listener.Start();
    }

    /// <summary>How many searches the library has run.</summary>
    public int Searches => Volatile.Read(ref _searches);

    public int SearchesOnThreadPool => Volatile.Read(ref _onThreadPool);

    public void Open() => _open.TrySetResult();

    public void Dispose()
    {
        Open();
        _listener.Dispose();
    }
}
