using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Garnet;

namespace Jag.Bench.Peers;

/// <summary>A Garnet server in this process, on loopback, and one blocking connection to it.</summary>
/// <remarks>A general Redis client hands each call between threads, and that time would be charged to Garnet.</remarks>
internal sealed class GarnetHost : IDisposable
{
    private readonly GarnetServer _server;
    private readonly TcpClient _client = new() { NoDelay = true };
    private readonly BufferedStream _replies;

    /// <summary>Starts the server, from the checkpoint in <paramref name="folder"/> if it has one.</summary>
    public GarnetHost(string folder)
    {
        var port = FreePort();
        _server = new GarnetServer(
        [
            "--bind", "127.0.0.1", "--port", port.ToString(CultureInfo.InvariantCulture),
            "--enable-vector-set-preview", "--checkpointdir", folder, "--recover",
            "--memory", "4g", "--index", "256m", "--device-type", "RandomAccess", "--logger-level", "Error",
        ]);
        _server.Start();
        _client.Connect(IPAddress.Loopback, port);
        _replies = new BufferedStream(_client.GetStream());
    }

    /// <summary>A command in the Redis protocol. Each argument is a byte array, or is sent as its text.</summary>
    public static byte[] Encode(params ReadOnlySpan<object> arguments)
    {
        using var command = new MemoryStream();
        command.Write(Encoding.ASCII.GetBytes($"*{arguments.Length}\r\n"));
        foreach (var argument in arguments)
        {
            var bytes = argument as byte[]
                ?? Encoding.UTF8.GetBytes(Convert.ToString(argument, CultureInfo.InvariantCulture)!);
            command.Write(Encoding.ASCII.GetBytes($"${bytes.Length}\r\n"));
            command.Write(bytes);
            command.Write("\r\n"u8);
        }

        return command.ToArray();
    }

    public void Send(byte[] command) => _client.GetStream().Write(command);

    /// <summary>The next reply: its one value, or those of its array.</summary>
    public List<string> Receive()
    {
        var values = new List<string>();
        ReadValue(values);
        return values;
    }

    public void Dispose()
    {
        _replies.Dispose();
        _client.Dispose();
        _server.Dispose(deleteDir: false);
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private void ReadValue(List<string> values)
    {
        var line = ReadLine();
        switch (line[0])
        {
            case '-':
                throw new IOException($"Garnet: {line[1..]}");
            case '*':
                for (var left = int.Parse(line.AsSpan(1), CultureInfo.InvariantCulture); left > 0; left--)
                {
                    ReadValue(values);
                }

                break;
            case '$' when line != "$-1":
                // Every value that we ask for is a row number, so it has no line break in it.
                values.Add(ReadLine());
                break;
            default:
                values.Add(line[1..]);
                break;
        }
    }

    private string ReadLine()
    {
        var line = new StringBuilder();
        for (var next = _replies.ReadByte(); next != '\n'; next = _replies.ReadByte())
        {
            line.Append(next >= 0 ? (char)next : throw new IOException("Garnet closed the connection."));
        }

        return line.ToString(0, line.Length - 1);
    }
}
