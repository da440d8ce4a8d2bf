using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Jag.Server.Cluster;

/// <summary>
/// Stops the server when its silo cannot go on, as when the others have declared it dead. Orleans would abort the
/// process with a stack trace, in the middle of its answers.
/// </summary>
internal sealed class Expulsion(IHostApplicationLifetime lifetime, ILogger<Expulsion> logger) : IFatalErrorHandler
{
    private volatile bool _hasHappened;

    public void ThrowIfHappened()
    {
        if (_hasHappened)
        {
            throw new IOException("This node is out of the cluster, and must be started again. Its log has the cause.");
        }
    }

    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        logger.Expelled(context, exception);
        _hasHappened = true;
        lifetime.StopApplication();
    }
}
