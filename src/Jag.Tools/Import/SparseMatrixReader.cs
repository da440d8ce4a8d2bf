using System.Runtime.InteropServices;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Import;

/// <summary>
/// The rows of a big-ann <c>.spmat</c> file: i64 rows, columns and entries; i64 row starts; i32 columns; f32 values.
/// </summary>
internal sealed class SparseMatrixReader : IDisposable
{
    /// <summary>The field that a row's columns become, each as a tag that is its number in decimal.</summary>
    public const string FieldName = "tags";

    private const int HeaderBytes = 3 * sizeof(long);
    private const int MaxRowEntries = SourceRow.MaxItems;

    private readonly InputFile _file;
    private readonly BinaryReader _starts;
    private readonly Stream? _columns;
    private readonly long _columnCount;
    private readonly long _entries;
    private int[] _buffer = [];
    private long _row;
    private long _start;

    public SparseMatrixReader(InputFile file)
    {
        _file = file;
        _starts = new BinaryReader(file.OpenSeekable());
        try
        {
            var length = _starts.BaseStream.Length;
            if (length < HeaderBytes + sizeof(long))
            {
                throw file.Error("the file is empty, or ends within its header.");
            }

            (Rows, _columnCount, _entries) = (_starts.ReadInt64(), _starts.ReadInt64(), _starts.ReadInt64());
            var columnsOffset = HeaderBytes + (((Int128)Rows + 1) * sizeof(long));
            var needed = columnsOffset + ((Int128)_entries * (sizeof(int) + sizeof(float)));
            if (Rows < 0 || _entries < 0 || needed != length || _starts.ReadInt64() != 0)
            {
                throw file.Error($"its {length} bytes are not the {Rows} rows and {_entries} entries of its header.");
            }

            _columns = file.OpenSeekable();
            _columns.Position = (long)columnsOffset;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public long Rows { get; }

    public static SparseMatrixReader Open(string path) => new(new InputFile(path, new ImportOptions()));

    /// <summary>Reads the columns of the next row, which stay valid until the next call; false at the end.</summary>
    public bool Read(out ReadOnlySpan<int> columns)
    {
        columns = [];
        if (_row == Rows)
        {
            return _start == _entries ? false : throw _file.Error($"its rows hold {_start} of {_entries} entries.");
        }

        var end = _starts.ReadInt64();
        if (end < _start || end > _entries || end - _start > MaxRowEntries)
        {
            throw _file.Error(
                $"row {_row}",
                $"it claims entries {_start} to {end} of {_entries}; a row has 0 to {MaxRowEntries} of them.");
        }

        var count = (int)(end - _start);
        if (count > _buffer.Length)
        {
            _buffer = new int[2 * count];
        }

        _columns!.ReadExactly(MemoryMarshal.AsBytes(_buffer.AsSpan(0, count)));
        columns = _buffer.AsSpan(0, count);
        foreach (var column in columns)
        {
            if (column < 0 || column >= _columnCount)
            {
                throw _file.Error($"row {_row}", $"it names column {column}, but there are {_columnCount}.");
            }
        }

        _start = end;
        _row++;
        return true;
    }

    public void Dispose()
    {
        _starts.Dispose();
        _columns?.Dispose();
    }
}
