using System.Text.Json;
using Jag.Json;
using Jag.Tools.Display;

namespace Jag.Tools.Evaluation;

/// <summary>The figures of one band. Counters are means for a search, and times are microseconds.</summary>
internal sealed class BandReport(Band band, double recall, TimedBand timed)
{
    private static readonly SearchPlan[] Plans = [SearchPlan.Graph, SearchPlan.Scan, SearchPlan.Exact];

    private double Qps => timed.Latencies.Count / timed.Elapsed.TotalSeconds;

    private double? DiskBytes => (double?)timed.DiskBytes / timed.Latencies.Count;

    public static TextTable EmptyTable()
    {
        var table = new TextTable("workload", "band");
        string[] numbers =
            ["recall", "qps", "p50 us", "p99 us", "pages", "disk KiB", "expanded", "exact", "estimated", "filtered"];
        Array.ForEach(numbers, heading => table.AddNumberColumn(heading));
        return table.AddColumn("plans");
    }

    public void AddTo(TextTable table) => table.AddRow(
        band.Workload,
        band.Name,
        $"{recall:0.0000}",
        $"{Qps:0}",
        $"{Percentile(50):0}",
        $"{Percentile(99):0}",
        $"{Mean(stats => stats.Pages):0.0}",
        $"{DiskBytes / 1024:0}",
        $"{Mean(stats => stats.Expanded):0.0}",
        $"{Mean(stats => stats.ExactDistances):0}",
        $"{Mean(stats => stats.EstimatedDistances):0}",
        $"{Mean(stats => stats.FilteredRows):0}",
        string.Join(", ", Plans.Where(plan => Share(plan) > 0).Select(DescribeShare)));

    public void WriteProperties(Utf8JsonWriter json)
    {
        json.WriteString("workload", band.Workload);
        json.WriteString("band", band.Name);
        json.WriteNumber("recall", recall);
        Write("qps", Qps);
        Write("pages", Mean(stats => stats.Pages));
        Write("p50Micros", Percentile(50));
        Write("p95Micros", Percentile(95));
        Write("p99Micros", Percentile(99));
        Write("expanded", Mean(stats => stats.Expanded));
        Write("exactDistances", Mean(stats => stats.ExactDistances));
        Write("estimatedDistances", Mean(stats => stats.EstimatedDistances));
        Write("filteredRows", Mean(stats => stats.FilteredRows));
        if (DiskBytes is { } diskBytes)
        {
            Write("diskBytes", diskBytes);
        }

        json.WriteStartObject("plans");
        Array.ForEach(Plans, plan => Write(ResultJson.NameOf(plan), Share(plan)));
        json.WriteEndObject();
        json.WriteNumber("queries", timed.Results.Length);
        json.WriteNumber("searches", timed.Latencies.Count);

        void Write(string name, double value) => json.WriteNumber(name, Math.Round(value, 3));
    }

    private string DescribeShare(SearchPlan plan) =>
        Share(plan) == 1 ? ResultJson.NameOf(plan) : $"{ResultJson.NameOf(plan)} {Share(plan):0%}";

    private double Share(SearchPlan plan) => Mean(stats => stats.Plan == plan ? 1 : 0);

    private double Mean(Func<SearchStats, long> counter) => timed.Results.Average(result => counter(result.Stats));

    /// <summary>By nearest rank, so that it is a time that some search took.</summary>
    private double Percentile(int percent) =>
        timed.Latencies[(int)Math.Ceiling(timed.Latencies.Count * (double)percent / 100) - 1];
}
