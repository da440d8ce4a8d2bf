using Jag.Bench.Data;
using Jag.Bench.Measuring;

namespace Jag.Bench.Peers;

/// <summary>Jag against USearch's mapped view, with their files dropped from memory before each query.</summary>
internal static class ColdRun
{
    public const string Experiment = "cold";

    /// <summary>A search slower than this when warm reads much of the file, which takes seconds page by page.</summary>
    private const double LeastWarmQpsWithoutReadAhead = 100;

    /// <summary>Half of the pages that the hits alone would take.</summary>
    private const long LeastBytesPerQuery = Request.K / 2 * 4096;

    private static readonly Budget Budget = new(Seconds: 0.4, MinQueries: 2, MaxQueries: 50);

    /// <summary>Each engine runs at the setting that it had in the warm run.</summary>
    public static List<Point> Run(DataSet data, IReadOnlyList<Band> bands, IReadOnlyList<Point> warm)
    {
        var index = data.Default.Index;
        data.Default.ReleaseNodePages();
        using var jag = new JagEngine(PeerNames.Jag, index, [], JagEngine.AskFor)
        {
            BeforeSearch = index.EvictNodePages,
        };
        var points = Measure(jag, jag.Name, leastWarmQps: 0);
        foreach (var storage in USearchEngine.StoragesFor(data))
        {
            // One view at a time: the system keeps any page that another mapping holds.
            foreach (var mode in (USearchMode[])[USearchMode.View, USearchMode.RandomView])
            {
                using var view = new USearchEngine(data, storage, mode) { Cold = true };
                var leastWarmQps = mode == USearchMode.View ? 0 : LeastWarmQpsWithoutReadAhead;
                points.AddRange(Measure(view, USearchEngine.NameOf(storage, USearchMode.View), leastWarmQps));
            }
        }

        return points;

        List<Point> Measure(Engine engine, string warmName, double leastWarmQps)
        {
            Console.Error.WriteLine($"Timing {data.Name} cold, {engine.Name}");
            var chosen = warm.Where(
                point => point.Experiment == WarmRun.Chosen && point.Engine == warmName && point.Qps >= leastWarmQps);
            return [.. chosen.Select(point =>
            {
                var band = bands.First(band => band.Name == point.Band);

                // The first searches teach Jag that its pages are on disk, and run code that is not yet compiled.
                if (engine == jag)
                {
                    engine.Run(band, point.Setting, Budget.Exactly(10));
                }

                var before = Tools.Evaluation.DiskReads.Bytes();
                var cold = Point.Measure(engine, band, point.Setting, Budget);
                if (Tools.Evaluation.DiskReads.Bytes() - before < cold.Queries * LeastBytesPerQuery)
                {
                    throw new IOException($"{engine.Name} was not cold in {band.Name}. Does another process map it?");
                }

                // The recall of a setting is that of the whole band, not of the few queries that are timed.
                return cold with { Experiment = Experiment, Recall = point.Recall };
            })];
        }
    }
}
