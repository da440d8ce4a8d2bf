using System.Diagnostics;
using System.Net;

namespace Jag.Bench.Load;

/// <summary>
/// Offers five times what the server can answer. The searches are exact and unfiltered, and so heavy enough that a
/// client on the same machine can outrun the server.
/// </summary>
internal static class Overload
{
    private const int DeadlineSeconds = 1;
    private const int MaxRequests = 200_000;

    public static async Task RunAsync(Query[] queries, string indexPath, Report report)
    {
        byte[][] bodies = [.. queries.Take(100).Select(query => (query with { FilterText = "" }).Body("exact"))];
        using var server = await ServerProcess.StartAsync(indexPath, "--deadline", $"{DeadlineSeconds}");
        int connections = 2 * Environment.ProcessorCount;

        // The first searches fault in every page and run unoptimised code, so they may miss the deadline.
        foreach (byte[] body in bodies.Take(40))
        {
            await server.SendAsync("search", body);
        }

        var (capacity, _) = await server.SaturateAsync("search", bodies, connections, seconds: 4);
        Console.WriteLine($"capacity: {capacity:N0} requests a second");

        var flood = await OfferAsync(server, bodies, 5 * capacity, seconds: 10);
        int shed = flood.Count(reply => reply is { Status: HttpStatusCode.TooManyRequests, HasRetryAfter: true });
        int failed = flood.Count(reply => !reply.IsOk) - shed;
        var accepted = flood.Where(reply => reply.Status != HttpStatusCode.TooManyRequests);
        double slowest = Report.Percentile(accepted.Select(reply => reply.Milliseconds), 0.99);
        report.Check(shed > 0 && failed == 0, $"of {flood.Length:N0} requests {shed:N0} got 429 and {failed} failed");
        report.Check(slowest <= DeadlineSeconds * 1000, $"p99 of the accepted: {slowest:N0} ms");

        var calm = await OfferAsync(server, bodies, capacity / 2, seconds: 4);
        double after = Report.Percentile(calm.Select(reply => reply.Milliseconds), 0.99);
        report.Check(
            calm.All(reply => reply.IsOk),
            $"then at half of it: {calm.Count(reply => reply.IsOk)} of {calm.Length} answered, p99 {after:N0} ms");
    }

    /// <summary>Sends on a fixed schedule whatever the server does, timing each from when it was due.</summary>
    private static async Task<Reply[]> OfferAsync(ServerProcess server, byte[][] bodies, double perSecond, int seconds)
    {
        var replies = new Task<Reply>[(int)Math.Min(perSecond * seconds, MaxRequests)];
        var clock = Stopwatch.StartNew();
        for (int i = 0; i < replies.Length; i++)
        {
            var due = TimeSpan.FromSeconds(i / perSecond);
            while (clock.Elapsed < due)
            {
                await Task.Delay(1);
            }

            replies[i] = SendAsync(bodies[i % bodies.Length], due);
        }

        Console.WriteLine($"offered {replies.Length / clock.Elapsed.TotalSeconds:N0} requests a second");
        return await Task.WhenAll(replies);

        async Task<Reply> SendAsync(byte[] body, TimeSpan due) =>
            await server.SendAsync("search", body) with { Milliseconds = (clock.Elapsed - due).TotalMilliseconds };
    }
}
