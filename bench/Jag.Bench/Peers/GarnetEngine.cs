using System.Globalization;
using System.Runtime.InteropServices;
using Jag.Bench.Data;
using Jag.Bench.Measuring;

namespace Jag.Bench.Peers;

/// <summary>Garnet's DiskANN vector set. The setting is <c>EF</c>; the times include its protocol.</summary>
/// <param name="host">A server that holds the set.</param>
/// <param name="filterEffort"><c>FILTER-EF</c>: how far Garnet may widen the search under a narrow filter.</param>
internal sealed class GarnetEngine(GarnetHost host, int filterEffort)
    : LocalEngine(
        $"{PeerNames.Garnet}: FILTER-EF {filterEffort}", Ladder.Counts(Request.K, 16_384, WarmRun.StepsPerDoubling))
{
    private const string Key = "vectors";
    private const int Degree = 32;
    private const int BuildEffort = 100;
    private const int RowsInFlight = 256;

    /// <summary>Starts a server with the data set in it, from a checkpoint when an earlier run left one.</summary>
    public static GarnetHost Start(DataSet data)
    {
        var folder = Path.Combine(data.Work, "garnet");
        CachedBuild.Ensure(folder, () =>
        {
            if (Directory.Exists(folder))
            {
                Directory.Delete(folder, recursive: true);
            }

            using var loading = new GarnetHost(folder);
            var seconds = CachedBuild.ProcessorSeconds(() => Load(loading, data));
            loading.Send(GarnetHost.Encode("SAVE"));
            loading.Receive();
            return seconds;
        });
        return new GarnetHost(folder);
    }

    public override bool Accepts(Band band)
    {
        try
        {
            Run(band, Settings[0], Budget.Exactly(band.Requests.Count));
            return true;
        }
        catch (IOException refusal) when (refusal.Message.Contains("Compiling filter", StringComparison.Ordinal))
        {
            Console.Error.WriteLine($"Leaving out {band.Name}. {refusal.Message}");
            return false;
        }
    }

    protected override Func<Answer> Prepare(Request request, double setting)
    {
        object[] filter = request.NewFilter() is { } parsed
            ? ["FILTER", GarnetFilter.Translate(parsed.Root), "FILTER-EF", filterEffort]
            : [];
        var command = GarnetHost.Encode(
            ["VSIM", Key, "FP32", Bytes(request.Query), "COUNT", Request.K, "EF", (int)setting, .. filter]);
        return () =>
        {
            host.Send(command);
            return new Answer([.. host.Receive().Select(row => long.Parse(row, CultureInfo.InvariantCulture))]);
        };
    }

    private static byte[] Bytes(ReadOnlyMemory<float> vector) => MemoryMarshal.AsBytes(vector.Span).ToArray();

    private static void Load(GarnetHost host, DataSet data)
    {
        var index = data.Default.Index;
        var metric = index.Metric == Metric.Cosine ? "COSINE" : "L2";
        foreach (var records in index.Read().Chunk(RowsInFlight))
        {
            foreach (var record in records)
            {
                host.Send(GarnetHost.Encode(
                    "VADD", Key, "FP32", Bytes(record.Vector), record.Row, "Q8", "EF", BuildEffort, "M", Degree,
                    "XDISTANCE_METRIC", metric, "SETATTR", GarnetFilter.Attributes(record)));
            }

            Array.ForEach(records, _ => host.Receive());
        }
    }
}
