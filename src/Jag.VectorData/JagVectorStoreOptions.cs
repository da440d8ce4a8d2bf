using Microsoft.Extensions.AI;

namespace Jag.VectorData;

/// <summary>The settings that a <see cref="JagVectorStore"/> gives to its collections.</summary>
public sealed record JagVectorStoreOptions
{
    /// <summary>Turns text, or other input, into vectors.</summary>
    public IEmbeddingGenerator? EmbeddingGenerator { get; init; }

    /// <summary>The recall, plan and grouping of every search. Null means the defaults.</summary>
    public SearchOptions? Search { get; init; }
}
