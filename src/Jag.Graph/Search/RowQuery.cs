using Jag.Filters;

namespace Jag.Search;

/// <summary>Turns a search by id into an ordinary one, whose answer leaves that row out.</summary>
internal static class RowQuery
{
    public static KeyNotFoundException NotFound(string id) => new($"No row has the id '{id}'.");

    /// <summary>Asks for one hit more where it can: a second filter would have to be bound and evaluated.</summary>
    public static SearchRequest Request(IndexRecord row, int k, Filter? filter, SearchOptions? options)
    {
        if (options?.GroupBy is null && k is >= 1 and < Limits.MaxK)
        {
            return new SearchRequest(row.Vector, k + 1, filter, options);
        }

        var others = new CompareNode(Schema.IdField, Comparison.NotEqual, row.Id);
        return new SearchRequest(row.Vector, k, Filter.Narrow(filter, others), options);
    }

    /// <summary>Cuts the answer to <see cref="Request"/> down to the hits that were asked for.</summary>
    public static SearchResult Trim(SearchResult result, IndexRecord row, int k) =>
        new([.. result.HitArray.Where(hit => hit.Row != row.Row).Take(k)], result.Stats);
}
