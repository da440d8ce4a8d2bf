namespace Jag.Storage;

/// <summary>Writes the nodes' records, in node order. It holds the file's one open section.</summary>
internal sealed class NodePageWriter(IndexFileWriter file, NodeLayout layout) : IDisposable
{
    private readonly SectionWriter _section = file.Begin(NodePages.SectionName, SectionUse.Pages);
    private readonly int[] _unusedSlots = [.. Enumerable.Repeat(-1, layout.Degree)];
    private int _count;

    public void Add(ReadOnlySpan<byte> vector, int row, ReadOnlySpan<int> neighbours)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(vector.Length, layout.VectorBytes);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(neighbours.Length, layout.Degree);
        _section.WriteZeros(layout.OffsetBytes(_count++) - _section.LengthBytes);
        _section.Write(vector);
        _section.Align(sizeof(int));
        _section.WriteValue(row);
        _section.WriteValues(neighbours);
        _section.WriteValues<int>(_unusedSlots.AsSpan(neighbours.Length));
    }

    public void Dispose()
    {
        if (_section.CanWrite)
        {
            _section.Align(Page.Bytes);
        }

        _section.Dispose();
    }
}
