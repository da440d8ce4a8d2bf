using System.Diagnostics;
using System.Text.Json;
using Jag.Bench.Data;
using Jag.Bench.Measuring;

namespace Jag.Bench.Peers;

/// <summary>FAISS IVF with a ready bitmap, in a Python process. The setting is the number of lists probed.</summary>
internal sealed class FaissEngine : Engine
{
    private readonly Process _python;
    private readonly string _bitmapsPath;
    private Band? _band;
    private List<Bitmap> _bitmaps = [];

    public FaissEngine(DataSet data, string python)
        : base(PeerNames.Faiss, Ladder.Counts(1, ListsFor(data), WarmRun.StepsPerDoubling))
    {
        var script = Path.Combine(AppContext.BaseDirectory, "Peers", "faiss_peer.py");
        _python = Process.Start(
            new ProcessStartInfo(python, [script]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        _bitmapsPath = Path.Combine(data.Work, $"faiss-bitmaps-{Environment.ProcessId}");

        var lists = ListsFor(data);
        var index = Path.Combine(data.Work, $"faiss-ivf{lists}.index");
        var cosine = data.Vectors.Metric == Metric.Cosine;
        CachedBuild.Ensure(
            index, () => Call(new { command = "build", vectors = data.VectorsPath, cosine, lists, index }).Seconds);
        Call(new { command = "open", index, queries = data.QueriesPath, cosine });
    }

    public override Pass Run(Band band, double setting, Budget budget)
    {
        if (!ReferenceEquals(band, _band))
        {
            SendBitmaps(band);
        }

        var requests = band.Requests.Take(budget.MaxQueries).ToList();
        var reply = Call(new
        {
            command = "search",
            k = Request.K,
            probes = (int)setting,
            queries = requests.Select(request => request.QueryRow),
            bitmaps = requests.Select(request => request.Allowed is { } rows ? _bitmaps.IndexOf(rows) : -1),
            seconds = budget.Seconds,
            least = budget.MinQueries,
        });
        return new Pass(Array.ConvertAll(reply.Rows!, rows => new Answer(rows)), reply.Seconds);
    }

    public override void Dispose()
    {
        _python.StandardInput.Close();
        _python.WaitForExit();
        _python.Dispose();
        base.Dispose();
    }

    /// <summary>The power of two nearest to twice the square root of the rows.</summary>
    private static int ListsFor(DataSet data) => 1 << (int)Math.Round(Math.Log2(2 * Math.Sqrt(data.Vectors.Count)));

    private void SendBitmaps(Band band)
    {
        _band = band;
        _bitmaps = [.. band.Requests.Select(request => request.Allowed).OfType<Bitmap>().Distinct()];
        if (_bitmaps.Count > 0)
        {
            using var file = new FileStream(
                _bitmapsPath, FileMode.Create, FileAccess.Write, FileShare.Read, 0, FileOptions.DeleteOnClose);
            _bitmaps.ForEach(bitmap => file.Write(bitmap.Bytes));
            Call(new { command = "band", bitmaps = _bitmapsPath, count = _bitmaps.Count });
        }
    }

    private Reply Call(object request)
    {
        _python.StandardInput.WriteLine(JsonSerializer.Serialize(request));
        var line = _python.StandardOutput.ReadLine()
            ?? throw new IOException("The FAISS script stopped. --python must name a Python that has faiss and numpy.");
        return JsonSerializer.Deserialize<Reply>(line, JsonSerializerOptions.Web)!;
    }

    private sealed record Reply(double Seconds, long[][]? Rows);
}
