using Jag.Tools.Queries;

namespace Jag.Tools.Evaluation;

/// <summary>Everything that turns a request into a search.</summary>
/// <param name="Index">The index under test.</param>
/// <param name="Vectors">The query vectors, by row.</param>
/// <param name="Parameters">The values of the filters' parameters.</param>
/// <param name="K">How many hits to find.</param>
/// <param name="Options">The settings under test.</param>
/// <param name="Cancellation">Stops every search.</param>
internal sealed record Searcher(
    JagIndex Index,
    Dictionary<long, float[]> Vectors,
    IReadOnlyDictionary<string, FieldValue> Parameters,
    int K,
    SearchOptions Options,
    CancellationToken Cancellation)
{
    private static readonly SearchOptions Exact = new() { Plan = SearchPlan.Exact };

    public Filter Parse(Request request) => request.ParseFilter(Parameters);

    public SearchResult Search(Request request, Filter filter) => Search(request, filter, K, Options);

    public IReadOnlyList<Hit> SearchExactly(Request request, Filter filter, int k) =>
        Search(request, filter, k, Exact).Hits;

    private SearchResult Search(Request request, Filter filter, int k, SearchOptions options)
    {
        try
        {
            return Index.Search(Vectors[request.Query], k, filter, options, Cancellation);
        }
        catch (ArgumentException refusal)
        {
            throw request.Error(refusal);
        }
    }
}
