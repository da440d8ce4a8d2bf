using System.Numerics;
using System.Numerics.Tensors;
using Jag.Columns;

namespace Jag.Graph.Distances;

/// <summary>Which of the paper's attribute distances a field has.</summary>
internal enum AttributeKind
{
    /// <summary>0 for the same keyword, else 1.</summary>
    Label,

    /// <summary>The difference of the values' ranks.</summary>
    Range,

    /// <summary>The number of tags that only one of the two holds.</summary>
    Subset,

    /// <summary>For a long tail of tags: the log-frequency weight of the node's tags that the other lacks.</summary>
    WeightedSubset,

    /// <summary>The number of bool fields that differ.</summary>
    Boolean,
}

/// <summary>
/// The paper's attribute distance, dist_A: how unlikely two nodes are to pass the same unknown filter. The graph
/// builder uses it from any number of threads, and no call allocates.
/// </summary>
internal abstract class AttributeMetric(IReadOnlyList<string> fields, AttributeKind kind, int nodes)
{
    private const int MaxSample = 1024;

    private int[]? _sample;

    public string Name => Fields.Count == 1 ? Fields[0] : $"{Fields[0]}..{Fields[^1]}";

    public IReadOnlyList<string> Fields => fields;

    public AttributeKind Kind => kind;

    /// <summary>How many different values the nodes have; for sets, an upper bound.</summary>
    public abstract int DistinctValues { get; }

    protected int Nodes => nodes;

    /// <summary>The nodes that thresholds and deviations are measured against.</summary>
    protected int[] Sample => _sample ??= DrawSample();

    /// <summary>The distance of each field in which nodes differ, in schema order, with bool groups last.</summary>
    public static AttributeMetric[] For(ColumnSet columns)
    {
        var singles = columns.All.Select(column => column switch
        {
            KeywordColumn labels => new LabelDistance(labels),
            NumberColumn values => new RankDistance(values),
            TagColumn { Rare: not null } tags => new LogFrequencyDistance(tags),
            TagColumn tags => new HammingDistance([tags.Field.Name], AttributeKind.Subset, tags.Common),
            _ => (AttributeMetric?)null,
        });
        var boolGroups = columns.All.OfType<BoolColumn>().Select(member => member.Group).Distinct();
        var groups = boolGroups.Select(group => new HammingDistance(
            [.. group.Members.Select(member => member.Field.Name)], AttributeKind.Boolean, group.Column));
        return [.. singles.Concat(groups).OfType<AttributeMetric>().Where(metric => metric.DistinctValues > 1)];
    }

    /// <summary>Gives the distance from a node to each of the others.</summary>
    public abstract void Distances(int node, ReadOnlySpan<int> others, Span<uint> distances, DistanceScratch scratch);

    /// <summary>Appends the nodes of a range that are within the threshold of a node, ascending.</summary>
    public abstract void Within(
        int node, uint threshold, int start, int count, List<int> nodes, DistanceScratch scratch);

    /// <summary>Appends about <paramref name="count"/> different nodes among the closest, maybe itself.</summary>
    public abstract void Closest(int node, int count, List<int> nodes, DistanceScratch scratch);

    /// <summary>
    /// The paper's per-point threshold: the least distance within which that quantile of the nodes lie; 0 for the
    /// quantile 0, and no limit for 1. The share is the fraction of the nodes that really are within it.
    /// </summary>
    public uint Threshold(int node, double quantile, DistanceScratch scratch, out double share)
    {
        share = 1;
        return quantile >= 1 ? uint.MaxValue : FindThreshold(node, quantile, scratch, out share);
    }

    /// <summary>The standard deviation of the distances from a node, which gives Weight-JAG its scale h.</summary>
    public float Deviation(int node, DistanceScratch scratch)
    {
        var distances = SampleDistances(node, scratch);
        double sum = 0;
        double squares = 0;
        foreach (double distance in distances)
        {
            sum += distance;
            squares += distance * distance;
        }

        double mean = sum / distances.Length;
        return (float)Math.Sqrt(Math.Max((squares / distances.Length) - (mean * mean), 0));
    }

    /// <summary>Finds a threshold for a quantile under 1, by bisection over the distances to the sample.</summary>
    protected virtual uint FindThreshold(int node, double quantile, DistanceScratch scratch, out double share)
    {
        var distances = SampleDistances(node, scratch);
        int wanted = (int)Math.Ceiling(quantile * distances.Length);
        uint low = 0, high = wanted > 0 ? TensorPrimitives.Max(distances) : 0;
        while (low < high)
        {
            uint middle = low + ((high - low) / 2);
            (low, high) = CountAtMost(distances, middle) >= wanted ? (low, middle) : (middle + 1, high);
        }

        share = Math.Max((double)CountAtMost(distances, low) / distances.Length, 1.0 / nodes);
        return low;
    }

    /// <summary>Gives the distance from a node to each of <see cref="Sample"/>.</summary>
    protected abstract void MeasureSample(int node, Span<uint> distances, DistanceScratch scratch);

    private static int CountAtMost(ReadOnlySpan<uint> distances, uint limit)
    {
        var counts = Vector<uint>.Zero;
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i <= distances.Length - Vector<uint>.Count; i += Vector<uint>.Count)
        {
            counts -= Vector.LessThanOrEqual(new Vector<uint>(distances[i..]), new Vector<uint>(limit));
        }

        int count = (int)Vector.Sum(counts);
        foreach (uint distance in distances[i..])
        {
            count += distance <= limit ? 1 : 0;
        }

        return count;
    }

    private ReadOnlySpan<uint> SampleDistances(int node, DistanceScratch scratch)
    {
        var distances = scratch.SampleDistances.AsSpan(0, Sample.Length);
        if (scratch.SampleOwner != (this, node))
        {
            MeasureSample(node, distances, scratch);
            scratch.SampleOwner = (this, node);
        }

        return distances;
    }

    private int[] DrawSample()
    {
        var sample = new RowSample(nodes);
        int count = Math.Min(sample.Count, MaxSample);
        return [.. Enumerable.Range(0, count).Select(i => sample.NodeAt(i * sample.Count / count))];
    }
}
