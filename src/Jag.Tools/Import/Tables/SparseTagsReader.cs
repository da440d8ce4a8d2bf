using System.Globalization;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>A <c>.spmat</c> file as a table of one column, whose tags are the numbers of each row's entries.</summary>
internal sealed class SparseTagsReader(InputFile file, ColumnSet columns) : TableReader
{
    private const int MaxDigits = 10;

    private readonly SparseMatrixReader _matrix = new(file);
    private readonly Column _tags = columns.GetOrAdd(SparseMatrixReader.FieldName);
    private long _row = -1;

    public override long Position => _row;

    public override string Unit => "row";

    public override long? Rows => _matrix.Rows;

    public override ReadResult Read(SourceRow row)
    {
        if (!_matrix.Read(out var numbers))
        {
            return ReadResult.End;
        }

        _row++;
        foreach (var number in numbers)
        {
            number.TryFormat(row.Reserve(MaxDigits), out var length, provider: CultureInfo.InvariantCulture);
            row.AddItem(row.Commit(length));
        }

        if (_tags.Role != ColumnRole.Skipped)
        {
            row.AddList(_tags, CellKind.Strings, json: default, firstItem: 0);
        }

        return ReadResult.Row;
    }

    public override void Dispose() => _matrix.Dispose();
}
