using System.Text.Json;
using Jag.Tools.Import.Columnar.Pages;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Parquet.Meta;

namespace Jag.Tools.Import.Columnar;

/// <summary>One stored column: its entries, with what their values mean.</summary>
internal sealed class ParquetLeaf(
    PageReader pages, SchemaElement element, ValueWriter writer, int maxDefinition, int maxRepetition) : IDisposable
{
    private readonly ParquetMeaning _meaning = new(element, writer);
    private readonly ColumnCursor _cursor = new(pages, element, maxDefinition, maxRepetition);

    /// <summary>The column's place in each row group.</summary>
    public int Number { get; set; }

    public FieldType NativeType => _meaning.FieldType;

    public bool IsListOfNumbers => maxRepetition == 1 && _meaning.VectorType is not null;

    public bool IsAtEnd => _cursor.IsAtEnd;

    /// <summary>How many of the optional elements above the current entry are present.</summary>
    public int Definition => IsAtEnd
        ? throw new RowException("a column has fewer rows than its row group: the file is damaged.")
        : _cursor.Definition;

    /// <summary>Moves to a row group, and returns how many entries the column has in it.</summary>
    public long Start(RowGroup group, InputFile file)
    {
        var chunk = group.Columns.ElementAtOrDefault(Number)?.MetaData;
        if (chunk is not { PathInSchema: [var name, ..] } || chunk.PathInSchema[^1] != element.Name)
        {
            throw file.Error($"a row group lacks the column {Excerpt.Of(element.Name)}.");
        }

        var most = maxRepetition == 0 ? group.NumRows : group.NumRows * Limits.MaxRecordBytes;
        if (chunk.NumValues < group.NumRows || chunk.NumValues > most)
        {
            throw file.Error($"{Excerpt.Of(name)} claims {chunk.NumValues} values in {group.NumRows} rows.");
        }

        _cursor.Start(chunk);
        return chunk.NumValues;
    }

    /// <summary>Whether the current entry adds to the list at this level.</summary>
    public bool Continues(int repetition) => !IsAtEnd && _cursor.Repetition >= repetition;

    public void SkipEntry()
    {
        if (!IsAtEnd)
        {
            _cursor.MoveNext();
        }
    }

    public void WriteValue(Utf8JsonWriter json)
    {
        _meaning.Write(json, ReadStored());
        _cursor.MoveNext();
    }

    /// <summary>A copy of the current value as it is stored.</summary>
    public byte[] ReadBytes()
    {
        var stored = ReadStored();
        writer.CountBytes(stored.Length);
        var copy = stored.ToArray();
        _cursor.MoveNext();
        return copy;
    }

    public void ReadVector(SourceRow row)
    {
        row.VectorType = _meaning.VectorType.GetValueOrDefault();
        do
        {
            row.AddComponent(Definition == maxDefinition
                ? _meaning.Component(_cursor.ReadValue())
                : throw new RowException("the vector is missing or empty, or holds a null."));
            _cursor.MoveNext();
        }
        while (Continues(1));
    }

    public void Dispose() => _cursor.Dispose();

    private ReadOnlySpan<byte> ReadStored() => Definition == maxDefinition
        ? _cursor.ReadValue()
        : throw new RowException("the columns of a nested value disagree: the file is damaged.");
}
