using System.Numerics.Tensors;
using Jag.Filters.Binding;
using Jag.Primitives;
using Jag.Search;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Build.Tuning;

/// <summary>The kinds of query for which a budget must hold, each on its own.</summary>
internal enum ProbeKind
{
    /// <summary>A row, which may not find itself.</summary>
    Row,

    /// <summary>The mean of two to four rows, which looks much like an ordinary query and is harder.</summary>
    Blend,

    /// <summary>The mean of many rows: a query between all the clusters.</summary>
    WideBlend,

    /// <summary>
    /// A row whose nearest rows are filtered out, as on a later page, or where rows have near copies.
    /// </summary>
    BeyondNearest,

    /// <summary>A row whose nearest cells are filtered out, so that its answers lie in other clusters.</summary>
    BeyondCluster,
}

/// <summary>A query made from the index's own rows, with the nodes and cells that it may not find.</summary>
internal sealed record Probe(ProbeKind Kind, float[] Query, int LargestK)
{
    /// <summary>Whether it is a row that only lessens chance in the recall. The other rows tell the costs.</summary>
    public bool IsSpare { get; init; }

    public int[] BarredNodes { get; init; } = [];

    public int[] BarredCells { get; init; } = [];

    public BoundFilter Narrow(BoundFilter filter, CellTable cells) => filter.Without(DeadNodes.None.With(
        BarredCells.SelectMany(cell => Enumerable.Range(cells.Start(cell), cells.Size(cell))).Concat(BarredNodes)));
}

/// <summary>Draws the calibration's queries.</summary>
internal static class Probes
{
    private const int Rows = 384;

    /// <summary>A large index has more rows for probes, as their cost is small beside the build's.</summary>
    private const int NodesPerRow = 800;

    private const int MostRows = 1280;
    private const int OfEachOtherKind = 128;
    private const int MostBlended = 32;
    private const int NearestBarred = 100;

    /// <summary>One in this many cells is barred: enough to cover a cluster, where there are fifty or more.</summary>
    private const int CellsPerBarred = 40;

    /// <summary>A segment without a graph has this many times fewer probes: a merge will soon replace it.</summary>
    private const int LightThinning = 4;

    public static Probe[] Draw(Segment index, Rehearsal[] workers, BuildRun run)
    {
        var random = new SplitMix((uint)run.Options.Seed + 2UL);
        int thinning = index.Header.HasGraph ? 1 : LightThinning;
        int usual = Rows / thinning, others = OfEachOtherKind / thinning;
        int[] nodes = random.Sample(index.Count, Math.Clamp(index.Count / NodesPerRow, usual, MostRows));
        random.Shuffle(nodes);
        Probe[] rows =
        [
            .. nodes.Select((node, i) => new Probe(ProbeKind.Row, VectorOf(node), LargestK(i, usual))
            {
                BarredNodes = [node],
                IsSpare = i >= usual,
            }),
        ];

        Probe[] blends =
        [
            .. Blends(ProbeKind.Blend, 2, 4, usual / 2),
            .. Blends(ProbeKind.WideBlend, 5, MostBlended, others / 2),
        ];

        var barred = new Probe[2 * others];
        run.ForEach(workers, others, (worker, i) =>
        {
            float[] query = rows[^(i + 1)].Query;
            int k = LargestK(i, others);
            Neighbour[] nearest = worker.Nearest(query, NearestBarred, index.Bind(null, run.Cancellation));
            barred[2 * i] = new Probe(ProbeKind.BeyondNearest, query, k)
            {
                BarredNodes = Array.ConvertAll(nearest, hit => hit.Node),
            };
            barred[(2 * i) + 1] = new Probe(ProbeKind.BeyondCluster, query, k)
            {
                BarredCells = worker.FirstCells(query, 1 + (index.Codes.Cells.Count / CellsPerBarred)),
            };
        });

        // Rows can cancel out, and no search takes a zero vector under cosine.
        return [.. rows, .. blends.Where(blend => TensorPrimitives.Norm<float>(blend.Query) > 1e-15f), .. barred];

        IEnumerable<Probe> Blends(ProbeKind kind, int least, int most, int count) => Enumerable.Range(0, count)
            .Select(i => new Probe(
                kind, Mean(random.Sample(index.Count, least + random.Next(most - least + 1))), LargestK(i, count)));

        float[] VectorOf(int node) => index.Space.Format.Decode(index.Pages.Read(node).Vector);

        float[] Mean(int[] blend)
        {
            float[] mean = new float[index.Space.Format.Dimensions];
            foreach (int node in blend)
            {
                TensorPrimitives.MultiplyAdd(VectorOf(node), 1f / blend.Length, mean, mean);
            }

            return mean;
        }
    }

    /// <summary>
    /// A filter that passes a random share of the nodes. A narrower one passes only nodes that a wider does.
    /// </summary>
    public static BoundFilter RandomFilter(Segment index, double share)
    {
        IEnumerable<int> failing = Enumerable.Range(0, share < 1 ? index.Count : 0)
            .Where(node => SplitMix.Hash(0, node) >= share * ulong.MaxValue);

        // A search finds the strays without its budget.
        return index.Bind(null, CancellationToken.None).Without(DeadNodes.None.With(failing.Concat(index.StrayNodes)));
    }

    /// <summary>A larger k yields more samples from each probe, so fewer probes need it.</summary>
    private static int LargestK(int probe, int count) =>
        Calibration.Ks[probe < count / 16 ? 2 : probe < count / 4 ? 1 : 0];
}
