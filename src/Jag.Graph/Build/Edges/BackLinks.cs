namespace Jag.Build.Edges;

/// <summary>
/// Gives each node edges back to the nodes that chose it, and writes the nodes. It takes as many nodes at a time as
/// memory allows, and streams all the forward edges past them, so the disk is only ever read in order.
/// </summary>
internal sealed class BackLinks(GraphInput graph, ForwardEdges forward, BuildRun run)
{
    /// <summary>
    /// A node's first few choices in a bucket link back before any others, or outliers would be left unlinked.
    /// </summary>
    private const int FirstChoices = 4;

    private const long MaxSlabBytes = 1536 << 20;

    // For each node of the slab: two counts in one int, then its sources: first choices from the front, others from the
    // back.
    private readonly int _capacity = Math.Max(1, graph.Plan.Degree / 2);
    private int[] _slab = [];

    private int Stride => _capacity + 1;

    public void WriteNodes(NodeWriter pages)
    {
        long slabBytes = Math.Min(run.SpareBytes / 2, MaxSlabBytes);
        int slabBatches = (int)Math.Max(1, slabBytes / sizeof(int) / Stride / forward.BatchNodes);
        _slab = new int[Math.Min(graph.Nodes.Count, (long)slabBatches * forward.BatchNodes) * Stride];
        long steps = (long)forward.Batches * (((forward.Batches + slabBatches - 1) / slabBatches) + 1), done = 0;
        for (int firstBatch = 0; firstBatch < forward.Batches; firstBatch += slabBatches)
        {
            int start = firstBatch * forward.BatchNodes;
            Array.Clear(_slab);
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
        uint slabNodes = (uint)(_slab.Length / Stride);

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
                        bool firstChoice = forward.PlaceInBucket[slot] < FirstChoices;
                        Offer(_slab.AsSpan(target * Stride, Stride), source, firstChoice);
                    }
                }
            }
        });
    }

    private void Offer(Span<int> entry, int source, bool firstChoice)
    {
        (int first, int other) = (entry[0] & 0xFFFF, entry[0] >> 16);
        if (firstChoice && first < _capacity)
        {
            entry[++first] = source;
            other = Math.Min(other, _capacity - first);
        }
        else if (first + other < _capacity)
        {
            entry[^++other] = source;
        }

        entry[0] = first | (other << 16);
    }

    private void Write(int batch, int slabStart, NodeWriter pages)
    {
        int node = batch * forward.BatchNodes;
        for (ReadOnlySpan<int> rest = forward.Read(batch); !rest.IsEmpty; rest = rest[forward.Slots..], node++)
        {
            ReadOnlySpan<int> entry = _slab.AsSpan((node - slabStart) * Stride, Stride);
            pages.Link(rest[..forward.Slots]);
            pages.Link(entry.Slice(1, entry[0] & 0xFFFF));
            pages.Link(entry[^(entry[0] >> 16)..]);
            pages.EndNode();
        }
    }
}
