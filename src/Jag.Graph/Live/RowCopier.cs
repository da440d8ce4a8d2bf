using Jag.Build;
using Jag.Vectors;

namespace Jag.Live;

/// <summary>Gives live rows to the builder of a new segment. Fields that a row is too old to have are null.</summary>
internal sealed class RowCopier(SegmentBuilder builder, LiveState state, IdSieve? ids = null)
{
    private readonly VectorFormat _format = state.Format;
    private readonly float[] _vector = new float[state.Schema.Dimensions];
    private readonly FieldValue[] _values = new FieldValue[state.Schema.Fields.Count];

    public void Add(IEnumerable<LiveRow> rows)
    {
        foreach (var row in rows)
        {
            Add(row.Row, row.Id, row.Vector, row.Values);
        }
    }

    public void Add(LiveSegment segment, CancellationToken cancellation)
    {
        var rows = segment.Segment.Attributes;
        for (int row = 0; row < segment.Segment.Count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            int node = rows.NodeOfRow(row);
            if (!segment.Dead.Contains(node))
            {
                var vector = segment.Segment.Pages.Read(node).Vector;
                Add(rows.SourceRow(row), rows.IdOf(node, row), vector, rows.ReadRecord(node, row));
            }
        }
    }

    private void Add(long row, string id, ReadOnlySpan<byte> vector, FieldValue[] values)
    {
        _format.Decode(vector, _vector);
        values.CopyTo(_values, 0);
        _values.AsSpan(values.Length).Clear();
        builder.Add(row, id, _vector, _values);
        ids?.Add(IdSieve.Hash(id));
    }
}
