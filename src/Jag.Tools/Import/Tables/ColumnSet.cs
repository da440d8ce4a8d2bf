namespace Jag.Tools.Import.Tables;

/// <summary>The columns met so far, in all the files of a table.</summary>
internal sealed class ColumnSet(Func<string, ColumnRole> roleOf)
{
    /// <summary>Beyond the fields, there is room for objects and for columns that are left out.</summary>
    private const int MaxColumns = 4 * Limits.MaxFields;

    private readonly Dictionary<string, Column> _byName = new(StringComparer.Ordinal);
    private readonly List<Column> _columns = [];

    public IReadOnlyList<Column> All => _columns;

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
        if (Find(name) is { } known)
        {
            return known;
        }

        if (_columns.Count == MaxColumns || name.Length > Limits.MaxKeywordBytes)
        {
            throw new RowException(
                $"{Excerpt.Of(name)} passes the limit of {Limits.MaxFields} fields, with names of up to "
                + $"{Limits.MaxKeywordBytes} bytes. If an object's keys are data, give --column NAME:stored.");
        }

        var column = new Column(name, _columns.Count, roleOf(name));
        _byName.Add(name, column);
        _columns.Add(column);
        return column;
    }
}
