using System.Diagnostics;
using System.Text;
using Jag.Tools.Display;

namespace Jag.Tools.Tests.Support;

/// <summary>Runs the jag command, within this process or as a process of its own.</summary>
internal static class Cli
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    public static CommandResult Run(params string[] arguments) => Run(Stream.Null, arguments);

    public static CommandResult Run(Stream input, string[] arguments, CancellationToken cancellation = default)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var terminal = new Terminal(input, output, error, cancellation);
        var exitCode = Task.Run(() => Program.RunAsync(arguments, terminal)).GetAwaiter().GetResult();
        return new CommandResult(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    public static CommandResult RunProcess(params string[] arguments) => RunProcess(StartInfo(arguments));

    public static CommandResult RunProcess(ProcessStartInfo start)
    {
        using var process = Process.Start(start)!;
        process.StandardInput.Close();
        return Finish(process);
    }

    /// <summary>How to start the real command, with all three streams redirected.</summary>
    public static ProcessStartInfo StartInfo(params string[] arguments)
    {
        var host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        return new ProcessStartInfo(host, [typeof(Program).Assembly.Location, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
    }

    /// <summary>Waits for a started command, and collects what it has yet to print.</summary>
    public static CommandResult Finish(Process process)
    {
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail("The command did not end.");
        }

        return new CommandResult(process.ExitCode, output.GetAwaiter().GetResult(), error.GetAwaiter().GetResult());
    }
}
