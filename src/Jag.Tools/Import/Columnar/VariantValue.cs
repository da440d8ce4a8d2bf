using System.Buffers.Binary;
using System.Numerics;
using System.Text.Json;
using static Jag.Tools.Import.Columnar.ValueWriter;

namespace Jag.Tools.Import.Columnar;

/// <summary>Writes a value in Parquet's binary encoding of a VARIANT as JSON. Damage throws.</summary>
/// <param name="metadata">The names of the objects' members, which the values give by number.</param>
/// <param name="writer">The writer of the column.</param>
internal ref struct VariantValue(ReadOnlySpan<byte> metadata, ValueWriter writer)
{
    private const int Version = 1;

    private readonly ReadOnlySpan<byte> _metadata = metadata is [var header, ..] && (header & 0xF) == Version
        ? metadata
        : throw new InvalidDataException("A VARIANT is of an unknown version.");

    /// <summary>Parts of a value could overlap, and so spell out far more than they hold. This stops that.</summary>
    private int _partsLeft;

    /// <summary>The low two bits of a value's first byte.</summary>
    private enum Shape
    {
        Primitive,
        ShortText,
        Object,
        List,
    }

    /// <summary>The other six bits, for <see cref="Shape.Primitive"/>.</summary>
    private enum Primitive
    {
        Null,
        True,
        False,
        Int8,
        Int16,
        Int32,
        Int64,
        Double,
        Decimal4,
        Decimal8,
        Decimal16,
        Date,
        UtcMicros,
        LocalMicros,
        Float,
        Binary,
        Text,
        TimeOfDay,
        UtcNanos,
        LocalNanos,
        Uuid,
    }

    public void Write(Utf8JsonWriter json, ReadOnlySpan<byte> value)
    {
        _partsLeft = value.Length;
        WritePart(json, value);
    }

    /// <summary>Adds the members of an object to one that is open.</summary>
    public void WriteMembers(Utf8JsonWriter json, ReadOnlySpan<byte> value)
    {
        _partsLeft = value.Length;
        WriteItems(json, ShapeOf(value) == Shape.Object
            ? value
            : throw new InvalidDataException("A VARIANT is both an object and something else."));
    }

    private static Shape ShapeOf(ReadOnlySpan<byte> value) => (Shape)(value[0] & 3);

    /// <summary>One of a run of unsigned numbers of 1 to 4 bytes each.</summary>
    private static int NumberAt(ReadOnlySpan<byte> numbers, int index, int width)
    {
        Span<byte> widened = stackalloc byte[sizeof(uint)];
        numbers.Slice(checked(index * width), width).CopyTo(widened);
        return checked((int)BinaryPrimitives.ReadUInt32LittleEndian(widened));
    }

    private void WritePart(Utf8JsonWriter json, ReadOnlySpan<byte> value)
    {
        CheckLength(json);
        if (_partsLeft-- == 0)
        {
            throw new InvalidDataException("The parts of a VARIANT overlap.");
        }

        switch (ShapeOf(value))
        {
            case Shape.Primitive:
                WritePrimitive(json, (Primitive)(value[0] >> 2), value[1..]);
                break;
            case Shape.ShortText:
                writer.WriteBytes(json, value.Slice(1, value[0] >> 2), isText: true);
                break;
            case Shape.Object:
                json.WriteStartObject();
                WriteItems(json, value);
                json.WriteEndObject();
                break;
            default:
                json.WriteStartArray();
                WriteItems(json, value);
                json.WriteEndArray();
                break;
        }
    }

    /// <summary>The layout is a count, an object's numbers of names, one more offset than items, the items.</summary>
    private void WriteItems(Utf8JsonWriter json, ReadOnlySpan<byte> value)
    {
        var (flags, isObject) = (value[0] >> 2, ShapeOf(value) == Shape.Object);
        var offsetWidth = (flags & 3) + 1;
        var nameWidth = isObject ? ((flags >> 2) & 3) + 1 : 0;
        var countWidth = (flags & (isObject ? 0x10 : 0x4)) != 0 ? sizeof(int) : 1;
        var count = NumberAt(value[1..], 0, countWidth);
        var names = value[(1 + countWidth)..];
        var offsets = names[checked(count * nameWidth)..];
        var items = offsets[checked((count + 1) * offsetWidth)..];
        for (var i = 0; i < count; i++)
        {
            if (isObject)
            {
                json.WritePropertyName(NameOf(NumberAt(names, i, nameWidth)));
            }

            WritePart(json, items[NumberAt(offsets, i, offsetWidth)..]);
        }
    }

    private readonly ReadOnlySpan<byte> NameOf(int number)
    {
        var width = (_metadata[0] >> 6) + 1;
        var count = NumberAt(_metadata[1..], 0, width);
        var offsets = _metadata.Slice(1 + width, checked((count + 1) * width));
        var names = _metadata[(1 + width + offsets.Length)..];
        return names[NumberAt(offsets, number, width)..NumberAt(offsets, number + 1, width)];
    }

    private readonly void WritePrimitive(Utf8JsonWriter json, Primitive type, ReadOnlySpan<byte> bytes)
    {
        switch (type)
        {
            case Primitive.Null:
                json.WriteNullValue();
                break;
            case Primitive.True or Primitive.False:
                json.WriteBooleanValue(type == Primitive.True);
                break;
            case >= Primitive.Int8 and <= Primitive.Int64:
                json.WriteNumberValue((long)new BigInteger(bytes[..(1 << (type - Primitive.Int8))]));
                break;
            case Primitive.Float:
                writer.WriteReal(json, BinaryPrimitives.ReadSingleLittleEndian(bytes));
                break;
            case Primitive.Double:
                writer.WriteReal(json, BinaryPrimitives.ReadDoubleLittleEndian(bytes));
                break;
            case >= Primitive.Decimal4 and <= Primitive.Decimal16:
                writer.WriteDecimal(json, new BigInteger(bytes.Slice(1, 4 << (type - Primitive.Decimal4))), bytes[0]);
                break;
            case Primitive.Date:
                writer.WriteInstant(json, (Int128)BinaryPrimitives.ReadInt32LittleEndian(bytes) * NanosPerDay);
                break;
            case Primitive.UtcMicros or Primitive.LocalMicros:
                writer.WriteInstant(json, (Int128)BinaryPrimitives.ReadInt64LittleEndian(bytes) * NanosPerMicro);
                break;
            case Primitive.UtcNanos or Primitive.LocalNanos:
                writer.WriteInstant(json, BinaryPrimitives.ReadInt64LittleEndian(bytes));
                break;
            case Primitive.TimeOfDay:
                WriteTimeOfDay(json, BinaryPrimitives.ReadInt64LittleEndian(bytes) * NanosPerMicro);
                break;
            case Primitive.Binary or Primitive.Text:
                var length = NumberAt(bytes, 0, sizeof(int));
                writer.WriteBytes(json, bytes.Slice(sizeof(int), length), isText: type == Primitive.Text);
                break;
            case Primitive.Uuid:
                json.WriteStringValue(new Guid(bytes[..16], bigEndian: true));
                break;
            default:
                throw new InvalidDataException($"A VARIANT holds a value of the unknown type {(int)type}.");
        }
    }
}
