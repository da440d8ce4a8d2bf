using System.Runtime.InteropServices;
using Jag.Columns;
using Jag.Graph;
using Jag.Graph.Distances;
using Jag.Primitives;
using Jag.Search.Scan;
using Jag.Vectors;

namespace Jag.Build.Edges;

/// <summary>
/// Finds a node's candidates for one bucket as the scan plan would: among the nodes of the nearest cells, those within
/// the bucket's threshold that have the best codes. It reads only hot sections, which is what lets a build of any
/// size run in cell order without thrashing. One for each thread.
/// </summary>
internal sealed class CandidateScan(GraphInput graph, DistanceScratch scratch, long blockBytes)
{
    /// <summary>A node looks only among this many cells, the nearest to its own.</summary>
    private const int ShortlistCells = 256;

    /// <summary>A bucket's rows come from at least this many cells.</summary>
    private const int PoolCells = 6;

    /// <summary>They are this share of the codes that a scan would score, within the bounds below.</summary>
    private const double PoolShare = 0.25;

    /// <summary>This many times the candidates that are wanted go on to the second stage of their codes.</summary>
    private const double RefinedPerCandidate = 1.5;

    private const int Stride = 2048;

    /// <summary>
    /// A weight has no edge at which to stop looking, so its candidates come from each of these quantiles.
    /// </summary>
    private static readonly double[] WeightQuantiles = [1, 0.1, 0.01, 0];

    // How many rows are scored for a bucket. More gives fewer hops, and costs time.
    private static readonly (int Least, int Most) VectorPool = (6000, 12_000);
    private static readonly (int Least, int Most) AttributePool = (900, 3600);

    private readonly CellTable _cells = graph.Codes.Cells;
    private readonly Estimator _estimator = new(graph.Codes);
    private readonly CodeBlocks _blocks = new(graph.Codes.First, blockBytes);
    private readonly KeyOrder _cellOrder = new();
    private readonly KeyOrder _nodeOrder = new();
    private readonly float[] _point = new float[graph.Space.Length];
    private readonly int[] _shortlist = new int[Math.Min(ShortlistCells, graph.Codes.Cells.Count)];
    private readonly List<int> _nearestCells = [];
    private readonly List<int> _pending = [];

    // Where every row is a candidate, the pending nodes are these runs.
    private readonly List<NodeRun> _runs = [];
    private readonly List<int> _nodes = [];
    private readonly List<float> _distances = [];
    private int _shortlistOf = -1;
    private int _node;

    public ReadOnlySpan<int> Nodes => CollectionsMarshal.AsSpan(_nodes);

    /// <summary>The estimated distance of each of the <see cref="Nodes"/>.</summary>
    public ReadOnlySpan<float> Distances => CollectionsMarshal.AsSpan(_distances);

    private int MeanCellSize => graph.Nodes.Count / _cells.Count;

    public void Begin(int node)
    {
        _node = node;
        Shortlist(_cells.CellOf(node));
        graph.Space.MapRow(graph.Nodes.Vectors[node], _point);
        _estimator.Set(_point);
        _estimator.Cells.Measure(_shortlist);
        Span<float> keys = _cellOrder.Reset(_shortlist.Length);
        for (int i = 0; i < _shortlist.Length; i++)
        {
            keys[i] = ScanRule.Key(_estimator.Cells.Squared[_shortlist[i]], _cells.Spreads[_shortlist[i]]);
        }

        _nearestCells.Clear();
    }

    public void Find(Bucket bucket, in Comparator comparator, int count)
    {
        _nodes.Clear();
        _distances.Clear();
        if (bucket is { Variant: GraphVariant.Weight, Metric: { } metric })
        {
            foreach (double quantile in WeightQuantiles)
            {
                Gather(metric, metric.Threshold(_node, quantile, scratch, out double share), share, count / 2);
            }
        }
        else
        {
            Gather(bucket.Metric, comparator.Threshold, comparator.Share, count);
        }
    }

    private void Shortlist(int cell)
    {
        if (_shortlistOf == cell)
        {
            return;
        }

        _shortlistOf = cell;
        Sketch.Widen(_cells.Centre(cell), _point);
        _estimator.Cells.Set(_point);
        _estimator.Cells.MeasureAll();
        _estimator.Cells.Squared.CopyTo(_cellOrder.Reset(_cells.Count));
        ReadOnlySpan<Keyed> nearest = _cellOrder.Take(_shortlist.Length);
        for (int i = 0; i < _shortlist.Length; i++)
        {
            _shortlist[i] = nearest[i].Position;
        }
    }

