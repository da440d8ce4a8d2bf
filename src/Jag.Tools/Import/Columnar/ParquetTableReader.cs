using System.Buffers;
using System.Text.Json;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Parquet;

namespace Jag.Tools.Import.Columnar;

/// <summary>
/// Parquet, a row group at a time. The vector goes straight into the row. The other columns are put together as JSON,
/// so that nested values follow the same rules in both formats.
/// </summary>
internal sealed class ParquetTableReader : TableReader
{
    private readonly InputFile _file;
    private readonly Stream _stream;
    private readonly ParquetReader _reader;
    private readonly JsonRowParser _parser;
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Utf8JsonWriter _json;
    private readonly List<ParquetNode> _members = [];
    private readonly List<ParquetLeaf> _leaves = [];
    private ParquetLeaf? _vector;
    private int _nextGroup;
    private long _rowsLeftInGroup;
    private long _row = -1;

    public ParquetTableReader(InputFile file, ColumnSet columns)
    {
        (_file, _stream) = (file, file.OpenSeekable());
        _parser = new JsonRowParser(columns);
        _json = new Utf8JsonWriter(_buffer, JsonStyle.Writer);
        try
        {
            var options = new ParquetOptions { TreatByteArrayAsString = false };
            _reader = Guard(() => ParquetReader.CreateAsync(_stream, options).GetAwaiter().GetResult());
            Choose(Guard(() => ParquetNode.ReadSchema(_reader)), columns);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override long Position => _row;

    public override string Unit => "row";

    public override long? Rows => Guard(() => _reader.Metadata!.RowGroups.Sum(group => group.NumRows));

    public override IReadOnlyList<string> FloatLists =>
    [
        .. _members.Where(member => member.IsPlainList && member.Leaves[0].NativeType == FieldType.Float)
            .Select(member => member.Name),
    ];

    public override ReadResult Read(SourceRow row) => Guard(() => ReadRow(row));

    public override void Dispose()
    {
        _leaves.ForEach(leaf => leaf.Dispose());
        _json.Dispose();
        _stream.Dispose();
    }

    private ReadResult ReadRow(SourceRow row)
    {
        while (_rowsLeftInGroup <= 0)
        {
            if (_leaves.Exists(leaf => !leaf.IsAtEnd))
            {
                throw new RowException("a column has more rows than its row group: the file is damaged.");
            }

            if (_nextGroup == _reader.RowGroupCount)
            {
                return ReadResult.End;
            }

            _rowsLeftInGroup = LoadGroup();
        }

        _row++;
        _rowsLeftInGroup--;
        _parser.Parse(AssembleRow(), row);
        _vector?.ReadVector(row);
        return ReadResult.Row;
    }

    private void Choose(ParquetNode root, ColumnSet columns)
    {
        foreach (var member in root.Children)
        {
            var column = columns.GetOrAdd(member.Name);
            column.NativeType = member.NativeType;
            if (column.Role == ColumnRole.Skipped)
            {
                continue;
            }

            _leaves.AddRange(member.Leaves);
            if (column.Role == ColumnRole.Vector && member.IsPlainList)
            {
                _vector = member.Leaves[0];
            }
            else
            {
                _members.Add(member);
            }
        }
    }

    private long LoadGroup()
    {
        using var group = _reader.OpenRowGroupReader(_nextGroup++);
        if (group.RowCount > Limits.MaxRows)
        {
            throw _file.Error($"a row group claims {group.RowCount} rows, and the limit is {Limits.MaxRows}.");
        }

        if (group.RowCount > 0)
        {
            _leaves.ForEach(leaf => leaf.Load(group, _file));
        }

        return group.RowCount;
    }

    private ReadOnlySpan<byte> AssembleRow()
    {
        _buffer.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartObject();
        foreach (var member in _members)
        {
            member.WriteProperty(_json);
        }

        _json.WriteEndObject();
        _json.Flush();
        return _buffer.WrittenSpan;
    }

    private T Guard<T>(Func<T> call) => LibraryCall.Guard(_file, "Parquet", call);
}
