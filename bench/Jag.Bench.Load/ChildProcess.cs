using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Jag.Bench.Load;

/// <summary>A process that this run started, and kills when it is done with it.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly ConcurrentQueue<string?> _output = new();
    private bool _disposed;

    public ChildProcess(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("JAG_API_KEY");
        start.Environment.Remove("JAG_REDIS");
        Process = Process.Start(start)!;
        Process.OutputDataReceived += (_, line) => _output.Enqueue(line.Data);
        Process.ErrorDataReceived += (_, line) => _output.Enqueue(line.Data);
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public bool HasPrinted(string text) => _output.Any(line => line?.Contains(text) == true);

    /// <summary>Sends a signal, named as for <c>kill</c>.</summary>
    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Process.Id}"]);
        kill.WaitForExit();
    }

    /// <summary>Null if the process still runs after this time.</summary>
    public async Task<int?> ExitCodeAsync(TimeSpan patience)
    {
        using var giveUp = new CancellationTokenSource(patience);
        await Process.WaitForExitAsync(giveUp.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Process.HasExited ? Process.ExitCode : null;
    }

    /// <summary>Waits for the process to print something, such as that it is listening.</summary>
    public async Task WaitForOutputAsync(string text)
    {
        for (var clock = Stopwatch.StartNew(); !HasPrinted(text); await Task.Delay(50))
        {
            if (Process.HasExited || clock.Elapsed > TimeSpan.FromMinutes(5))
            {
                throw new IOException($"No '{text}' came:\n{string.Join('\n', _output.TakeLast(20))}");
            }
        }
    }

    /// <summary>Sends SIGKILL, so the process has no chance to say goodbye.</summary>
    public void Dispose()
    {
        if (!_disposed)
        {
            _disposed = true;
            Process.Kill();
            Process.WaitForExit();
            Process.Dispose();
        }
    }
}
