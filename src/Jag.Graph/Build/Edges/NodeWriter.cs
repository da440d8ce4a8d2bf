using Jag.Primitives;
using Jag.Storage;

namespace Jag.Build.Edges;

/// <summary>
/// Writes the nodes in order, each with its edges and its shortcuts. The first shortcut leads to the next node, and the
/// last node's to the first, so every node is reachable from every other whatever was pruned. The others span a
/// log-uniform number of nodes; as the file's order follows space, they make the graph a small world (Kleinberg, 2000).
/// </summary>
internal sealed class NodeWriter(IndexFileWriter writer, GraphInput graph, int seed) : IDisposable
{
    private readonly NodePageWriter _pages = new(writer, new NodeLayout(graph.Space.Format.Bytes, graph.Plan.Degree));
    private readonly int[] _edges = new int[graph.Plan.Degree];
    private int _count;
    private int _node;

    /// <summary>Adds an edge to the current node if it has room, but no -1, none twice and none to itself.</summary>
    public void Link(int target)
    {
        if (_count < graph.Plan.Degree - graph.Plan.Shortcuts)
        {
            Add(target);
        }
    }

    public void EndNode()
    {
        int nodes = graph.Nodes.Count;
        Add((_node + 1) % nodes);
        var random = new SplitMix(SplitMix.Hash(seed, _node));
        double cells = graph.Codes.Cells.Count;
        for (int i = 1; i < graph.Plan.Shortcuts; i++)
        {
            long span = (long)(nodes / cells * Math.Pow(cells, random.Next(1 << 20) / (double)(1 << 20)));
            Add((int)((_node + (random.Next(2) == 0 ? span : nodes - span)) % nodes));
        }

        _pages.Add(graph.Nodes.Vectors[_node], graph.Nodes.RowOfNode[_node], _edges.AsSpan(0, _count));
        _node++;
        _count = 0;
    }

    public void Dispose() => _pages.Dispose();

    private void Add(int target)
    {
        if (target >= 0 && target != _node && !_edges.AsSpan(0, _count).Contains(target))
        {
            _edges[_count++] = target;
        }
    }
}
