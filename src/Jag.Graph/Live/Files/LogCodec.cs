using System.Buffers;
using Jag.Columns;
using Jag.Columns.Records;
using Jag.Storage;

namespace Jag.Live.Files;

/// <summary>A <see cref="LogRecord"/> as bytes.</summary>
internal static class LogCodec
{
    /// <summary>Room for a row's three lengths, and for the number of a row that was killed.</summary>
    private const int LengthBytes = 12, KillBytes = 5;

    /// <summary>Room that nearly always suffices, so that the buffer of a large batch need not grow.</summary>
    public static int UsualBytes(LogRecord record) => (record.Killed.Length * KillBytes)
        + record.Added.Sum(row => row.Id.Length + row.Vector.Length + row.Record.Length + LengthBytes);

    public static void Write(LogRecord record, ArrayBufferWriter<byte> target)
    {
        int oldFields = record.Schema.Fields.Count - record.NewFields;
        target.WriteNumber(oldFields);
        target.WriteFields([.. record.Schema.Fields.Skip(oldFields)]);
        target.WriteNumber(record.Added.Length);
        foreach (var row in record.Added)
        {
            target.WriteText(row.Id);
            target.WriteWithLength(row.Vector);
            target.WriteWithLength(row.Record);
        }

        target.WriteAscending(record.Killed.Length, record.Killed);
    }

    /// <summary>Reads the record that follows a state, and checks it as its batch was checked.</summary>
    /// <exception cref="InvalidDataException">The bytes are no record.</exception>
    /// <exception cref="ArgumentException">A row or a field could not have been written.</exception>
    public static LogRecord Read(ref ByteReader reader, LiveState state)
    {
        int oldFields = (int)reader.Number(state.Schema.Fields.Count);
        Field[] newFields = reader.Fields();
        var schema = SchemaOf(state.Schema, oldFields, newFields);
        var format = state.Format;
        var added = new LiveRow[reader.Count()];
        for (int i = 0; i < added.Length; i++)
        {
            var row = added[i] = new LiveRow(
                state.NextRow + i, reader.Text(), reader.Bytes().ToArray(), schema, reader.Bytes().ToArray());
            var values = RecordCodec.Decode(schema, row.Record);
            if (values is null || row.Vector.Length != format.Bytes
                || format.FindFault(format.Decode(row.Vector)) is not null)
            {
                throw new InvalidDataException($"row {row.Row} does not fit the schema");
            }

            RowCheck.CheckId(row.Id);
            RowCheck.Accept(schema, values, values);
            RecordSpool.CheckSize(values);
        }

        return new LogRecord(schema, newFields.Length, added, reader.Ascending(state.NextRow + added.Length));
    }

    /// <summary>A commit that was written after the record knows the record's fields, and perhaps later ones.</summary>
    private static Schema SchemaOf(Schema known, int oldFields, Field[] newFields)
    {
        if (!known.Fields.Skip(oldFields).Zip(newFields).All(pair => pair.First == pair.Second))
        {
            throw new InvalidDataException("its fields differ from those of the commit");
        }

        return oldFields + newFields.Length == known.Fields.Count
            ? known
            : new Schema(known.Dimensions, known.VectorType, known.Fields.Take(oldFields).Concat(newFields));
    }
}
