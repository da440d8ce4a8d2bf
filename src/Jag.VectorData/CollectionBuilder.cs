using Jag.VectorData.Mapping;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace Jag.VectorData;

/// <summary>Builds an index from a stream of records.</summary>
internal static class CollectionBuilder
{
    /// <summary>The inputs in one call to an embedding generator: few enough for hosted services.</summary>
    private const int EmbeddingBatch = 64;

    public static async Task<IndexInfo> BuildAsync(
        string path,
        CollectionModel model,
        IAsyncEnumerable<object> records,
        BuildOptions options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation)
    {
        var fields = FieldConverter.FieldsOf(model);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        IndexBuilder? builder = null;
        try
        {
            await ForEachAsync(model, records, Add, cancellation).ConfigureAwait(false);
            builder ??= Create(dimensions: 0);
            return await Task.Factory.StartNew(
                () => builder.Complete(progress, cancellation),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default).ConfigureAwait(false);
        }
        finally
        {
            builder?.Dispose();
        }

        IndexBuilder Create(int dimensions) =>
            IndexBuilder.Create(path, SchemaOf(model, dimensions), options with { Metric = MetricOf(model) });

        void Add(object record, ReadOnlyMemory<float> vector)
        {
            string id = FieldConverter.ToId(model.KeyProperty.GetValueAsObject(record));
            builder ??= Create(vector.Length);
            builder.Add(id, vector.Span, ValuesOf(record, id, fields));
        }
    }

    /// <param name="model">The record type.</param>
    /// <param name="dimensions">Those of the first vector. With none, the declared ones stand in.</param>
    public static Schema SchemaOf(CollectionModel model, int dimensions = 0) => new(
        dimensions > 0 ? dimensions : model.VectorProperty.Dimensions,
        FieldConverter.FieldsOf(model).Select(source => source.Field));

    public static Metric MetricOf(CollectionModel model) =>
        Scoring.For(model.VectorProperty.DistanceFunction, Metric.Cosine).Metric;

    /// <summary>Passes on each record with its vector, which is generated if the record holds other input.</summary>
    public static async Task ForEachAsync(
        CollectionModel model,
        IAsyncEnumerable<object> records,
        Action<object, ReadOnlyMemory<float>> take,
        CancellationToken cancellation)
    {
        // A record that holds its vector is taken before the next is asked for, so a source may reuse its buffers.
        var vector = model.VectorProperty;
        int batchSize = JagModelBuilder.IsVector(vector.Type) ? 1 : EmbeddingBatch;
        await foreach (object[] batch in records.Chunk(batchSize).WithCancellation(cancellation).ConfigureAwait(false))
        {
            cancellation.ThrowIfCancellationRequested();
            Array.ForEach(batch, record => ArgumentNullException.ThrowIfNull(record));
            var vectors = await Embeddings.OfRecordsAsync(vector, batch, cancellation).ConfigureAwait(false);
            for (int i = 0; i < batch.Length; i++)
            {
                take(batch[i], vectors[i]);
            }
        }
    }

    public static FieldValue[] ValuesOf(object record, string id, (Field Field, DataPropertyModel Property)[] fields)
    {
        var values = new FieldValue[fields.Length];
        foreach (var (position, (field, property)) in fields.Index())
        {
            try
            {
                values[position] = FieldConverter.ToKept(property.GetValueAsObject(record), field.Type);
            }
            catch (ArgumentException error)
            {
                throw new ArgumentException($"'{property.ModelName}' of the record '{id}': {error.Message}", error);
            }
        }

        return values;
    }
}
