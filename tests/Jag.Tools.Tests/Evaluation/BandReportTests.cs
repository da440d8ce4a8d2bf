using System.Text.Json;
using Jag.Tools.Display;
using Jag.Tools.Evaluation;

namespace Jag.Tools.Tests.Evaluation;

public sealed class BandReportTests
{
    [Fact]
    public void Rates_percentiles_and_shares_follow_from_the_searches()
    {
        var scan = new SearchResult([], new SearchStats { Plan = SearchPlan.Scan, Pages = 10 });
        var graph = new SearchResult([], new SearchStats { Plan = SearchPlan.Graph, Pages = 20 });
        List<double> latencies = [.. Enumerable.Range(1, 200).Select(micros => (double)micros)];
        var timed = new TimedBand([scan, scan, scan, graph], latencies, TimeSpan.FromSeconds(0.5), DiskBytes: 819_200);
        using var output = new MemoryStream();
        using var lines = new JsonLinesWriter(output);

        lines.WriteObject(new BandReport(new Band("range", "1e-2", []), 0.96, timed).WriteProperties);

        var json = JsonElement.Parse(output.ToArray());
        string[] names = ["recall", "qps", "pages", "p50Micros", "p95Micros", "p99Micros", "diskBytes"];
        Assert.Equal([0.96, 400, 12.5, 100, 190, 198, 4096], names.Select(name => json.GetProperty(name).GetDouble()));
        Assert.Equal("""{"graph":0.25,"scan":0.75,"exact":0}""", json.GetProperty("plans").GetRawText());
    }
}
