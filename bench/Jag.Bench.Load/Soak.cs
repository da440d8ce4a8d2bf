using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json;

namespace Jag.Bench.Load;

/// <summary>Mixed requests while the index is replaced, each answer compared with the library's. Linux only.</summary>
internal sealed class Soak(ServerProcess server, Soak.Probe[] probes)
{
    private const int Requests = 200_000;
    private const int MaxRequests = 5_000_000;
    private const int Connections = 64;
    private const int Swaps = 10;
    private static readonly TimeSpan MaxTime = TimeSpan.FromMinutes(15);
    private static readonly string[] AllFields = ["*"];

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private int _sent;
    private int _wrong;
    private int _serverErrors;

    public static async Task RunAsync(Query[] queries, string indexPath, WorkFolder work, Report report)
    {
        var probes = MakeProbes(queries, indexPath);
        File.Copy(indexPath, work["served.jag"]);
        using var server = await ServerProcess.StartAsync(work["served.jag"]);
        var soak = new Soak(server, probes);
        var swapping = Task.Run(() => soak.SwapAsync(indexPath, work));
        await Task.WhenAll(Enumerable.Range(0, Connections).Select(_ => soak.SendAsync(swapping)));
        var usage = await swapping;

        Console.WriteLine($"{soak._sent / soak._clock.Elapsed.TotalSeconds:N0} requests a second");
        report.Check(soak._sent >= Requests && usage.Count == Swaps, $"{soak._sent:N0} requests, {usage.Count} swaps");
        report.Check(soak._wrong == 0, $"{soak._wrong} wrong or failed answers");
        report.Check(soak._serverErrors == 0, $"{soak._serverErrors} answers with 5xx");
        CheckFlat(report, "private memory in MiB", [.. usage.Select(sample => sample.PrivateMebibytes)]);
        CheckFlat(report, "handles", [.. usage.Select(sample => sample.Handles)]);
        CheckFlat(report, "mappings of the index", [.. usage.Select(sample => sample.Mappings)]);
    }

    /// <summary>The second half of the run may peak a tenth above the first.</summary>
    private static void CheckFlat(Report report, string name, int[] afterEachSwap) => report.Check(
        afterEachSwap[(Swaps / 2)..].Max() <= 1.1 * afterEachSwap[..(Swaps / 2)].Max(),
        $"{name} after each swap: {string.Join(' ', afterEachSwap)}");

    /// <summary>Of every twenty requests fifteen are plain searches, and one each is of another kind.</summary>
    private static Probe[] MakeProbes(Query[] queries, string indexPath)
    {
        using var index = JagIndex.Open(indexPath);
        return [.. queries.Take(2_000).Select((query, i) => Make(query, i))];

        Probe Make(Query query, int i)
        {
            var hits = query.Search(index);
            var nearest = index.Search(query.Vector, 1).Hits[0];
            switch (i % 20)
            {
                case 0:
                    var batch = queries.Skip(i).Take(8).Select(one => (one, hits: one.Search(index))).ToArray();
                    return new(
                        "search/batch",
                        Body(batch.Select(search => search.one.Request())),
                        json => Enumerable.Range(0, batch.Length)
                            .All(place => Reply.Equal(json.GetProperty("results")[place], batch[place].hits)));
                case 1:
                    long count = index.CountMatches(query.ParseFilter());
                    return new("count", Body(new { filter = query.FilterText }), json =>
                        json.GetProperty("count").GetInt64() == count);
                case 2:
                    return new($"records/{Uri.EscapeDataString(nearest.Id)}", null, json =>
                        json.GetProperty("row").GetInt64() == nearest.Row);
                case 3:
                    var alike = index.SearchById(nearest.Id, Query.K).Hits;
                    var byId = Body(new { like = nearest.Id, select = AllFields });
                    return new("search", byId, json => Reply.Equal(json, alike));
                case 4:
                    var bad = Body(new { vector = query.Vector, filter = "no_such_field = 1" });
                    return new("search", bad, json => $"{json}".Contains("no_such_field"), HttpStatusCode.BadRequest);
                default:
                    return new("search", query.Body(), json => Reply.Equal(json, hits));
            }
        }

        static byte[] Body(object request) => JsonSerializer.SerializeToUtf8Bytes(request);
    }

    private async Task SendAsync(Task swapping)
    {
        while ((_sent < Requests || !swapping.IsCompleted) && _sent < MaxRequests && _clock.Elapsed < MaxTime)
        {
            var probe = probes[Interlocked.Increment(ref _sent) % probes.Length];
            var reply = await server.SendAsync(probe.Route, probe.Body);
            if (reply.Status != probe.Status || !probe.IsRight(reply.Json))
            {
                Interlocked.Increment(ref _wrong);
                Interlocked.Add(ref _serverErrors, (int)reply.Status >= 500 ? 1 : 0);
            }
        }
    }

    /// <summary>Renames a fresh copy over the served file, at even steps through the requests.</summary>
    private async Task<List<Usage>> SwapAsync(string indexPath, WorkFolder work)
    {
        var usage = new List<Usage>();
        for (int swap = 1; swap <= Swaps; swap++)
        {
            File.Copy(indexPath, work["next"]);
            await UntilAsync(() => Task.FromResult(_sent >= swap * Requests / (Swaps + 1)));
            File.Move(work["next"], work["served.jag"], overwrite: true);
            await UntilAsync(async () => await server.AcceptedFilesAsync() > swap);

            // The requests that were under way let go of the old file.
            int sent = _sent;
            await UntilAsync(() => Task.FromResult(_sent > sent + (20 * Connections)));
            usage.Add(Measure());
        }

        return usage;
    }

    private async Task UntilAsync(Func<Task<bool>> done)
    {
        while (!await done())
        {
            await Task.Delay(_clock.Elapsed < MaxTime ? 100 : throw new TimeoutException("The swaps did not finish."));
        }
    }

    private Usage Measure()
    {
        string folder = $"/proc/{server.ProcessId}";
        string resident = File.ReadLines($"{folder}/status").Single(line => line.Contains("RssAnon:"));
        return new Usage(
            int.Parse(resident["RssAnon:".Length..^"kB".Length], CultureInfo.InvariantCulture) / 1024,
            Directory.GetFileSystemEntries($"{folder}/fd").Length,
            File.ReadLines($"{folder}/maps").Count(line => line.Contains("served.jag")));
    }

    internal sealed record Probe(
        string Route, byte[]? Body, Func<JsonElement, bool> IsRight, HttpStatusCode Status = HttpStatusCode.OK);

    private sealed record Usage(int PrivateMebibytes, int Handles, int Mappings);
}
