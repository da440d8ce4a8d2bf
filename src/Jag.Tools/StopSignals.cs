using System.Runtime.InteropServices;

namespace Jag.Tools;

/// <summary>Turns the first Ctrl-C or SIGTERM into cancellation. A second one ends the process at once.</summary>
internal sealed class StopSignals : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration _interrupt;
    private readonly PosixSignalRegistration _terminate;

    public StopSignals()
    {
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle);
        _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle);
    }

    public CancellationToken Token => _source.Token;

    /// <summary>The exit code that tells which signal came.</summary>
    public int ExitCode { get; private set; } = Tools.ExitCode.Interrupted;

    /// <summary>The source is left to the collector, because a handler may still be running.</summary>
    public void Dispose()
    {
        _interrupt.Dispose();
        _terminate.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        if (_source.IsCancellationRequested)
        {
            return;
        }

        context.Cancel = true;
        ExitCode = context.Signal == PosixSignal.SIGTERM ? Tools.ExitCode.Terminated : Tools.ExitCode.Interrupted;
        _source.Cancel();
    }
}
