using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Jag.Attributes.Columns;
using Jag.Filters.Binding;

namespace Jag.Attributes.Distances;

/// <summary>
/// The appendix's attribute distance for tags with a long tail: C minus the sum of log(1 / p) over the shared tags,
/// where p is a tag's frequency. C is the weight of all the node's own tags, so it is at 0 from itself.
/// </summary>
internal sealed class LogFrequencyDistance(TagColumn column)
    : AttributeMetric([column.Field.Name], AttributeKind.WeightedSubset, column.Common.Nodes)
{
    private const int StepsPerDoubling = 16;
    private const int BlockNodes = 2048;

    /// <summary>A node's further rare tags are ignored, which bounds the work for each.</summary>
    private const int MaxRareTags = 256;

    private readonly PackedColumn _common = column.Common.Keys;
    private readonly RareTags _rare = column.Rare!;
    private uint[]? _weightsOfBytes;
    private SampleIndex? _sampleIndex;

    public override int DistinctValues => Nodes;

    /// <summary>For each of the four bytes of a key and each of its values, the weight of those common tags.</summary>
    private uint[] WeightsOfBytes => _weightsOfBytes ??= WeighBytes();

    [SkipLocalsInit]
    public override void Distances(int node, ReadOnlySpan<int> others, Span<uint> distances, FilterScratch scratch)
    {
        var own = RareTagsOf(node);
        Span<uint> weights = stackalloc uint[MaxRareTags];
        uint rareWeight = Weigh(own, weights);
        distances = distances[..others.Length];
        _common.Gather(others, distances);
        WeighMissing(_common[node], rareWeight, distances);
        for (int i = 0; i < others.Length && !own.IsEmpty; i++)
        {
            distances[i] -= SharedWeight(own, weights, _rare.TagsOfNode.Unchecked(others[i]));
        }
    }

    [SkipLocalsInit]
    public override void Within(int node, uint threshold, int start, int count, List<int> nodes, FilterScratch scratch)
    {
        var own = RareTagsOf(node);
        Span<uint> weights = stackalloc uint[MaxRareTags];
        uint rareWeight = Weigh(own, weights);
        Span<uint> buffer = stackalloc uint[BlockNodes];
        for (int end = start + count; start < end; start += BlockNodes)
        {
            var distances = buffer[..Math.Min(BlockNodes, end - start)];
            int before = nodes.Count;
            nodes.AddSequence(start, distances.Length);
            var candidates = nodes.From(before);
            _common.Gather(candidates, distances);
            WeighMissing(_common[node], rareWeight, distances);
            for (int i = 0; i < own.Length; i++)
            {
                foreach (int holder in _rare.NodesOfTag.Between(own[i], start, start + distances.Length))
                {
                    distances[holder - start] -= weights[i];
                }
            }

            int kept = 0;
            for (int i = 0; i < distances.Length; i++)
            {
                candidates[kept] = start + i;
                kept += distances[i] <= threshold ? 1 : 0;
            }

            CollectionsMarshal.SetCount(nodes, before + kept);
        }
    }

    /// <summary>Takes holders of each rare tag in turn, the rarest first, then nodes with like common tags.</summary>
    [SkipLocalsInit]
    public override void Closest(int node, int count, List<int> nodes, FilterScratch scratch)
    {
        const int MinSources = 3;
        var own = RareTagsOf(node);
        var weights = (stackalloc uint[MaxRareTags])[..own.Length];
        var tags = (stackalloc int[MaxRareTags])[..own.Length];
        Weigh(own, weights);
        own.CopyTo(tags);
        weights.Sort(tags);

        int before = nodes.Count;
        for (int i = tags.Length - 1; i >= 0 && nodes.Count - before < count; i--)
        {
            int wanted = count - (nodes.Count - before);
            nodes.AddRange(_rare.NodesOfTag.Around(tags[i], node, Math.Max(wanted / Math.Min(i + 1, MinSources), 1)));
            scratch.Deduplicate(nodes, before, Nodes);
        }

        HammingDistance.AppendAround(column.Common, node, count - (nodes.Count - before), nodes);
        scratch.Deduplicate(nodes, before, Nodes);
    }

    [SkipLocalsInit]
    protected override void MeasureSample(int node, Span<uint> distances)
    {
        var sample = _sampleIndex ??= IndexSample();
        var own = RareTagsOf(node);
        Span<uint> weights = stackalloc uint[MaxRareTags];
        sample.CommonKeys.CopyTo(distances);
        WeighMissing(_common[node], Weigh(own, weights), distances);
        for (int i = 0; i < own.Length; i++)
        {
            foreach (int holder in sample.HoldersOfTag.GetValueOrDefault(own[i], []))
            {
                distances[holder] -= weights[i];
            }
        }
    }

    private static uint SharedWeight(ReadOnlySpan<int> own, ReadOnlySpan<uint> weights, ReadOnlySpan<int> other)
    {
        uint shared = 0;
        for (int i = 0, j = 0; i < own.Length && j < other.Length;)
        {
            var (left, right) = (own[i], other[j]);
            shared += weights[i] * (left == right ? 1u : 0u);
            i += left <= right ? 1 : 0;
            j += right <= left ? 1 : 0;
        }

        return shared;
    }

    private ReadOnlySpan<int> RareTagsOf(int node)
    {
        var tags = _rare.TagsOfNode[node];
        return tags[..Math.Min(tags.Length, MaxRareTags)];
    }

    /// <summary>log(1 / p) in whole steps, and never 0, so that only a node with all the tags is at 0.</summary>
    private uint WeightOf(int holders) =>
        1 + (uint)(StepsPerDoubling * MathF.Log2((float)Nodes / Math.Max(holders, 1)));

    /// <summary>Gives the weight of each rare tag, and returns their sum.</summary>
    private uint Weigh(ReadOnlySpan<int> tags, Span<uint> weights)
    {
        uint sum = 0;
        for (int i = 0; i < tags.Length; i++)
        {
            sum += weights[i] = WeightOf(_rare.NodesOfTag.LengthOf(tags[i]));
        }

        return sum;
    }

    /// <summary>Replaces each key by the weight of the node's common tags that it lacks, plus the given weight.</summary>
    private void WeighMissing(uint own, uint rareWeight, Span<uint> keys)
    {
        var table = WeightsOfBytes.AsSpan(0, 4 * 256);
        foreach (ref uint key in keys)
        {
            uint missing = own & ~key;
            key = rareWeight + table[(byte)missing] + table[256 + (byte)(missing >> 8)]
                + table[512 + (byte)(missing >> 16)] + table[768 + (byte)(missing >> 24)];
        }
    }

    private uint[] WeighBytes()
    {
        uint[] table = new uint[4 * 256];
        for (int entry = 0; entry < table.Length; entry++)
        {
            for (uint bits = (uint)(entry % 256) << (entry / 256 * 8); bits != 0; bits &= bits - 1)
            {
                table[entry] += WeightOf(column.Common.CountOf(BitOperations.TrailingZeroCount(bits)));
            }
        }

        return table;
    }

    private SampleIndex IndexSample()
    {
        uint[] keys = new uint[Sample.Length];
        _common.Gather(Sample, keys);
        var holders = Sample.Index()
            .SelectMany(each => RareTagsOf(each.Item).ToArray().Select(tag => (Tag: tag, Holder: each.Index)))
            .GroupBy(holding => holding.Tag, holding => holding.Holder)
            .ToDictionary(group => group.Key, group => group.ToArray());
        return new SampleIndex(keys, holders);
    }

    /// <summary>The tags of the sample, by position in it.</summary>
    private sealed record SampleIndex(uint[] CommonKeys, Dictionary<int, int[]> HoldersOfTag);
}
