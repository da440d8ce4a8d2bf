using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>The columns met so far, in all the files of a table.</summary>
internal sealed class ColumnSet(Func<string, ColumnRole> roleOf)
{
    /// <summary>Beyond the fields, there is room for objects and for columns that are left out.</summary>
    private const int MaxColumns = 4 * Limits.MaxFields;

    private readonly Dictionary<string, Column> _byName = new(StringComparer.Ordinal);
    private readonly List<Column> _columns = [];
    private readonly HashSet<(InputFile?, Column)> _held = [];

    public IReadOnlyList<Column> All => _columns;

    /// <summary>The file whose reader is naming its columns.</summary>
    public InputFile? File { get; set; }

    /// <summary>The binary columns that have shown a value which is not text, and so are Base64 throughout.</summary>
    public HashSet<string> Base64Columns { get; } = new(StringComparer.Ordinal);

    /// <summary>For a look at a first row. An object that <c>--column</c> names may have any number of keys.</summary>
    public static ColumnSet ForFirstRow(ImportOptions options) =>
        new(name => options.ColumnTypes.ContainsKey(name) ? ColumnRole.Whole : ColumnRole.Value);

    public Column? Find(string name) => _byName.GetValueOrDefault(name);

    /// <exception cref="RowException">There are too many columns.</exception>
    public Column GetOrAdd(string name)
    {
        name = name.Length > 0 ? name : "unnamed";
        var column = Find(name) ?? Add(name, isImplied: false);
        column.IsImplied = false;
        Hold(column);
        return column;
    }

    /// <summary>The same for a column that the file itself does not have: see <see cref="Column.IsImplied"/>.</summary>
    public Column Imply(string name) => Find(name) ?? Add(name, isImplied: true);

    /// <summary>Notes that <see cref="File"/> gives the column its values, so that its folders give none.</summary>
    public void Hold(Column column) => _held.Add((File, column));

    public bool IsHeld(Column column) => _held.Contains((File, column));

    private Column Add(string name, bool isImplied)
    {
        if (_columns.Count == MaxColumns || name.Length > Limits.MaxKeywordBytes)
        {
            throw new RowException(
                $"{Excerpt.Of(name)} passes the limit of {Limits.MaxFields} fields, with names of up to "
                + $"{Limits.MaxKeywordBytes} bytes. If an object's keys are data, give --column NAME:stored.");
        }

        var column = new Column(name, _columns.Count, roleOf(name)) { IsImplied = isImplied };
        _byName.Add(name, column);
        _columns.Add(column);
        return column;
    }
}
