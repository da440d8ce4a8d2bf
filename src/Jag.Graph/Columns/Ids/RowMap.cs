using System.Globalization;
using Jag.Storage;

namespace Jag.Columns;

/// <summary>Translates between a row's four names: its node, its row in this file, its source row and its id.</summary>
internal sealed class RowMap
{
    public const string RowsSection = "row.of.node";
    public const string NodesSection = "node.of.row";
    public const string SourceRowsSection = "source.of.row";

    private readonly Section _rowOfNode;
    private readonly Section _nodeOfRow;
    private readonly Section? _sourceOfRow;

    public RowMap(IndexFile file, int count)
    {
        Count = count;
        _rowOfNode = file[RowsSection];
        _rowOfNode.RequireLength((long)count * sizeof(int));
        _nodeOfRow = file[NodesSection];
        _nodeOfRow.RequireLength((long)count * sizeof(int));
        _sourceOfRow = file.Find(SourceRowsSection);
        _sourceOfRow?.RequireLength((long)count * sizeof(long));
        if (_sourceOfRow is not null || file.Find($"{Schema.IdField}.keys") is not null)
        {
            Ids = new KeywordColumn(file, Schema.IdField, new Field(Schema.IdField, FieldType.Keyword), count);
            if (Ids.LastKey != count)
            {
                throw Ids.Keys.Section.Damaged($"there are {Ids.LastKey} ids for {count} rows");
            }
        }
    }

    public int Count { get; }

    /// <summary>Null if each id is its row number as text.</summary>
    public KeywordColumn? Ids { get; }

    public static string ImplicitId(long row) => row.ToString(CultureInfo.InvariantCulture);

    /// <summary>The row under <paramref name="count"/> whose number is spelt exactly so, or -1.</summary>
    public static int ImplicitRow(string id, int count)
    {
        bool isPlain = !id.AsSpan().ContainsAnyExceptInRange('0', '9') && (id.Length == 1 || !id.StartsWith('0'));
        return isPlain && int.TryParse(id, CultureInfo.InvariantCulture, out int row) && row < count ? row : -1;
    }

    public int RowOfNode(int node) => _rowOfNode.ReadBelow(node, Count);

    public int NodeOfRow(int row) => _nodeOfRow.ReadBelow(row, Count);

    public long SourceRow(int row) => _sourceOfRow is null ? row : _sourceOfRow.Read<long>(row, 1)[0];

    /// <summary>The first row whose source row is above a given one, or else the count. Source rows ascend.</summary>
    public int FirstAfter(long sourceRow)
    {
        var (low, high) = (0, Count);
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = SourceRow(middle) <= sourceRow ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    public string IdOf(int node, int row) => Ids is null ? ImplicitId(row) : Ids.Values[(int)Ids.KeyOf(node) - 1];

    /// <summary>The node with an id, or -1.</summary>
    public int NodeOf(string id)
    {
        if (Ids is null)
        {
            int row = ImplicitRow(id, Count);
            return row < 0 ? -1 : NodeOfRow(row);
        }

        int index = KeywordText.IsWellFormed(id) ? Ids.Values.Find(id) : -1;
        return index < 0 ? -1 : Ids.NodesAt(index, 1)[0];
    }

    /// <summary>Checks that the two maps are each other's inverse, and the ids.</summary>
    public void Verify(CancellationToken cancellation)
    {
        _rowOfNode.ReadAhead(0, _rowOfNode.LengthBytes);
        _nodeOfRow.ReadAhead(0, _nodeOfRow.LengthBytes);
        for (int row = 0; row < Count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (RowOfNode(NodeOfRow(row)) != row)
            {
                throw _nodeOfRow.Damaged($"the node of row {row} belongs to another row");
            }

            if (SourceRow(row) < 0)
            {
                throw _sourceOfRow!.Damaged($"the source of row {row} is negative");
            }
        }

        Ids?.Verify(cancellation);
    }
}
