using System.Runtime.InteropServices;
using Jag.Build.Cells;
using Jag.Primitives;
using Jag.Search.Scan;
using Jag.Vectors;

namespace Jag.Build.Edges;

/// <summary>
/// How many codes a scan must score on this data, measured before there is a graph. Edges pay only where that is many.
/// </summary>
/// <param name="AtTenth">
/// The codes that hold nearly all of ten hits, under a filter that passes a tenth of the rows.
/// </param>
/// <param name="AtHundredth">The same under one that passes a hundredth.</param>
internal readonly record struct ScanEffort(double AtTenth, double AtHundredth)
{
    private const int Probes = 256;
    private const int K = 10;
    private const double Recall = 0.95;

    /// <summary>Nodes are scored this many at a time, so that memory does not follow the index's size.</summary>
    private const int Batch = 4096;

    public static ScanEffort Measure(NodeOrder nodes, Space space, CodeTable codes, BuildRun run)
    {
        int[] probes = new SplitMix((uint)run.Options.Seed + 5UL).Sample(nodes.Count, Probes);
        var workers = run.Workers(() => (Estimator: new Estimator(codes), Point: new float[space.Length]));
        return new ScanEffort(Among(everyNth: 10), Among(everyNth: 100));

        double Among(int everyNth)
        {
            double[][] before = new double[probes.Length][];
            run.ForEach(workers, probes.Length, (worker, i) =>
            {
                space.MapRow(nodes.Vectors[probes[i]], worker.Point);
                worker.Estimator.Set(worker.Point);

                // The filter passes every n-th node, from the one after the probe.
                int[] hits = Nearest(worker.Estimator, (probes[i] + 1) % everyNth, everyNth, nodes.Count);
                before[i] =
                    Array.ConvertAll(hits, hit => RowsUpTo(hit, worker.Estimator.Cells, codes.Cells) / everyNth);
            });
            double[] sorted = [.. before.SelectMany(counts => counts).Order()];
            return sorted[(int)(Recall * sorted.Length)];
        }
    }

    /// <summary>The effort at any selectivity, taken to follow a power of it.</summary>
    public double At(double selectivity) => AtTenth * Math.Pow(AtTenth / AtHundredth, Math.Log10(selectivity) + 1);

    private static int[] Nearest(Estimator estimator, int first, int stride, int count)
    {
        var best = new PriorityQueue<int, float>();
        List<int> batch = [];
        estimator.Cells.MeasureAll();
        long node = first;
        while (node < count)
        {
            batch.Clear();
            while (batch.Count < Batch && node < count)
            {
                batch.Add((int)node);
                node += stride;
            }

            ReadOnlySpan<int> scored = CollectionsMarshal.AsSpan(batch);
            float radius = best.Count == K && best.TryPeek(out _, out float last) ? -last : float.PositiveInfinity;
            estimator.EstimateRoughly(scored);
            Estimates estimates = estimator.Refine(ref scored, radius, margin: 0);
            foreach (int i in estimates.Within(radius, margin: 0))
            {
                best.Enqueue(scored[i], -estimates.Distances[i]);
                if (best.Count > K)
                {
                    best.Dequeue();
                }
            }
        }

        return [.. best.UnorderedItems.Select(item => item.Element)];
    }

    /// <summary>The rows of the cells that a scan takes up to and including a node's.</summary>
    private static double RowsUpTo(int node, CellDistances distances, CellTable cells)
    {
        ReadOnlySpan<float> squared = distances.Squared;
        int own = cells.CellOf(node);
        float key = ScanRule.Key(squared[own], cells.Spreads[own]);
        double rows = 0;
        for (int cell = 0; cell < cells.Count; cell++)
        {
            rows += ScanRule.Key(squared[cell], cells.Spreads[cell]) <= key ? cells.Size(cell) : 0;
        }

        return rows;
    }
}
