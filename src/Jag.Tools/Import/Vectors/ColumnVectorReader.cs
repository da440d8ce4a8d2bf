using System.Text;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Import.Vectors;

/// <summary>The vectors in a list column of a table, with the ids that stand beside them.</summary>
internal sealed class ColumnVectorReader : VectorReader
{
    private readonly Table _table;
    private readonly ColumnSet _columns;
    private readonly string _name;
    private readonly string _idName;
    private bool _holdsFirstRow = true;

    public ColumnVectorReader(InputFile file, string? column)
    {
        _name = column ?? FindColumn(file);
        _idName = file.Options.IdColumn ?? Schema.IdField;
        _columns = new ColumnSet(RoleOf);
        _table = new Table([file], _columns, BlankLines.Skip);
        try
        {
            Dimensions = _table.Read() ? Vector().Length : throw NoRows(file);
            (VectorType, Rows) = (_table.Row.VectorType, _table.Reader.Rows);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override string Place => _table.Place;

    public override string? Id =>
        _table.Row.Cells is [var cell] && _columns.All[cell.Column].Name == _idName
            ? Encoding.UTF8.GetString(_table.Row[cell.Text])
            : null;

    public static bool HasRows(InputFile file)
    {
        using var table = new Table([file], new ColumnSet(_ => ColumnRole.Value), BlankLines.Skip);
        return table.Read();
    }

    /// <summary>The first row's one list of numbers, or of several the one with fractions.</summary>
    public static string FindColumn(InputFile file)
    {
        var columns = new ColumnSet(_ => ColumnRole.Value);
        using var table = new Table([file], columns, BlankLines.Skip);
        if (table.Reader.FloatLists is [var declared])
        {
            return declared;
        }

        var row = table.Read() ? table.Row : throw NoRows(file);
        var lists = Array.FindAll(row.Cells.ToArray(), cell => VectorText.LooksLikeVector(row[cell.Text]));
        var withFractions = Array.FindAll(lists, cell => row[cell.Text].Contains((byte)'.'));
        return (withFractions.Length > 0 ? withFractions : lists) switch
        {
            [var only] => columns.All[only.Column].Name,
            [] => throw table.Error(
                "no column holds a list of numbers. Name the one with the vectors by --vector-column, or give them "
                + "in a file of their own by --vectors."),
            var several => throw table.Error(
                $"{Excerpt.OfAll(several.Select(cell => columns.All[cell.Column].Name))} all hold lists of numbers. "
                + "Name the one with the vectors by --vector-column."),
        };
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

    private static InputException NoRows(InputFile file) =>
        file.Error("it has no rows, so the length of its vectors is unknown.");

    private ReadOnlySpan<float> Vector()
    {
        if (!_table.Row.Vector.IsEmpty)
        {
            return _table.Row.Vector;
        }

        throw _table.Error(_columns.Find(_name) is null
            ? $"--vector-column {Excerpt.Of(_name)} is none of {Excerpt.OfAll(_columns.All.Select(c => c.Name))}."
            : $"{Excerpt.Of(_name)} holds no vector.");
    }

    private ColumnRole RoleOf(string name)
    {
        if (name == _name)
        {
            return ColumnRole.Vector;
        }

        var leadsThere = name == _idName || _name.StartsWith($"{name}.", StringComparison.Ordinal);
        return leadsThere ? ColumnRole.Value : ColumnRole.Skipped;
    }
}
