using System.Text;
using Microsoft.Win32.SafeHandles;
using Spectre.Console;

namespace Jag.Tools.Display;

/// <summary>A command's whole connection to its user. Commands never touch <see cref="Console"/>.</summary>
internal sealed class Terminal
{
    private const int OutputBufferBytes = 64 << 10;
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    public Terminal(Stream input, Stream output, TextWriter error, CancellationToken cancellation)
    {
        Input = input;
        Output = output;
        Out = new StreamWriter(output, Utf8, leaveOpen: true) { AutoFlush = true };
        Error = TextWriter.Synchronized(error);
        Cancellation = cancellation;
    }

    public Stream Input { get; }

    /// <summary>Standard output as bytes. It is buffered, and flushed when the command ends.</summary>
    public Stream Output { get; }

    /// <summary>Standard output as text, flushed at each write. Pass data through <see cref="SafeText"/>.</summary>
    public TextWriter Out { get; }

    /// <summary>Standard error, for progress and warnings.</summary>
    public TextWriter Error { get; }

    /// <summary>Cancelled by Ctrl-C and SIGTERM.</summary>
    public CancellationToken Cancellation { get; }

    /// <summary>The columns of the screen behind standard output, or null for a file or a pipe.</summary>
    public int? OutputWidth { get; init; }

    /// <summary>The columns of the screen behind standard error, or null for a file or a pipe.</summary>
    public int? ErrorWidth { get; init; }

    public static Terminal ForProcess(CancellationToken cancellation)
    {
        if (OperatingSystem.IsWindows())
        {
            Console.OutputEncoding = Utf8;
        }

        var output = new BufferedStream(OpenOutput(), OutputBufferBytes);
        var error = new StreamWriter(Console.OpenStandardError(), Utf8) { AutoFlush = true };
        return new Terminal(Console.OpenStandardInput(), output, error, cancellation)
        {
            OutputWidth = Console.IsOutputRedirected ? null : ScreenWidth(),
            ErrorWidth = Console.IsErrorRedirected ? null : ScreenWidth(),
        };
    }

    /// <summary>Says something beside the results, on standard error.</summary>
    public void Note(string message) => Error.WriteLine(SafeText.Lines(message));

    public void Warn(string message) => Note($"warning: {message}");

    /// <summary>Shows stages and their time remaining on standard error, until disposed.</summary>
    public ProgressDisplay StartProgress() => new(Error, ErrorWidth, TimeProvider.System);

    /// <summary>Prints a table on standard output.</summary>
    public void Write(TextTable table) => table.WriteTo(Out, OutputWidth);

    private static int? ScreenWidth()
    {
        if (Environment.GetEnvironmentVariable("TERM") is "dumb")
        {
            return null;
        }

        return AnsiConsole.Profile.Width;
    }

    /// <summary>The console's own stream hides a closed pipe, so a command would work on for no reader.</summary>
    private static Stream OpenOutput()
    {
        if (!OperatingSystem.IsWindows() && Console.IsOutputRedirected)
        {
            var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
            if (!stream.CanSeek)
            {
                return stream;
            }

            // On a file it would keep an offset of its own, and overwrite whatever else goes there.
            stream.Dispose();
        }

        return Console.OpenStandardOutput();
    }
}
