using System.Runtime.CompilerServices;
using Jag.Columns;
using Jag.Primitives;

namespace Jag.Filters.Binding;

/// <summary>A filter prepared for the columns of one file. It is immutable, and serves any number of threads.</summary>
internal sealed class BoundFilter
{
    private const int NodesBetweenCancellations = NodeBits.MaxWords * 64;

    private readonly Condition _root;
    private readonly int _nodes;

    public BoundFilter(Condition root, int nodes)
    {
        _root = root;
        _nodes = nodes;
        var sample = new RowSample(nodes);
        var outlook = root.Assess(sample);
        double matches = root is Junction && outlook.IsSampled
            ? root.CheckAgainst(sample, outlook.Matches)
            : outlook.Matches;
        MatchesAll = root == Constant.True;
        EstimatedMatches = outlook.Matches == 0 ? 0 : Math.Clamp((long)Math.Round(matches), 1, nodes);
        MatchNanosPerRow = (outlook.ScanNanos * (root is Junction ? Costs.CellByCell : 1)) + Costs.ScanOutput;
        double scanNanos = ((outlook.ScanNanos + Costs.ScanOutput) * nodes) + (Costs.Copy * matches);
        ListNanos = outlook.ListNanos < scanNanos ? outlook.ListNanos : double.PositiveInfinity;
    }

    private BoundFilter(BoundFilter all, DeadNodes dead)
    {
        _root = new LiveCondition(all._root, dead);
        _nodes = all._nodes;
        Source = all.Source;
        EstimatedMatches = ((all.EstimatedMatches * (_nodes - dead.Count)) + _nodes - 1) / _nodes;
        MatchNanosPerRow = all.MatchNanosPerRow + Costs.ScanOutput;
        ListNanos = all.ListNanos + (all.EstimatedMatches * Costs.Copy);
    }

    /// <summary>Whether every row is known to match.</summary>
    public bool MatchesAll { get; }

    /// <summary>The filter as it was written; null for none.</summary>
    public FilterNode? Source { get; init; }

    /// <summary>Exact for a test of one value or tag; 0 only when nothing can match.</summary>
    public long EstimatedMatches { get; }

    /// <summary>The modelled cost of <see cref="Match"/> for each row of its range.</summary>
    public double MatchNanosPerRow { get; }

    /// <summary>The modelled cost of <see cref="List"/>; infinite where it would make a pass over all rows.</summary>
    public double ListNanos { get; }

    /// <summary>The same filter, which dead nodes fail. Its estimate takes them to be spread evenly.</summary>
    public BoundFilter Without(DeadNodes dead) => dead.Count == 0 ? this : new BoundFilter(this, dead);

    /// <summary>Appends the matching nodes of a range, ascending.</summary>
    [SkipLocalsInit]
    public void Match(int start, int count, List<int> matches, FilterScratch scratch)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((ulong)(uint)start + (uint)count, (ulong)_nodes);
        if (MatchesAll)
        {
            NodeBits.AppendRange(start, count, matches);
            return;
        }

        Span<ulong> buffer = stackalloc ulong[NodeBits.MaxWords];
        for (int end = start + count; start < end;)
        {
            int block = NodeBits.BlockStart(start);
            var bits = NodeBits.Cover(start, end, buffer);
            _root.Narrow(block, bits);
            NodeBits.Append(bits, block, matches);
            start = block + (bits.Length * 64);
        }
    }

    /// <summary>Asks the processor for what <see cref="Match"/> will read first.</summary>
    public void Prefetch(int start, int count) => _root.Prefetch(start, count);

    /// <summary>Appends every matching node once, in any order, and returns how many rows it looked at.</summary>
    public long List(List<int> matches, FilterScratch scratch, CancellationToken cancellation)
    {
        if (double.IsFinite(ListNanos))
        {
            return _root.List(matches, scratch, cancellation);
        }

        for (int start = 0; start < _nodes; start += NodesBetweenCancellations)
        {
            cancellation.ThrowIfCancellationRequested();
            Match(start, Math.Min(NodesBetweenCancellations, _nodes - start), matches, scratch);
        }

        return _nodes;
    }

    /// <summary>Gives each node's <see cref="FilterDistance"/>.</summary>
    public void Distances(ReadOnlySpan<int> nodes, Span<uint> distances, FilterScratch scratch)
    {
        for (int start = 0; start < nodes.Length; start += Condition.MaxBatch)
        {
            int count = Math.Min(Condition.MaxBatch, nodes.Length - start);
            _root.Distances(nodes.Slice(start, count), distances.Slice(start, count));
        }
    }
}
