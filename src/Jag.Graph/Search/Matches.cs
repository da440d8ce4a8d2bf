using Jag.Filters.Binding;

namespace Jag.Search;

/// <summary>Enumerates every match of a filter, a batch at a time, without allocating.</summary>
internal struct Matches
{
    private const int RowsPerBatch = 8192;

    /// <summary>A list any longer would make a search's memory follow the index's size.</summary>
    private const int MaxListed = 1 << 20;

    private BoundFilter _filter;
    private FilterScratch _scratch;
    private CancellationToken _cancellation;
    private int _count;
    private int _next;

    /// <summary>The nodes of this batch. They ascend from batch to batch, unless <see cref="AreFew"/>.</summary>
    public List<int> Current { get; private init; }

    /// <summary>Whether the postings find the matches faster than a pass over the columns would.</summary>
    public static bool AreFew(BoundFilter filter, int count) =>
        !filter.MatchesAll && filter.EstimatedMatches <= MaxListed
        && filter.ListNanos + (filter.EstimatedMatches * 30.0) < count * filter.MatchNanosPerRow;

    public static Matches InBatches(
        BoundFilter filter, int count, List<int> buffer, FilterScratch scratch, CancellationToken cancellation) =>
        new() { _filter = filter, _count = count, Current = buffer, _scratch = scratch, _cancellation = cancellation };

    public static long Count(
        BoundFilter filter, int count, List<int> buffer, FilterScratch scratch, CancellationToken cancellation)
    {
        long matches = 0;
        foreach (List<int> batch in InBatches(filter, count, buffer, scratch, cancellation))
        {
            matches += batch.Count;
        }

        return matches;
    }

    public readonly Matches GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_next == _count)
        {
            return false;
        }

        _cancellation.ThrowIfCancellationRequested();
        Current.Clear();
        if (_next == 0 && AreFew(_filter, _count))
        {
            _filter.List(Current, _scratch, _cancellation);
            _next = _count;
            return true;
        }

        int rows = Math.Min(RowsPerBatch, _count - _next);
        _filter.Match(_next, rows, Current, _scratch);
        _next += rows;
        return true;
    }
}
