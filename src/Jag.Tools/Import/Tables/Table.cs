using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>One pass over the rows of several files, which settles what their blank lines mean.</summary>
/// <param name="files">The files, which the caller owns.</param>
/// <param name="columns">Receives the columns.</param>
/// <param name="blankLines">Null refuses a blank line that has rows after it.</param>
internal sealed class Table(IReadOnlyList<InputFile> files, ColumnSet columns, BlankLines? blankLines) : IDisposable
{
    private readonly SourceRow _row = new();
    private readonly SourceRow _noValues = new();
    private TableReader _reader = TableReader.Open(files[0], columns);
    private FolderColumns? _folders;
    private int _file;
    private long? _position;

    /// <summary>Empty rows that come before the row already read into <see cref="_row"/>.</summary>
    private long _emptyRowsDue;

    public SourceRow Row => IsEmptyRow ? _noValues : _row;

    public TableReader Reader => _reader;

    /// <summary>The file and the line or row last read, for messages.</summary>
    public string Place =>
        _position is null ? files[_file].Name : $"{files[_file].Name}, {_reader.Unit} {_position - _emptyRowsDue}";

    /// <summary>Empty rows at the very end. They are rows only as far as there are vectors for them.</summary>
    public long SpareRows { get; private set; }

    /// <summary>Whether rows got a folder's value for a column that their file then proved to have.</summary>
    public bool MustBeReadAgain { get; private set; }

    /// <summary>How many bytes of the files, as stored, lie behind.</summary>
    public long ReachedBytes => files.Take(_file + 1).Sum(file => file.ReachedBytes);

    private bool IsEmptyRow => _emptyRowsDue > 0;

    public bool Read()
    {
        if (IsEmptyRow)
        {
            _emptyRowsDue--;
            return true;
        }

        while (!ReadFromFile())
        {
            if (_file + 1 == files.Count)
            {
                return false;
            }

            _reader.Dispose();
            (_reader, _position, _folders) = (TableReader.Open(files[++_file], columns), null, null);
        }

        return true;
    }

    public InputException Error(string problem) => new($"{Place}: {problem}");

    public void Dispose() => _reader.Dispose();

    private bool ReadFromFile()
    {
        long emptyRows = 0;
        long? unclearLine = null;
        while (true)
        {
            switch (ReadRow())
            {
                case ReadResult.Row when unclearLine is not null:
                    throw files[_file].Error(
                        $"line {unclearLine}",
                        "this blank line could shift the rows after it against their vectors. Give --blank-lines skip "
                        + "if it stands for nothing, or --blank-lines keep if it is a row without values.");
                case ReadResult.Row:
                    (_position, _emptyRowsDue) = (_reader.Position, emptyRows);
                    return true;
                case ReadResult.End:
                    SpareRows = emptyRows;
                    return false;
                case ReadResult.BlankLine when blankLines is null:
                    unclearLine ??= _reader.Position;
                    break;
                default:
                    emptyRows += blankLines == BlankLines.Skip ? 0 : 1;
                    break;
            }
        }
    }

    private ReadResult ReadRow()
    {
        try
        {
            _row.Clear();
            var result = _reader.Read(_row);
            if (result == ReadResult.Row)
            {
                MustBeReadAgain |= !(_folders ??= new FolderColumns(files[_file], columns)).AddTo(_row);
            }

            return result;
        }
        catch (Exception error) when (error is RowException or OutOfMemoryException)
        {
            _position = _reader.Position;
            throw Error(error is RowException ? error.Message : "this row is too long for the memory limit.");
        }
    }
}
