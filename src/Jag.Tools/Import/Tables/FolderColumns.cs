using System.Text;
using System.Text.RegularExpressions;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>
/// The values that Hive, Spark, pandas and DuckDB take out of a table and keep in its folders' names, as in
/// <c>lang=en/year=2024/part-0.parquet</c>. Only an unbroken run of such folders just above the file counts, and
/// only for columns that the file does not have itself.
/// </summary>
internal sealed partial class FolderColumns
{
    private static readonly string[] Nulls = ["__HIVE_DEFAULT_PARTITION__", "NULL", ""];

    private readonly List<(Column Column, CellKind Kind, byte[] Text)> _values = [];
    private readonly ColumnSet _columns;

    /// <param name="file">The file, whose own columns are already known.</param>
    /// <param name="columns">Receives the columns.</param>
    public FolderColumns(InputFile file, ColumnSet columns)
    {
        _columns = columns;
        var folders = file.Name.Split(Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar).SkipLast(1);
        var pairs = folders.Reverse().Select(folder => folder.Split('=', 2)).TakeWhile(pair => pair is [not "", _])
            .Select(pair => (Name: Uri.UnescapeDataString(pair[0]), Value: Uri.UnescapeDataString(pair[1])));
        foreach (var (name, value) in pairs.DistinctBy(pair => pair.Name).Reverse())
        {
            // A folder has many rows, so it gives no ids unless the user says so.
            if (name == Schema.IdField && file.Options.IdColumn is null)
            {
                continue;
            }

            var column = columns.Imply(name);
            if (column.Role is not (ColumnRole.Skipped or ColumnRole.Vector) && !Nulls.Contains(value)
                && !columns.IsHeld(column))
            {
                var kind = Number().IsMatch(value) ? CellKind.Number : CellKind.String;
                _values.Add((column, kind, Encoding.UTF8.GetBytes(value)));
            }
        }
    }

    /// <summary>Adds the values. False once a later row, as in JSON, has shown that one of them was not due.</summary>
    public bool AddTo(SourceRow row)
    {
        var wasRight = true;
        foreach (var (column, kind, text) in _values)
        {
            if (_columns.IsHeld(column))
            {
                wasRight = false;
            }
            else
            {
                row.Add(new Cell(column.Index, kind, row.Append(text)));
            }
        }

        return wasRight;
    }

    [GeneratedRegex(@"\A-?(0|[1-9][0-9]*)(\.[0-9]+)?\z")]
    private static partial Regex Number();
}
