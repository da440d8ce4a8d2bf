using System.Buffers;
using System.Globalization;
using System.Text.Json;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Import.Columnar;

/// <summary>
/// Parquet or Arrow, a row at a time. The vector goes straight into the row. The other columns are put together as
/// JSON, so that nested values follow the same rules in every format.
/// </summary>
internal abstract class ColumnarReader : TableReader
{
    private readonly string _format;
    private readonly JsonRowParser _parser;
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Utf8JsonWriter _json;
    private Column? _indexColumn;
    private long _row = -1;

    protected ColumnarReader(InputFile file, ColumnSet columns, string format)
    {
        (File, Stream, _format) = (file, file.OpenSeekable(), format);
        Expansion = new Expansion(file);
        _parser = new JsonRowParser(columns);
        _json = new Utf8JsonWriter(_buffer, JsonStyle.Writer);
    }

    public sealed override long Position => _row;

    public sealed override string Unit => "row";

    public sealed override bool HasSchema => true;

    /// <summary>The index that is read as one more column.</summary>
    public PandasIndex? Index { get; private set; }

    protected InputFile File { get; }

    protected Stream Stream { get; }

    /// <summary>Counts unpacked bytes; and a byte for each row and list item, which may take no room at all.</summary>
    protected Expansion Expansion { get; }

    public sealed override ReadResult Read(SourceRow row) => Guard(() => ReadRow(row));

    public override void Dispose()
    {
        _json.Dispose();
        Stream.Dispose();
    }

    /// <summary>Moves to the next row; false at the end.</summary>
    protected abstract bool MoveNext();

    /// <summary>Writes the wanted columns of the row as properties, but for a vector that is a plain list.</summary>
    protected abstract void WriteColumns(Utf8JsonWriter json);

    /// <summary>Reads the vector, if it is wanted and is a plain list.</summary>
    protected abstract void ReadVector(SourceRow row);

    /// <summary>Takes the file's row count and pandas' metadata, before its columns are added.</summary>
    protected void Start(long rows, string? pandas, IEnumerable<string> names, ColumnSet columns)
    {
        Expansion.Add(rows >= 0 ? rows : throw File.Error($"it claims {rows} rows."));
        if (pandas is not null && PandasIndex.Find(pandas, rows, File) is { } index && !names.Contains(index.Name))
        {
            _indexColumn = columns.Imply(index.Name);
            columns.Hold(_indexColumn);
            _indexColumn.NativeType = FieldType.Int;
            Index = File.IgnoresIndex ? null : index;
        }
    }

    protected T Guard<T>(Func<T> call) => LibraryCall.Guard(File, _format, call);

    private ReadResult ReadRow(SourceRow row)
    {
        if (!MoveNext())
        {
            return ReadResult.End;
        }

        _row++;
        _buffer.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartObject();
        WriteColumns(_json);
        _json.WriteEndObject();
        _json.Flush();
        _parser.Parse(_buffer.WrittenSpan, row);
        ReadVector(row);
        if (Index is not null && _indexColumn is { Role: ColumnRole.Value or ColumnRole.Whole })
        {
            var number = Index.Start + (_row * Index.Step);
            var text = row.Append(number.ToString(CultureInfo.InvariantCulture));
            row.Add(new Cell(_indexColumn.Index, CellKind.Number, text));
        }

        return ReadResult.Row;
    }
}
