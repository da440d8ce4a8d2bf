using System.Numerics;
using System.Text.Json;
using Apache.Arrow;
using Apache.Arrow.Types;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using static Jag.Tools.Import.Columnar.Batches.ArrowValues;
using static Jag.Tools.Import.Columnar.ValueWriter;
using ArrowField = Apache.Arrow.Field;

namespace Jag.Tools.Import.Columnar.Batches;

/// <summary>A field of an Arrow schema. Its values become the same JSON as they would from Parquet.</summary>
internal sealed class ArrowNode
{
    private readonly IArrowType _type;
    private readonly string? _extension;
    private readonly ValueWriter _writer;
    private readonly Expansion _expansion;

    /// <summary>A struct's members, a list's item, a map's entry, or a dictionary's value.</summary>
    private readonly ArrowNode[] _children;

    public ArrowNode(ArrowField field, ValueWriter parent, Expansion expansion)
    {
        (Name, _writer, _expansion) = (field.Name, parent.ForMember(field.Name), expansion);
        (_type, _extension) = field.DataType is ExtensionType extension
            ? (extension.StorageType, extension.Name)
            : (field.DataType, field.Metadata?.GetValueOrDefault("ARROW:extension:name"));
        var within = _type is StructType ? _writer : _writer.ForItems();
        _children = _type switch
        {
            DictionaryType dictionary => [new(new ArrowField(Name, dictionary.ValueType, true), parent, expansion)],
            NestedType nested => [.. nested.Fields.Select(child => new ArrowNode(child, within, expansion))],
            _ => [],
        };
    }

    public string Name { get; }

    public FieldType NativeType => _type switch
    {
        DictionaryType => _children[0].NativeType,
        _ when IsList => FieldType.Tags,
        IntegerType or DurationType => FieldType.Int,
        FloatingPointType => FieldType.Float,
        _ when Scale is not null => FieldType.Float,
        BooleanType => FieldType.Bool,
        TimestampType or DateType => FieldType.Timestamp,
        _ => FieldType.Keyword,
    };

    /// <summary>The type of a vector of this column's items, if it is a plain list of numbers.</summary>
    public VectorType? VectorType => !IsList ? null : _children[0]._type switch
    {
        HalfFloatType => Jag.VectorType.Float16,
        UInt8Type => Jag.VectorType.UInt8,
        Int8Type => Jag.VectorType.Int8,
        FloatingPointType or IntegerType => Jag.VectorType.Float32,
        _ => null,
    };

    public bool IsListOfFloats => IsList && _children[0]._type is FloatingPointType;

    private bool IsList => _type.TypeId is ArrowTypeId.List or ArrowTypeId.LargeList or ArrowTypeId.FixedSizeList
        or ArrowTypeId.ListView or ArrowTypeId.LargeListView;

    private int? Scale => _type switch
    {
        Decimal32Type number => number.Scale,
        Decimal64Type number => number.Scale,
        Decimal128Type number => number.Scale,
        Decimal256Type number => number.Scale,
        _ => null,
    };

    public void ReadVector(ArrayData data, int index, SourceRow row)
    {
        row.VectorType = VectorType.GetValueOrDefault();
        var (items, type) = (data.Children[0], _children[0]._type);
        var (start, end) = IsNull(data, index) ? default : ItemsOf(data, index);
        if (type is FloatType && items.NullCount == 0)
        {
            row.AddComponents(All<float>(items)[start..end]);
            return;
        }

        for (var i = start; i < end; i++)
        {
            row.AddComponent(IsNull(items, i) ? throw new RowException("the vector holds a null.") : type switch
            {
                FloatType => At<float>(items, i),
                DoubleType => (float)At<double>(items, i),
                HalfFloatType => (float)At<Half>(items, i),
                _ => (float)Whole(items, type, i),
            });
        }
    }

    public void Write(Utf8JsonWriter json, ArrayData data, int index)
    {
        CheckLength(json);
        if (_type is UnionType || _type.TypeId == ArrowTypeId.RunEndEncoded)
        {
            _writer.Refuse($"has the type {_type.Name}, which Jag does not read.");
            json.WriteNullValue();
        }
        else if (IsNull(data, index))
        {
            json.WriteNullValue();
        }
        else if (_type is DictionaryType { IndexType: var indexType })
        {
            _children[0].Write(json, data.Dictionary, int.CreateSaturating(Whole(data, indexType, index)));
        }
        else if (_type is StructType)
        {
            WriteStruct(json, data, index);
        }
        else if (_type is MapType)
        {
            WriteMap(json, data, index);
        }
        else if (IsList)
        {
            WriteList(json, data, index);
        }
        else
        {
            WriteScalar(json, data, index);
        }
    }

