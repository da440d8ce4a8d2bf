using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json;

namespace Jag.Bench.Load;

/// <summary>What a request got. A status of 0 means that the connection failed.</summary>
internal sealed record Reply(HttpStatusCode Status, byte[] Body, double Milliseconds, bool HasRetryAfter)
{
    public bool IsOk => Status == HttpStatusCode.OK;

    public JsonElement Json => JsonElement.Parse(Body);

    /// <summary>Whether a result is whole, and has these rows, ids and distances in this order.</summary>
    public static bool Equal(JsonElement result, IReadOnlyList<Hit> expected) =>
        !result.TryGetProperty("partial", out _)
        && result.GetProperty("hits").EnumerateArray().Select(Read)
            .SequenceEqual(expected.Select(hit => (hit.Row, hit.Id, (float)hit.Distance)));

    private static (long Row, string Id, float Distance) Read(JsonElement hit) => (
        hit.GetProperty("row").GetInt64(), hit.GetProperty("id").GetString()!, hit.GetProperty("distance").GetSingle());
}

/// <summary>A real <c>jag serve</c> process on loopback, and a client of its one index.</summary>
internal sealed class ServerProcess : IDisposable
{
    private readonly HttpClient _client;

    /// <summary>Starts the process, and does not wait for it to listen.</summary>
    public ServerProcess(string index, string[] options)
    {
        string url = $"http://127.0.0.1:{ChildProcess.FreePort()}";
        string tool = Path.Join(AppContext.BaseDirectory, "Jag.Tools.dll");
        Child = new ChildProcess("dotnet", [tool, "serve", index, "--urls", url, .. options]);
        _client = new HttpClient(new SocketsHttpHandler { UseProxy = false, UseCookies = false })
        {
            BaseAddress = new Uri($"{url}/indexes/{Uri.EscapeDataString(Path.GetFileNameWithoutExtension(index))}/"),
            Timeout = TimeSpan.FromSeconds(60),
        };
    }

    public ChildProcess Child { get; }

    public int ProcessId => Child.Process.Id;

    public static async Task<ServerProcess> StartAsync(string index, params string[] options)
    {
        var server = new ServerProcess(index, options);
        try
        {
            await server.Child.WaitForOutputAsync("Listening on");
            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    /// <summary>Posts a body to a route under the index, or gets the route if there is no body.</summary>
    public async Task<Reply> SendAsync(string route, byte[]? body = null)
    {
        long started = Stopwatch.GetTimestamp();
        try
        {
            using var content = body is null ? null : new ByteArrayContent(body);
            using var response = await (body is null ? _client.GetAsync(route) : _client.PostAsync(route, content));
            byte[] answer = await response.Content.ReadAsByteArrayAsync();
            return new Reply(response.StatusCode, answer, Elapsed(), response.Headers.RetryAfter is not null);
        }
        catch (Exception exception) when (exception is HttpRequestException or TaskCanceledException)
        {
            return new Reply(0, [], Elapsed(), false);
        }

        double Elapsed() => Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }

    /// <summary>Keeps some connections busy for a time, with the bodies in turn. Every reply must be a 200.</summary>
    /// <returns>The requests answered in a second, and their median time.</returns>
    public async Task<(double PerSecond, double MedianMilliseconds)> SaturateAsync(
        string route, IReadOnlyList<byte[]> bodies, int connections, double seconds)
    {
        var clock = Stopwatch.StartNew();
        int sent = 0;
        var times = await Task.WhenAll(Enumerable.Range(0, connections).Select(async _ =>
        {
            var own = new List<double>();
            while (clock.Elapsed.TotalSeconds < seconds)
            {
                var reply = await SendAsync(route, bodies[Interlocked.Increment(ref sent) % bodies.Count]);
                own.Add(reply.IsOk ? reply.Milliseconds : throw new IOException($"A request got {reply.Status}."));
            }

            return own;
        }));
        return (sent / clock.Elapsed.TotalSeconds, Report.Percentile(times.SelectMany(own => own), 0.5));
    }

    /// <summary>How many files the server has verified and put into service.</summary>
    public async Task<int> AcceptedFilesAsync() => (await _client.GetStringAsync("/metrics")).Split('\n')
        .Where(line => line.StartsWith("jag_server_loads_total", StringComparison.Ordinal) && line.Contains("accepted"))
        .Sum(line => int.Parse(line.Split("} ")[1].Split(' ')[0], CultureInfo.InvariantCulture));

    public void Dispose()
    {
        Child.Dispose();
        _client.Dispose();
    }
}
