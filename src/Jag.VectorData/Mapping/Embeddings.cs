using Microsoft.Extensions.AI;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace Jag.VectorData.Mapping;

/// <summary>
/// Gets vectors from queries and records, through the embedding generator where they hold other input.
/// </summary>
internal static class Embeddings
{
    public static async ValueTask<ReadOnlyMemory<float>> OfQueryAsync(
        VectorPropertyModel property, object query, CancellationToken cancellation)
    {
        if (JagModelBuilder.IsVector(query.GetType()))
        {
            return VectorOf(query);
        }

        return property.EmbeddingGenerationDispatcher is null
            ? throw new NotSupportedException(
                $"To search by {query.GetType().Name}, configure an embedding generator that takes it. "
                + "Without one, pass ReadOnlyMemory<float>, Embedding<float> or float[].")
            : VectorOf(await property.GenerateEmbeddingAsync(query, cancellation).ConfigureAwait(false));
    }

    public static async Task<ReadOnlyMemory<float>[]> OfRecordsAsync(
        VectorPropertyModel property, IReadOnlyList<object> records, CancellationToken cancellation)
    {
        var sources = records.Select(property.GetValueAsObject);
        IEnumerable<object?> vectors = JagModelBuilder.IsVector(property.Type)
            ? sources
            : await property.GenerateEmbeddingsAsync(sources, cancellation).ConfigureAwait(false);
        ReadOnlyMemory<float>[] result = [.. vectors.Select(VectorOf)];
        return result.Length == records.Count
            ? result
            : throw new InvalidOperationException($"{records.Count} inputs gave {result.Length} embeddings.");
    }

    /// <summary>A missing vector is an empty one, which the builder refuses with its row.</summary>
    private static ReadOnlyMemory<float> VectorOf(object? value) => value switch
    {
        ReadOnlyMemory<float> memory => memory,
        float[] array => array,
        Embedding<float> embedding => embedding.Vector,
        _ => default,
    };
}
