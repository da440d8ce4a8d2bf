using System.Numerics;
using System.Runtime.InteropServices;

namespace Jag.Columns;

/// <summary>Counts the tags of a tags field. A node counts once for each of its tags.</summary>
internal sealed class TagTally(TagColumn column, long expectedNodes) : ValueTally(column.Tags.Count, expectedNodes)
{
    /// <summary>Reading one node's rare tags takes about as long as testing this many postings.</summary>
    private const int PostingsPerNode = 16;

    private readonly bool _readsPostings = column.Rare?.NodesOfTag.Total < expectedNodes * PostingsPerNode;

    /// <summary>A bit for each node, if the rare tags are counted from their postings.</summary>
    private ulong[]? _added;

    public override void AddEveryNode()
    {
        for (int bit = 0; bit < column.Common.Bits; bit++)
        {
            Add(column.TagOf(bit), column.Common.CountOf(bit));
        }

        for (int tag = 0; tag < column.Rare?.NodesOfTag.Count; tag++)
        {
            Add(tag, column.Rare.NodesOfTag.LengthOf(tag));
        }
    }

    public override void Add(ReadOnlySpan<int> nodes)
    {
        Gather(column.Common.Keys, nodes);
        if (_readsPostings)
        {
            NodeBits.Set(_added ??= new ulong[(column.Common.Nodes >> 6) + 1], firstNode: 0, nodes);
        }
        else if (column.Rare is { } rare)
        {
            foreach (int node in nodes)
            {
                foreach (int tag in rare.TagsOfNode[node])
                {
                    Add(tag, 1);
                }
            }
        }
    }

    public override void Finish(CancellationToken cancellation)
    {
        for (int tag = 0; _added is { } added && tag < Values; tag++)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = 0;
            foreach (int node in column.Rare!.NodesOfTag[tag])
            {
                count += (int)(added[node >> 6] >> node) & 1;
            }

            Add(tag, count);
        }
    }

    protected override void AddKeys(ReadOnlySpan<uint> keys)
    {
        var vectors = MemoryMarshal.Cast<uint, Vector<uint>>(keys);
        for (int start = 0; start < vectors.Length; start += byte.MaxValue)
        {
            AddCommon(vectors.Slice(start, Math.Min(byte.MaxValue, vectors.Length - start)));
        }

        foreach (uint key in keys[(vectors.Length * Vector<uint>.Count)..])
        {
            for (uint rest = key; rest != 0; rest &= rest - 1)
            {
                Add(column.TagOf(BitOperations.TrailingZeroCount(rest)), 1);
            }
        }
    }

    protected override FieldValue ValueAt(int number) => column.Tags[number];

    protected override int NumberOf(FieldValue value) => column.Tags.Find(value.AsString());

    /// <summary>Each pass counts one bit of every byte, in counters of a byte. So at most 255 vectors fit.</summary>
    private void AddCommon(ReadOnlySpan<Vector<uint>> keys)
    {
        var lowBits = new Vector<uint>(0x01010101);
        for (int shift = 0; shift < 8; shift++)
        {
            var counts = Vector<uint>.Zero;
            foreach (var some in keys)
            {
                counts += (some >>> shift) & lowBits;
            }

            for (int bit = shift; bit < column.Common.Bits; bit += 8)
            {
                Add(column.TagOf(bit), (int)Vector.Sum(counts & new Vector<uint>(byte.MaxValue)));
                counts >>>= 8;
            }
        }
    }
}