    private void Gather(AttributeMetric? metric, uint threshold, double share, int count)
    {
        _pending.Clear();
        _runs.Clear();
        bool everyRow = metric is null || share >= 1;
        int mostRows = Math.Max(65_536, 32 * MeanCellSize);
        if (everyRow || share * Math.Min(mostRows, graph.Nodes.Count) >= count)
        {
            // The harder the data is for a scan, the farther a node's nearest rows lie in its order.
            (int least, int most) = everyRow ? VectorPool : AttributePool;
            double pool = Math.Clamp(PoolShare * graph.Effort?.At(share) ?? 0, least, most);
            int matches = (int)Math.Max(pool, share * PoolCells * MeanCellSize);
            int enough = Math.Max(4 * count, graph.Nodes.Count / 16);
            ScanCells(everyRow ? null : metric, threshold, Math.Min(matches, enough), mostRows, count);
        }

        // Too few rows are within the threshold to be met nearby, so the postings supply them.
        if (!everyRow && _pending.Count < count)
        {
            // Rows with one label all tie, and the vectors choose among them. Other attributes rank the rows.
            bool tied = metric!.Kind == AttributeKind.Label;
            _pending.Clear();
            metric.Closest(_node, tied ? 8 * count : count, _pending, scratch);
            _estimator.Cells.MeasureCellsOf(CollectionsMarshal.AsSpan(_pending));
            count = tied ? count : _pending.Count;
        }

        KeepBest(count);
    }

    private void ScanCells(AttributeMetric? metric, uint threshold, int matchesLeft, int rowsLeft, int count)
    {
        for (int place = 0; place < _shortlist.Length && matchesLeft > 0 && rowsLeft > 0; place++)
        {
            if (place == _nearestCells.Count)
            {
                foreach (Keyed next in _cellOrder.Take(Math.Max(32, place)))
                {
                    _nearestCells.Add(_shortlist[next.Position]);
                }
            }

            // A swollen cell, of copies of one vector say, is read only around the node, and cannot use up the search.
            int cell = _nearestCells[place];
            int size = Math.Min(_cells.Size(cell), 8 * (MeanCellSize + count));
            int start =
                Math.Clamp(_node - (size / 2), _cells.Start(cell), _cells.Start(cell) + _cells.Size(cell) - size);
            rowsLeft -= size;
            int before = _pending.Count;
            Match(metric, threshold, new NodeRun(cell, start, size));
            matchesLeft -= _pending.Count - before;
        }
    }

    private void Match(AttributeMetric? metric, uint threshold, NodeRun run)
    {
        if (metric is null)
        {
            _runs.Add(run);
            NodeBits.AppendRange(run.Start, run.Count, _pending);
            return;
        }

        for (int done = 0; done < run.Count; done += Stride)
        {
            metric.Within(_node, threshold, run.Start + done, Math.Min(Stride, run.Count - done), _pending, scratch);
        }
    }

    /// <summary>Scores the pending nodes, and adds the best of them to the candidates.</summary>
    private void KeepBest(int count)
    {
        ReadOnlySpan<int> nodes = CollectionsMarshal.AsSpan(_pending);
        Estimates estimates = _runs.Count > 0
            ? _estimator.EstimateRoughly(CollectionsMarshal.AsSpan(_runs), _blocks)
            : _estimator.EstimateRoughly(nodes);
        if (_estimator.HasTwoStages)
        {
            Order(estimates);
            estimates = _estimator.Refine(ref nodes, _nodeOrder.Smallest((int)(RefinedPerCandidate * count), out _));
        }

        Order(estimates);
        ReadOnlySpan<Keyed> best = _nodeOrder.Take(count);
        foreach ((int position, float distance) in best[..Math.Min(count, best.Length)])
        {
            _nodes.Add(nodes[position]);
            _distances.Add(distance);
        }
    }

    private void Order(Estimates estimates) =>
        KeyOrder.RaiseToZero(estimates.Distances.AsSpan(0, estimates.Count), _nodeOrder.Reset(estimates.Count));
}
