using System.Buffers;
using Jag.Columns;
using Jag.Columns.Records;
using Jag.Snapshots;
using Jag.Vectors;

namespace Jag.Live;

/// <summary>Checks one batch against a state, and works out which rows it adds and kills. It changes nothing.</summary>
internal sealed class BatchResolver
{
    private readonly LiveState _state;
    private readonly Schema _schema;
    private readonly VectorFormat _format;
    private readonly List<LiveRow> _added = [];
    private readonly HashSet<long> _killed = [];
    private readonly Dictionary<string, long> _addedIds = [];
    private readonly ArrayBufferWriter<byte> _record = new();
    private readonly FieldValue[] _values;
    private readonly float[] _decoded;

    private BatchResolver(LiveState state, Schema schema)
    {
        (_state, _schema, _format) = (state, schema, state.Format);
        _values = new FieldValue[schema.Fields.Count];
        _decoded = new float[schema.Dimensions];
    }

    /// <param name="state">The state before the batch.</param>
    /// <param name="batch">The batch.</param>
    /// <param name="snapshotOf">Makes a snapshot of a later state, for a filter to run on.</param>
    /// <param name="deleted">How many rows the batch's deletions found.</param>
    /// <exception cref="ArgumentException">A row, a field or a filter is refused.</exception>
    public static LogRecord Resolve(
        LiveState state, WriteBatch batch, Func<LiveState, Snapshot> snapshotOf, out long deleted)
    {
        var declared = SchemaAfter(state.Schema, [.. batch.Changes.OfType<Change.AddField>()]);
        Change[] changes = [.. batch.Changes.Select(each => (each as Change.UpsertObject)?.For(declared) ?? each)];
        var resolver = new BatchResolver(state, SchemaAfter(state.Schema, changes));
        deleted = 0;
        foreach (var change in changes)
        {
            switch (change)
            {
                case Change.Upsert upsert:
                    resolver.Upsert(upsert, batch.FirstPosition);
                    break;
                case Change.Delete delete:
                    deleted += resolver.Kill(delete.Id) ? 1 : 0;
                    break;
                case Change.DeleteWhere delete:
                    deleted += resolver.KillWhere(delete.Filter, snapshotOf);
                    break;
            }
        }

        return resolver.Record();
    }

    /// <summary>A field that is not declared takes the type of its first value, or float if its numbers mix.</summary>
    private static Schema SchemaAfter(Schema schema, Change[] changes)
    {
        var types = new OrderedDictionary<string, FieldType>();
        foreach (var field in changes.OfType<Change.AddField>().Select(change => change.Field))
        {
            ArgumentException.ThrowIfNullOrEmpty(field.Name);
            int position = schema.IndexOf(field.Name);
            var type = position < 0 ? types.GetValueOrDefault(field.Name, field.Type) : schema.Fields[position].Type;
            if (type != field.Type)
            {
                throw new ArgumentException(
                    $"Field '{field.Name}' is of type {type.Keyword()}, and cannot become {field.Type.Keyword()}.");
            }

            if (position < 0)
            {
                types[field.Name] = type;
            }
        }

        int declared = types.Count;
        foreach (var (name, value) in changes.OfType<Change.Upsert>().SelectMany(upsert => upsert.Fields))
        {
            if (value.Type is not { } type || schema.IndexOf(name) >= 0)
            {
                continue;
            }

            types.TryAdd(name, type);
            if (type == FieldType.Float && types[name] == FieldType.Int && types.IndexOf(name) >= declared)
            {
                types[name] = FieldType.Float;
            }
        }

        if (types.Keys.Select(name => KeywordText.Fault(name)).OfType<string>().FirstOrDefault() is { } fault)
        {
            throw new ArgumentException($"A field's name {fault}.");
        }

        var fields = schema.Fields.Concat(types.Select(pair => new Field(pair.Key, pair.Value)));
        return types.Count == 0 ? schema : new Schema(schema.Dimensions, schema.VectorType, fields);
    }

    private LogRecord Record() =>
        new(_schema, _schema.Fields.Count - _state.Schema.Fields.Count, [.. _added], [.. _killed.Order()]);

    private void Upsert(Change.Upsert upsert, long firstPosition)
    {
        byte[] vector = new byte[_format.Bytes];
        try
        {
            RowCheck.CheckId(upsert.Id);
            if (_format.Store(upsert.Vector, vector, _decoded) is { } fault)
            {
                throw new ArgumentException($"The vector {fault}.");
            }

            EncodeValues(upsert.Fields);
        }
        catch (ArgumentException refusal)
        {
            throw new ArgumentException(
                $"Row {firstPosition + _added.Count}, with the id {KeywordText.Quote(upsert.Id)}: {refusal.Message}",
                refusal);
        }

        Kill(upsert.Id);
        long row = _state.NextRow + _added.Count;
        _addedIds[upsert.Id] = row;
        _added.Add(new LiveRow(row, upsert.Id, vector, _schema, _record.WrittenSpan.ToArray()));
    }

    private void EncodeValues(KeyValuePair<string, FieldValue>[] fields)
    {
        Array.Clear(_values);
        foreach (var (name, value) in fields)
        {
            // The schema has taken in every field that has a value.
            if (_schema.IndexOf(name) is >= 0 and int position)
            {
                _values[position] = RowCheck.Convert(_schema.Fields[position], value);
            }
        }

        RowCheck.Accept(_schema, _values, _values);
        RecordSpool.CheckSize(_values);
        _record.ResetWrittenCount();
        RecordCodec.Encode(_schema, _values, _record);
    }

    private bool Kill(string id)
    {
        long row = _addedIds.TryGetValue(id, out long added) ? added : _state.RowOf(id);
        return row >= 0 && _killed.Add(row);
    }

    private long KillWhere(Filter filter, Func<LiveState, Snapshot> snapshotOf)
    {
        int before = _killed.Count;
        using var snapshot = snapshotOf(_state.After(Record()));
        foreach (var view in snapshot.Segments)
        {
            var rows = view.Segment.Attributes;
            foreach (List<int> nodes in view.Matching(view.Bind(filter, default), default))
            {
                nodes.ForEach(node => _killed.Add(rows.SourceRow(rows.RowOfNode(node))));
            }
        }

        return _killed.Count - before;
    }
}
