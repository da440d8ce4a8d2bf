using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Jag.Tools.Import.Values;

namespace Jag.Tools.Import.Vectors;

/// <summary>The vectors in a list column of a table, with the ids that stand beside them.</summary>
internal sealed class ColumnVectorReader : VectorReader
{
    private readonly Table _table;
    private readonly ColumnSet _columns;
    private readonly VectorColumn _column;
    private readonly IdText _ids;
    private bool _holdsFirstRow = true;

    public ColumnVectorReader(InputFile file, string? column)
    {
        _column = column is null ? VectorColumn.Find(file) : new VectorColumn(column);
        _ids = new IdText(file.Options);
        _columns = new ColumnSet(RoleOf);
        _table = new Table([file], _columns, BlankLines.Skip);
        try
        {
            Dimensions = _table.Read() ? Vector().Length : throw VectorColumn.NoRows(file);
            (VectorType, Rows) = (_table.Row.VectorType, _table.Reader.Rows);
            IdColumn = Id is null ? null : _ids.Column;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override string Place => _table.Place;

    public override string? Id
    {
        get
        {
            foreach (ref readonly var cell in _table.Row.Cells)
            {
                if (_columns.All[cell.Column].Role == ColumnRole.Whole)
                {
                    return _ids.Read(cell, _table.Row);
                }
            }

            return null;
        }
    }

    public static bool HasRows(InputFile file)
    {
        using var table = new Table([file], ColumnSet.ForFirstRow(file.Options), BlankLines.Skip);
        return table.Reader.Rows is { } rows ? rows > 0 : table.Read();
    }

    public override bool Read(Span<float> vector)
    {
        if (!_holdsFirstRow && !_table.Read())
        {
            return false;
        }

        _holdsFirstRow = false;
        var found = Vector();
        if (found.Length != Dimensions)
        {
            throw _table.Error($"this vector has {found.Length} dimensions, but the first has {Dimensions}.");
        }

        found.CopyTo(vector);
        return true;
    }

    public override void Dispose() => _table.Dispose();

    private ReadOnlySpan<float> Vector()
    {
        if (!_table.Row.Vector.IsEmpty)
        {
            return _table.Row.Vector;
        }

        var name = Excerpt.Of(_column.Name);
        throw _table.Error(_columns.All.Any(column => column.Role == ColumnRole.Vector)
            ? $"{name} holds no vector."
            : $"--vector-column {name} is none of {Excerpt.OfAll(_columns.All.Select(column => column.Name))}.");
    }

    private ColumnRole RoleOf(string name) => _column.RoleOf(name)
        ?? (name == _ids.Column ? ColumnRole.Whole
            : _ids.Column.StartsWith($"{name}.", StringComparison.Ordinal) ? ColumnRole.Value
            : ColumnRole.Skipped);
}
