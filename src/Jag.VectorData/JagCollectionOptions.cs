using Microsoft.Extensions.VectorData;

namespace Jag.VectorData;

/// <summary>The settings of a <see cref="JagCollection{TKey, TRecord}"/>.</summary>
public sealed class JagCollectionOptions : VectorStoreCollectionOptions
{
    /// <summary>The recall, plan and grouping of every search. Null means the defaults.</summary>
    public SearchOptions? Search { get; set; }
}
