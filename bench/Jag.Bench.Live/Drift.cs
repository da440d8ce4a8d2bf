using System.Numerics.Tensors;
using Jag.Bench.Load;

namespace Jag.Bench.Live;

/// <summary>
/// Rows arrive sorted by cluster. Then half of them are deleted or replaced, at random and by whole clusters. After
/// each step the index is compared with a fresh build of the same rows: as the last write returns, and at rest.
/// </summary>
internal static class Drift
{
    private const int Clusters = 64, QueriesPerBand = 100;

    public static async Task RunAsync(Rows data)
    {
        var random = new Random(1);
        float[][] centres = [.. random.GetItems(data.All.ToArray(), Clusters).Select(row => row.Vector)];
        Row[] sorted = [.. data.All.OrderBy(row => Nearest(centres, row.Vector))];
        Row[] shuffled = [.. sorted];
        int eighth = sorted.Length / 8;
        random.Shuffle(shuffled);
        shuffled = [.. shuffled.Except(sorted[..(2 * eighth)])];
        (string Name, Row[] Rows, bool Deletes)[] steps =
        [
            // The first three steps leave about the most that an index at rest keeps outside its first segment.
            ("95% arrive", sorted[..(sorted.Length * 19 / 20)], false),
            ("the rest arrive", sorted[(sorted.Length * 19 / 20)..], false),
            ("1/400 replaced at random", shuffled[^(sorted.Length / 400)..], false),
            ("1/8 deleted by cluster", sorted[..eighth], true),
            ("1/8 replaced at random", shuffled[..eighth], false),
            ("1/8 replaced by cluster", sorted[eighth..(2 * eighth)], false),
            ("1/8 deleted at random", shuffled[eighth..(2 * eighth)], true),
        ];
        Query[][] bands =
            [.. data.Queries.GroupBy(query => query.Band).Select(band => band.Take(QueriesPerBand).ToArray())];

        Console.WriteLine("| Step | When | Segments | Dead | Least recall | Fresh | Time | Worst band | Disk |");
        Console.WriteLine("|---|---|--:|--:|--:|--:|--:|--:|--:|");
        using var writer = data.Create("drift.jag");
        var present = new HashSet<Row>();
        Reference? reference = null;
        foreach (var (name, rows, deletes) in steps)
        {
            // A row is replaced by itself, so that such a step needs no new build to compare with.
            int before = present.Count;
            Array.ForEach(rows, row => _ = deletes ? present.Remove(row) : present.Add(row));
            if (present.Count != before)
            {
                reference?.Index.Dispose();
                reference = new Reference(data.Build(sorted.Where(present.Contains)), bands);
            }

            foreach (var batch in rows.Chunk(Rows.BatchRows))
            {
                writer.Write(deletes
                    ? batch.Aggregate(new WriteBatch(), (all, row) => all.Delete(row.Id))
                    : Rows.BatchOf(batch));
            }

            using (var atOnce = writer.Index.Snapshot())
            {
                await writer.WaitForMergesAsync();
                Console.WriteLine($"| {name} | at once | {reference!.Compare(atOnce)} |");
            }

            Console.WriteLine($"| | at rest | {reference.Compare(writer.Index)} |");
        }

        reference?.Index.Dispose();
    }

    private static int Nearest(float[][] centres, float[] vector) =>
        centres.Index().MinBy(centre => TensorPrimitives.Distance(centre.Item, vector)).Index;

    /// <summary>A fresh build, with its exact answers.</summary>
    private sealed class Reference(JagIndex index, Query[][] bands)
    {
        private const double Rounding = 1e-5;

        private readonly IReadOnlyList<Hit>[][] _answers =
            Array.ConvertAll(bands, band => Array.ConvertAll(band, query => query.Search(index, SearchPlan.Exact)));

        public JagIndex Index => index;

        public string Compare(JagIndex live)
        {
            var results = bands.Index()
                .Select(band => (band.Item[0].Band, Live: Recall(live, band.Index), Fresh: Recall(index, band.Index)))
                .ToList();
            var ratios = bands.Select(band => (band[0].Band, Ratio: TimeRatio(live, band)))
                .OrderBy(band => band.Ratio).ToList();
            var least = results.MinBy(band => band.Live);
            var info = live.Info.Live!;
            return $"{info.Segments}{(info.LogRows > 0 ? " and the log" : "")} | {info.DeadRows:N0} | "
                + $"{least.Live:0.000} ({least.Band}) | {results.Min(band => band.Fresh):0.000} | "
                + $"{ratios[ratios.Count / 2].Ratio:0.00} | {ratios[^1].Ratio:0.00} ({ratios[^1].Band}) | "
                + $"{(double)live.Info.FileBytes / index.Info.FileBytes:0.00}";
        }

        private double Recall(JagIndex searched, int band)
        {
            int found = bands[band].Zip(_answers[band]).Where(pair => pair.Second.Count > 0).Sum(pair =>
                pair.First.Search(searched).Count(hit => hit.Distance <= pair.Second[^1].Distance + Rounding));
            return _answers[band].Sum(answer => answer.Count) is > 0 and int expected ? (double)found / expected : 1;
        }

        /// <summary>The two take turns, band by band. Each search parses and binds its filter anew.</summary>
        private double TimeRatio(JagIndex live, Query[] band)
        {
            double Median(JagIndex searched) => Times.Of(band, query => query.Search(searched)).Wall(0.5);
            var rounds = Enumerable.Range(0, 3).Select(_ => (Live: Median(live), Fresh: Median(index))).ToList();
            return rounds.Min(round => round.Live) / rounds.Min(round => round.Fresh);
        }
    }
}
