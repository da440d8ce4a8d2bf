using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>DiskANN's label files: a line for each row, with commas between its labels.</summary>
internal sealed class LabelReader(InputFile file, ColumnSet columns) : TableReader
{
    private readonly TextSplitter _text = new(file);
    private readonly Column _tags = columns.GetOrAdd(SparseMatrixReader.FieldName);

    public override long Position => _text.Line;

    public override ReadResult Read(SourceRow row)
    {
        if (!_text.ReadLine(out var line))
        {
            return ReadResult.End;
        }

        foreach (var range in line.Split((byte)','))
        {
            if (line[range].Trim(" \t"u8) is { IsEmpty: false } label)
            {
                row.AddItem(row.Append(label));
            }
        }

        if (_tags.Role != ColumnRole.Skipped)
        {
            row.AddList(_tags, CellKind.Strings, json: default, firstItem: 0);
        }

        return row.ItemCount == 0 ? ReadResult.EmptyRow : ReadResult.Row;
    }

    public override void Dispose() => _text.Dispose();
}
