namespace Jag;

/// <summary>One search of a batch.</summary>
/// <param name="Query">The query vector.</param>
/// <param name="K">How many hits to return.</param>
/// <param name="Filter">The rows to search; null means all.</param>
/// <param name="Options">The settings; null means the defaults.</param>
public readonly record struct SearchRequest(
    ReadOnlyMemory<float> Query, int K, Filter? Filter = null, SearchOptions? Options = null);
