using Jag.Graph;
using Jag.Graph.Distances;

namespace Jag.Build.Edges;

/// <summary>
/// The edges that each node chooses for itself. No node's choice depends on another's, so the work is parallel,
/// deterministic, and goes to the checkpoint batch by batch.
/// </summary>
internal sealed class ForwardEdges
{
    private const int BatchBytes = 4 << 20;

    /// <summary>In this, a thread keeps the codes of the cells around a node several times over.</summary>
    private const long MostBlockBytes = 32 << 20;

    /// <summary>A bucket has twice its quota of candidates, and this many more. Further ones are seldom kept.</summary>
    private const int ExtraCandidates = 8;

    /// <summary>Reverse edges are not pruned in, so buckets stop earlier than the paper's to leave them room.</summary>
    private const double Fill = 0.75;

    private readonly GraphInput _graph;
    private readonly Checkpoint _checkpoint;
    private readonly int[] _quotas;
    private readonly int[] _batch;
    private readonly List<long> _offsets = [];

    public ForwardEdges(GraphInput graph, Checkpoint checkpoint, BuildRun run)
    {
        (_graph, _checkpoint) = (graph, checkpoint);
        _quotas = [.. graph.Plan.Buckets.Select(bucket => JointRobustPrune.Quota(bucket, Fill))];
        Places = [.. _quotas.SelectMany(quota => Enumerable.Range(0, quota))];
        LinksBack = [.. graph.Plan.Buckets.SelectMany((bucket, i) => Enumerable.Repeat(!bucket.IsMutual, _quotas[i]))];
        BatchNodes = Math.Min(BatchBytes / sizeof(int) / Slots, Math.Max(1024, graph.Nodes.Count / 16));
        _batch = new int[Math.Min(BatchNodes, graph.Nodes.Count) * Slots];
        Compute(run);
    }

    /// <summary>The slots of a node: each bucket's quota in turn, best first, with -1 in those unused.</summary>
    public int Slots => Places.Length;

    /// <summary>For each slot, its place in its bucket, from 0.</summary>
    public int[] Places { get; }

    /// <summary>For each slot, whether its edge needs a reverse edge.</summary>
    public bool[] LinksBack { get; }

    public int BatchNodes { get; }

    public int Batches => _offsets.Count;

    /// <summary>The slots of one batch's nodes, valid until the next call.</summary>
    public ArraySegment<int> Read(int batch)
    {
        ArraySegment<int> slots = SlotsFrom(batch * BatchNodes);
        _checkpoint.Reread<int>(_offsets[batch], slots);
        return slots;
    }

    private ArraySegment<int> SlotsFrom(int start) =>
        new(_batch, 0, Math.Min(BatchNodes, _graph.Nodes.Count - start) * Slots);

    private void Compute(BuildRun run)
    {
        long blockBytes = Math.Min(run.SpareBytes / 4 / run.Threads, MostBlockBytes);
        var workers = run.Workers(() =>
        {
            var scratch = new DistanceScratch();
            var prune = new JointRobustPrune(
                _graph.Plan, _graph.Nodes.Count, _graph.Space.Length, _graph.Codes.Decode, scratch);
            return (Scan: new CandidateScan(_graph, scratch, blockBytes), Prune: prune);
        });
        for (int start = 0; start < _graph.Nodes.Count; start += BatchNodes)
        {
            _offsets.Add(_checkpoint.OffsetBytes);
            ArraySegment<int> slots = SlotsFrom(start);
            int end = start + (slots.Count / Slots);
            bool replayed = _checkpoint.TryReplay<int>(slots);
            if (!replayed)
            {
                run.ForRange(workers, start, end, (worker, node) =>
                    Choose(worker.Scan, worker.Prune, node, slots.AsSpan((node - start) * Slots, Slots)));
                _checkpoint.Append<int>(slots);
            }

            run.Report(replayed ? "Resuming from the checkpoint" : "Choosing edges", end, _graph.Nodes.Count);
        }
    }

    private void Choose(CandidateScan scan, JointRobustPrune prune, int node, Span<int> slots)
    {
        slots.Fill(-1);
        scan.Begin(node);
        prune.Begin(node);
        for (int i = 0; i < _quotas.Length; i++)
        {
            Bucket bucket = _graph.Plan.Buckets[i];
            Comparator comparator = prune.ComparatorOf(bucket);
            int earlier = prune.Chosen.Length;
            scan.Find(bucket, comparator, (2 * _quotas[i]) + ExtraCandidates);
            prune.PruneBucket(comparator, scan.Nodes, scan.Distances, _quotas[i]);
            prune.Chosen[earlier..].CopyTo(slots);
            slots = slots[_quotas[i]..];
        }
    }
}
