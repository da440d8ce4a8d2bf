using System.Buffers;
using System.Text.Json;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using PhysicalType = Parquet.Meta.Type;

namespace Jag.Tools.Import.Columnar;

/// <summary>A cursor over one stored column of a row group. Each entry has two levels, and perhaps a value.</summary>
internal abstract class ParquetLeaf(ParquetMeaning meaning) : IDisposable
{
    private readonly ColumnBuffer<int> _definitionBuffer = new();
    private readonly ColumnBuffer<int> _repetitionBuffer = new();
    private Memory<int> _definitions;
    private Memory<int> _repetitions;
    private int _entries;
    private int _entry;
    private int _value;

    public DataField Field { get; set; } = null!;

    public FieldType NativeType => meaning.FieldType;

    public bool IsListOfNumbers => Field.MaxRepetitionLevel == 1 && meaning.VectorType is not null;

    public bool IsAtEnd => _entry == _entries;

    /// <summary>How many of the optional elements above the current entry are present.</summary>
    public int Definition => IsAtEnd
        ? throw new RowException("a column has fewer rows than its row group: the file is damaged.")
        : _definitions.IsEmpty ? 0 : _definitions.Span[_entry];

    /// <summary>
    /// Makes the cursor, and takes the annotations off the element. The library would otherwise convert the values,
    /// and cut nanoseconds to the ticks of a <see cref="DateTime"/>.
    /// </summary>
    public static ParquetLeaf For(SchemaElement element)
    {
        var meaning = new ParquetMeaning(element);
        (element.LogicalType, element.ConvertedType) = (null, null);
        if (element.Type == PhysicalType.INT96)
        {
            (element.Type, element.TypeLength) = (PhysicalType.FIXED_LEN_BYTE_ARRAY, sizeof(long) + sizeof(int));
        }

        return element.Type switch
        {
            PhysicalType.BOOLEAN => new Plain<bool>(meaning, (json, value) => json.WriteBooleanValue(value), _ => 0),
            PhysicalType.INT32 => new Plain<int>(meaning, meaning.Write, value => value),
            PhysicalType.INT64 => new Plain<long>(meaning, meaning.Write, value => value),
            PhysicalType.FLOAT => new Plain<float>(meaning, ParquetMeaning.WriteReal, value => value),
            PhysicalType.DOUBLE => new Plain<double>(meaning, ParquetMeaning.WriteReal, value => (float)value),
            _ => new Managed<ReadOnlyMemory<byte>>(meaning, meaning.Write, ParquetMeaning.HalfOf),
        };
    }

    public void Load(ParquetRowGroupReader group, InputFile file)
    {
        var (count, folder) = (group.GetMetadata(Field)!.MetaData!.NumValues, file.Options.SpoolFolder);
        var most = Field.MaxRepetitionLevel == 0 ? group.RowCount : group.RowCount * Limits.MaxRecordBytes;
        if (count < group.RowCount || count > Math.Min(most, Array.MaxLength))
        {
            throw file.Error($"{Excerpt.Of(Field.Path.FirstPart!)} claims {count} values in {group.RowCount} rows.");
        }

        (_entries, _entry, _value) = ((int)count, 0, 0);
        _definitions = _definitionBuffer.Reserve(Field.MaxDefinitionLevel > 0 ? _entries : 0, folder);
        _repetitions = _repetitionBuffer.Reserve(Field.MaxRepetitionLevel > 0 ? _entries : 0, folder);
        LoadValues(group, _entries, folder);
    }

    /// <summary>Whether the current entry adds to the list at this level.</summary>
    public bool Continues(int repetition) => !IsAtEnd && _repetitions.Span[_entry] >= repetition;

    public void SkipEntry() => _entry += IsAtEnd ? 0 : 1;

    public void WriteValue(Utf8JsonWriter json) => Write(json, TakeValue());

    /// <summary>The current value as the text of a map's key.</summary>
    public string ReadKey()
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            WriteValue(json);
        }

        return JsonElement.Parse(buffer.WrittenSpan).ToString();
    }

    public void ReadVector(SourceRow row)
    {
        row.VectorType = meaning.VectorType.GetValueOrDefault();
        do
        {
            row.AddComponent(Definition == Field.MaxDefinitionLevel
                ? Component(TakeValue())
                : throw new RowException("the vector is missing or empty, or holds a null."));
        }
        while (Continues(1));
    }

    public virtual void Dispose()
    {
        ((IDisposable)_definitionBuffer).Dispose();
        ((IDisposable)_repetitionBuffer).Dispose();
    }

    protected abstract void LoadValues(ParquetRowGroupReader group, int count, string folder);

    protected abstract void Write(Utf8JsonWriter json, int value);

    protected abstract float Component(int value);

    private int TakeValue()
    {
        _ = Definition;
        _entry++;
        return _value++;
    }

    private abstract class Typed<T>(ParquetMeaning meaning, Action<Utf8JsonWriter, T> write, Func<T, float> component)
        : ParquetLeaf(meaning)
        where T : struct
    {
        private Memory<T> _values;

        protected abstract Memory<T> Reserve(int count, string folder);

        protected override void LoadValues(ParquetRowGroupReader group, int count, string folder)
        {
            _values = Reserve(count, folder);
            var reading = group.ReadRawAsync(Field, _values, OrNull(_definitions), OrNull(_repetitions));
            reading.AsTask().GetAwaiter().GetResult();
        }

        protected override void Write(Utf8JsonWriter json, int value) => write(json, _values.Span[value]);

        protected override float Component(int value) => component(_values.Span[value]);

        private static Memory<int>? OrNull(Memory<int> levels) => levels.IsEmpty ? default(Memory<int>?) : levels;
    }

    private sealed class Plain<T>(ParquetMeaning meaning, Action<Utf8JsonWriter, T> write, Func<T, float> component)
        : Typed<T>(meaning, write, component)
        where T : unmanaged
    {
        private readonly ColumnBuffer<T> _buffer = new();

        public override void Dispose()
        {
            ((IDisposable)_buffer).Dispose();
            base.Dispose();
        }

        protected override Memory<T> Reserve(int count, string folder) => _buffer.Reserve(count, folder);
    }

    private sealed class Managed<T>(ParquetMeaning meaning, Action<Utf8JsonWriter, T> write, Func<T, float> component)
        : Typed<T>(meaning, write, component)
        where T : struct
    {
        protected override Memory<T> Reserve(int count, string folder) => new T[count];
    }
}
