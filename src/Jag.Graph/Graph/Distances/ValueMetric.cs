using Jag.Columns;
using Jag.Filters.Binding;

namespace Jag.Graph.Distances;

/// <summary>A distance under which the nodes within a threshold have a range of keys, which can be counted.</summary>
internal abstract class ValueMetric(ValueColumn column, AttributeKind kind)
    : KeyMetric([column.Field.Name], kind, column.Keys, column.Nodes)
{
    public override int DistinctValues => (int)(Column.LastKey + 1 - Column.FirstKey);

    protected ValueColumn Column => column;

    public override void Within(
        int node, uint threshold, int start, int count, List<int> nodes, DistanceScratch scratch) =>
        Column.Keys.Collect(start, count, KeysWithin(Column.KeyOf(node), threshold), nodes);

    /// <summary>Takes nodes with the same value before any others, and those nearest in node order first.</summary>
    public override void Closest(int node, int count, List<int> nodes, DistanceScratch scratch)
    {
        count = Math.Min(count, Nodes);
        var (start, end) = Column.PositionsOf(KeysWithin(Column.KeyOf(node), 0));
        int first = end - start >= count
            ? NodeLists.WindowStart(Column.PositionOf(node), count, start, end)
            : NodeLists.WindowStart(start + ((end - start) / 2), count, 0, Nodes);
        nodes.AddRange(Column.NodesAt(first, count));
    }

    protected abstract KeyRange KeysWithin(uint key, uint threshold);

    /// <summary>Exact, from the value order. Each further rank adds a node, which bounds the search.</summary>
    protected override uint FindThreshold(int node, double quantile, DistanceScratch scratch, out double share)
    {
        uint key = Column.KeyOf(node);
        int wanted = (int)Math.Ceiling(quantile * Nodes);
        uint low = 0, high = Kind == AttributeKind.Label ? 1 : Math.Min((uint)wanted, Column.LastKey);
        while (low < high)
        {
            uint middle = low + ((high - low) / 2);
            (low, high) = CountWithin(key, middle) >= wanted ? (low, middle) : (middle + 1, high);
        }

        share = (double)CountWithin(key, low) / Nodes;
        return low;
    }

    private int CountWithin(uint key, uint threshold)
    {
        var (start, end) = Column.PositionsOf(KeysWithin(key, threshold));
        return end - start;
    }
}

/// <summary>The attribute distance for label filters: 0 for the same keyword, else 1.</summary>
internal sealed class LabelDistance(ValueColumn column) : ValueMetric(column, AttributeKind.Label)
{
    protected override void Measure(uint key, Span<uint> others) =>
        KeyDistances.Apply(new RangeDistance(new KeyRange(key, key), most: 1, weight: 1), others);

    protected override KeyRange KeysWithin(uint key, uint threshold) =>
        threshold == 0 ? new KeyRange(key, key) : new KeyRange(ValueColumn.NullKey, Column.LastKey);
}

/// <summary>
/// The attribute distance for range filters, in ranks rather than values, so that skew does not matter. Null ranks
/// below every value.
/// </summary>
internal sealed class RankDistance(ValueColumn column) : ValueMetric(column, AttributeKind.Range)
{
    protected override void Measure(uint key, Span<uint> others) =>
        KeyDistances.Apply(new RangeDistance(new KeyRange(key, key), most: uint.MaxValue, weight: 1), others);

    protected override KeyRange KeysWithin(uint key, uint threshold) =>
        new(key - Math.Min(threshold, key), key + Math.Min(threshold, Column.LastKey - key));
}