    private static long NanosIn(TimeUnit unit) => unit switch
    {
        TimeUnit.Second => NanosPerSecond,
        TimeUnit.Millisecond => NanosPerMilli,
        TimeUnit.Microsecond => NanosPerMicro,
        _ => 1,
    };

    private static void WriteInterval(Utf8JsonWriter json, ArrayData data, IntervalUnit unit, int index)
    {
        var (months, days, nanoseconds) = unit switch
        {
            IntervalUnit.YearMonth => (At<int>(data, index), 0, 0),
            IntervalUnit.DayTime => (0, At<int>(data, 2 * index), At<int>(data, (2 * index) + 1) * NanosPerMilli),
            _ => (At<int>(data, 4 * index), At<int>(data, (4 * index) + 1), At<long>(data, (2 * index) + 1)),
        };
        ValueWriter.WriteInterval(json, months, days, nanoseconds);
    }

    private (int Start, int End) ItemsOf(ArrayData data, int index)
    {
        var items = Range(data, _type, index);
        if (items.End > data.Children[0].Length)
        {
            throw new InvalidDataException("A list runs past its items.");
        }

        _expansion.Add(items.End - items.Start);
        return items;
    }

    private void WriteStruct(Utf8JsonWriter json, ArrayData data, int index)
    {
        if (_extension is "arrow.parquet.variant" or "parquet.variant")
        {
            _writer.Refuse("is a VARIANT, which Jag reads only from Parquet.");
        }

        json.WriteStartObject();
        for (var i = 0; i < _children.Length; i++)
        {
            json.WritePropertyName(_children[i].Name);
            _children[i].Write(json, data.Children[i], index);
        }

        json.WriteEndObject();
    }

    private void WriteList(Utf8JsonWriter json, ArrayData data, int index)
    {
        var (start, end) = ItemsOf(data, index);
        json.WriteStartArray();
        for (var i = start; i < end; i++)
        {
            _children[0].Write(json, data.Children[0], i);
        }

        json.WriteEndArray();
    }

    private void WriteMap(Utf8JsonWriter json, ArrayData data, int index)
    {
        var (start, end) = ItemsOf(data, index);
        var (nodes, arrays) = (_children[0]._children, data.Children[0].Children);
        json.WriteStartObject();
        for (var i = start; i < end; i++)
        {
            json.WritePropertyName(KeyOf(key => nodes[0].Write(key, arrays[0], i)));
            nodes[1].Write(json, arrays[1], i);
        }

        json.WriteEndObject();
    }

    private void WriteScalar(Utf8JsonWriter json, ArrayData data, int index)
    {
        switch (_type)
        {
            case BooleanType:
                json.WriteBooleanValue(Bit(data, 1, index));
                break;
            case UInt64Type:
                json.WriteNumberValue(At<ulong>(data, index));
                break;
            case IntegerType or DurationType:
                json.WriteNumberValue((long)Whole(data, _type, index));
                break;
            case HalfFloatType:
                _writer.WriteReal(json, At<Half>(data, index));
                break;
            case FloatType:
                _writer.WriteReal(json, At<float>(data, index));
                break;
            case DoubleType:
                _writer.WriteReal(json, At<double>(data, index));
                break;
            case TimestampType timestamp:
                _writer.WriteInstant(json, Whole(data, _type, index) * NanosIn(timestamp.Unit));
                break;
            case DateType:
                var unit = _type is Date32Type ? NanosPerDay : NanosPerMilli;
                _writer.WriteInstant(json, Whole(data, _type, index) * unit);
                break;
            case TimeType time:
                WriteTimeOfDay(json, (long)Whole(data, _type, index) * NanosIn(time.Unit));
                break;
            case IntervalType interval:
                WriteInterval(json, data, interval.Unit, index);
                break;
            case var _ when Scale is { } scale:
                _writer.WriteDecimal(json, new BigInteger(Bytes(data, _type, index)), scale);
                break;
            case FixedSizeBinaryType when _extension == "arrow.uuid":
                json.WriteStringValue(new Guid(Bytes(data, _type, index), bigEndian: true));
                break;
            default:
                var isText = _type.TypeId is ArrowTypeId.String or ArrowTypeId.LargeString or ArrowTypeId.StringView;
                _writer.WriteBytes(json, Bytes(data, _type, index), isText);
                break;
        }
    }
}
