using Jag.VectorData.Mapping;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace Jag.VectorData;

public sealed partial class JagCollection<TKey, TRecord>
{
    private WriterSchema? _completeSchema;

    /// <summary>Builds the index from all of its records, as one file, and replaces the old one.</summary>
    /// <param name="records">The records, read once. Missing embeddings are generated in batches.</param>
    /// <param name="options">The build's settings. The vector property decides the metric; cosine by default.</param>
    /// <param name="progress">Told of each stage.</param>
    /// <param name="cancellationToken">Stops the build, and leaves the old index.</param>
    public async Task<IndexInfo> BuildAsync(
        IAsyncEnumerable<TRecord> records,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(records);
        options ??= new BuildOptions();

        // A build can replace a file by itself, but not a folder.
        string? aside = Directory.Exists(_source.Path) && options.Shards is null ? $"{_source.Path}.built" : null;
        var info = await CollectionBuilder
            .BuildAsync(aside ?? _source.Path, _model, records, options, progress, cancellationToken)
            .ConfigureAwait(false);
        if (aside is not null)
        {
            _source.Index.Drop(aside);
        }

        _source.Index.Close();
        return info;
    }

    /// <summary>Creates an empty live index if there is none. A live index gets any fields that it lacks.</summary>
    public override Task EnsureCollectionExistsAsync(CancellationToken cancellationToken = default)
    {
        return ChangeAsync("EnsureCollectionExists", EnsureAsync, cancellationToken);

        Task EnsureAsync()
        {
            _source.Index.CreateIfAbsent(CollectionBuilder.SchemaOf(_model), CollectionBuilder.MetricOf(_model));
            using var live = Directory.Exists(_source.Path) ? _source.Acquire() : null;
            return live is not null && NewFields(live.Schema) is { Count: > 0 } batch
                ? _source.Index.Writer().WriteAsync(batch, cancellationToken)
                : Task.CompletedTask;
        }
    }

    /// <summary>Deletes the index, live or built, if there is one.</summary>
    public override Task EnsureCollectionDeletedAsync(CancellationToken cancellationToken = default) =>
        ChangeAsync("EnsureCollectionDeleted", () => Task.Run(() => _source.Index.Drop()), cancellationToken);

    /// <inheritdoc/>
    public override Task UpsertAsync(TRecord record, CancellationToken cancellationToken = default) =>
        UpsertAsync([record ?? throw new ArgumentNullException(nameof(record))], cancellationToken);

    /// <summary>Adds or replaces all of the records, or none. When the task ends, they are on the disk.</summary>
    /// <remarks>The first record of an empty collection sets its dimensions, whatever its type declares.</remarks>
    /// <param name="records">The records. Only their own missing embeddings are generated.</param>
    /// <param name="cancellationToken">Stops the upsert, unless it is already going to the disk.</param>
    public override Task UpsertAsync(IEnumerable<TRecord> records, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(records);
        return ChangeAsync("Upsert", UpsertAllAsync, cancellationToken);

        async Task UpsertAllAsync()
        {
            var schema = SchemaOf(_source.Index.Writer());
            var (batch, fields) = (NewFields(schema), FieldsIn(schema));
            int dimensions = 0;
            await CollectionBuilder.ForEachAsync(_model, records.ToAsyncEnumerable(), Add, cancellationToken)
                .ConfigureAwait(false);
            if (dimensions > 0 && dimensions != schema.Dimensions)
            {
                _source.Index.ResizeIfEmpty(dimensions);
            }

            await _source.Index.Writer().WriteAsync(batch, cancellationToken).ConfigureAwait(false);

            void Add(object record, ReadOnlyMemory<float> vector)
            {
                dimensions = dimensions > 0 ? dimensions : vector.Length;
                GenerateKey(record);
                string id = FieldConverter.ToId(_model.KeyProperty.GetValueAsObject(record));
                var values = CollectionBuilder.ValuesOf(record, id, fields);
                batch.Upsert(id, vector.Span, fields.Select(each => each.Field.Name).Zip(values, KeyValuePair.Create));
            }
        }
    }

    /// <inheritdoc/>
    public override Task DeleteAsync(TKey key, CancellationToken cancellationToken = default) =>
        DeleteAsync([key ?? throw new ArgumentNullException(nameof(key))], cancellationToken);

    /// <summary>Deletes the records with these keys, all at once. A key that no record has is passed over.</summary>
    public override Task DeleteAsync(IEnumerable<TKey> keys, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(keys);
        var batch = keys.Aggregate(new WriteBatch(), (all, key) => all.Delete(FieldConverter.ToId(key)));
        return ChangeAsync(
            "Delete", () => _source.Index.Writer().WriteAsync(batch, cancellationToken), cancellationToken);
    }

    private void GenerateKey(object record)
    {
        var key = _model.KeyProperty;
        if (key.IsAutoGenerated && (key.GetValueAsObject(record) ?? Guid.Empty).Equals(Guid.Empty))
        {
            key.SetValueAsObject(record, Guid.CreateVersion7());
        }
    }

    /// <summary>
    /// Reading the index's schema counts as a search, for which the writer then prepares each batch. A field never
    /// changes, so a schema that has all of the record type's is kept.
    /// </summary>
    private Schema SchemaOf(IndexWriter writer)
    {
        if (_completeSchema is { } known && known.Writer == writer)
        {
            return known.Schema;
        }

        using var index = _source.Acquire();
        var schema = index.Schema;
        _completeSchema = NewFields(schema).Count == 0 ? new WriterSchema(writer, schema) : null;
        return schema;
    }

    /// <summary>A batch that adds the fields of the record type which a schema lacks.</summary>
    private WriteBatch NewFields(Schema schema) => CollectionBuilder.SchemaOf(_model).Fields
        .ExceptBy(schema.Fields.Select(field => field.Name), field => field.Name)
        .Aggregate(new WriteBatch(), (batch, field) => batch.AddField(field));

    /// <summary>The record type's fields. One that the index has keeps its type there.</summary>
    private (Field Field, DataPropertyModel Property)[] FieldsIn(Schema schema) => Array.ConvertAll(
        FieldConverter.FieldsOf(_model),
        each => (schema.Fields.FirstOrDefault(field => field.Name == each.Field.Name) ?? each.Field, each.Property));

    private async Task ChangeAsync(string operation, Func<Task> change, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            await change().ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw JagVectorStore.Failure(operation, _source.Path, error);
        }
    }

    private sealed record WriterSchema(IndexWriter Writer, Schema Schema);
}
