namespace Jag.Storage;

/// <summary>Keeps a file mapped until it is disposed. Do not copy it.</summary>
internal struct Lease(LeaseCounter counter, int slot) : IDisposable
{
    private LeaseCounter? _counter = counter;

    public void Dispose()
    {
        _counter?.Exit(slot);
        _counter = null;
    }
}
