namespace Jag.Build.Edges;

/// <summary>
/// Gives each node edges back to the nodes that chose it, and writes the nodes. An edge's <i>place</i> is how early it
/// was chosen in its bucket, and a node that has too many keeps the earliest of both kinds. So a node that many chose
/// gives up its own last choices, which others can reach anyway, to lead to the outliers for which it came first.
/// </summary>
/// <remarks>
/// It takes as many nodes at a time as memory allows, a <i>slab</i>, and streams all the forward edges past them, so
/// the disk is only ever read in order.
/// </remarks>
internal sealed class BackLinks(GraphInput graph, ForwardEdges forward, BuildRun run)
{
    private const long MaxSlabBytes = 1536 << 20;
    private const byte Unused = byte.MaxValue;

    private readonly int _capacity = Math.Max(1, graph.Plan.Degree * 2 / 3);

    // An edge that needs no reverse edge is part of a chain, which must not break.
    private readonly int[] _slotsByPlace =
        [.. Enumerable.Range(0, forward.Slots).OrderBy(slot => forward.LinksBack[slot] ? forward.Places[slot] : -1)];

    // For each node of the slab, those that chose it and in which place, earliest first.
    private int[] _sources = [];
    private byte[] _places = [];

    public void WriteNodes(NodeWriter pages)
    {
        long slabBytes = Math.Min(run.SpareBytes / 2, MaxSlabBytes);
        int slabBatches = (int)Math.Max(1, slabBytes / (sizeof(int) + sizeof(byte)) / _capacity / forward.BatchNodes);
        _sources = new int[Math.Min(graph.Nodes.Count, (long)slabBatches * forward.BatchNodes) * _capacity];
        _places = new byte[_sources.Length];
        long steps = (long)forward.Batches * (((forward.Batches + slabBatches - 1) / slabBatches) + 1), done = 0;
        for (int firstBatch = 0; firstBatch < forward.Batches; firstBatch += slabBatches)
        {
            int start = firstBatch * forward.BatchNodes;
            Array.Fill(_places, Unused);
            for (int batch = 0; batch < forward.Batches; batch++)
            {
                Collect(batch, start);
                run.Report("Linking nodes", ++done, steps);
            }

            for (int batch = firstBatch; batch < Math.Min(forward.Batches, firstBatch + slabBatches); batch++)
            {
                Write(batch, start, pages);
                run.Report("Linking nodes", ++done, steps);
            }
        }
    }

    private void Collect(int batch, int slabStart)
    {
        ArraySegment<int> slots = forward.Read(batch);
        uint slabNodes = (uint)(_sources.Length / _capacity);

        // Each thread takes the targets of its own stripes, so each node's sources come in order whatever the threads.
        int stripes = 1 << int.Log2(run.Threads);
        run.ForEach(new int[stripes], stripes, (_, stripe) =>
        {
            int source = batch * forward.BatchNodes;
            for (ReadOnlySpan<int> rest = slots; !rest.IsEmpty; rest = rest[forward.Slots..], source++)
            {
                for (int slot = 0; slot < forward.Slots; slot++)
                {
                    int target = rest[slot] - slabStart;
                    bool mine = (uint)target < slabNodes && ((target >> 4) & (stripes - 1)) == stripe;
                    if (mine && forward.LinksBack[slot])
                    {
                        Offer(target, source, (byte)Math.Min(forward.Places[slot], Unused - 1));
                    }
                }
            }
        });
    }

    private void Offer(int target, int source, byte place)
    {
        Span<byte> places = _places.AsSpan(target * _capacity, _capacity);
        if (places.IndexOfAnyExceptInRange((byte)0, place) is >= 0 and var at)
        {
            Span<int> sources = _sources.AsSpan(target * _capacity, _capacity);
            int end = places.IndexOf(Unused) is >= 0 and var used ? used : _capacity - 1;
            places[at..end].CopyTo(places[(at + 1)..]);
            sources[at..end].CopyTo(sources[(at + 1)..]);
            (places[at], sources[at]) = (place, source);
        }
    }

    private void Write(int batch, int slabStart, NodeWriter pages)
    {
        int entry = ((batch * forward.BatchNodes) - slabStart) * _capacity;
        for (ReadOnlySpan<int> rest = forward.Read(batch); !rest.IsEmpty; rest = rest[forward.Slots..])
        {
            int back = entry;
            entry += _capacity;
            foreach (int slot in _slotsByPlace)
            {
                LinkBackBefore(forward.LinksBack[slot] ? forward.Places[slot] : 0);
                pages.Link(rest[slot]);
            }

            LinkBackBefore(Unused);
            pages.EndNode();

            void LinkBackBefore(int place)
            {
                while (back < entry && _places[back] < Math.Min(place, Unused))
                {
                    pages.Link(_sources[back++]);
                }
            }
        }
    }
}
