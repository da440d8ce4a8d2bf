using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build.Edges;

/// <summary>The sketches of all nodes, and their edges so far.</summary>
internal sealed class GrowingGraph : IDisposable
{
    private readonly int _length;
    private readonly ScratchArray<short> _sketches;
    private readonly ScratchArray<int> _squaredLengths;

    // For each node, a count and then its slots.
    private readonly ScratchArray<int> _edges;

    public GrowingGraph(GraphInput input, BuildRun run)
    {
        int count = input.Nodes.Count;
        _length = input.Space.Length;
        Capacity = input.Plan.Degree - input.Plan.Shortcuts;
        try
        {
            _sketches = ScratchArray<short>.Create(run.Folder, (long)count * _length);
            _squaredLengths = ScratchArray<int>.Create(run.Folder, count);
            _edges = ScratchArray<int>.Create(run.Folder, (long)count * (Capacity + 1));
            run.ForRange(run.Workers(() => new float[_length]), 0, count, (point, node) =>
            {
                input.Space.MapRow(input.Nodes.Vectors[node], point);
                Sketch.Round(point, SketchOf(node));
                _squaredLengths[node] = Sketch.SquaredLength(SketchOf(node));
            });
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Capacity { get; }

    /// <summary>The sketches are read as one span.</summary>
    public static int MaxNodes(VectorFormat format) => int.MaxValue / Space.PaddedLength(format);

    public Span<short> SketchOf(int node) => _sketches.Slice((long)node * _length, _length);

    public ReadOnlySpan<int> Neighbours(int node) => Entry(node).Slice(1, Entry(node)[0]);

    public void SetNeighbours(int node, ReadOnlySpan<int> neighbours)
    {
        Entry(node)[0] = neighbours.Length;
        neighbours.CopyTo(Entry(node)[1..]);
    }

    public void Distances(int node, ReadOnlySpan<int> others, Span<int> dots, Span<float> distances)
    {
        Sketch.Dots(SketchOf(node), _sketches.Span, others, dots);
        ReadOnlySpan<int> squaredLengths = _squaredLengths.Span;
        for (int i = 0; i < others.Length; i++)
        {
            distances[i] = squaredLengths[node] + squaredLengths[others[i]] - (2 * dots[i]);
        }
    }

    public void Dispose()
    {
        // A constructor that failed has made only some of them.
        _sketches?.Dispose();
        _squaredLengths?.Dispose();
        _edges?.Dispose();
    }

    private Span<int> Entry(int node) => _edges.Slice((long)node * (Capacity + 1), Capacity + 1);
}
