using Jag.Filters.Binding;

namespace Jag.Search;

/// <summary>Enumerates every match of a filter, a batch at a time, without allocating.</summary>
internal struct Matches
{
    private const int RowsPerBatch = 8192;

    /// <summary>A list any longer would make a search's memory follow the index's size.</summary>
    private const int MaxListed = 1 << 20;

    private const double SortNanos = 30;

    private BoundFilter _filter;
    private FilterScratch _scratch;
    private CancellationToken _cancellation;
    private int _count;
    private int _next;

    /// <summary>The nodes of this batch. They ascend, here and from batch to batch.</summary>
    public List<int> Current { get; private init; }

    /// <summary>How many rows the filter has looked at.</summary>
    public long FilteredRows { get; private set; }

    /// <summary>Whether the postings find the matches faster than a pass over the columns would.</summary>
    private readonly bool AreFew =>
        !_filter.MatchesAll && _filter.EstimatedMatches <= MaxListed
        && _filter.ListNanos + (_filter.EstimatedMatches * SortNanos) < _count * _filter.MatchNanosPerRow;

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
        if (_next == 0 && AreFew)
        {
            FilteredRows = _filter.List(Current, _scratch, _cancellation);
            Current.Sort();
            _next = _count;
            return true;
        }

        int rows = Math.Min(RowsPerBatch, _count - _next);
        _filter.Match(_next, rows, Current, _scratch);
        _next += rows;
        FilteredRows += _filter.MatchesAll ? 0 : rows;
        return true;
    }
}
