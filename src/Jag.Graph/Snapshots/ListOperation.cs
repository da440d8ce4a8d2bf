using System.Globalization;
using Jag.Columns;
using Jag.Filters.Binding;

namespace Jag.Snapshots;

/// <summary>
/// Gives a page of the rows that match a filter, by row number. A cursor is the last row of a page. No write changes
/// the number of another row, so the pages of a listing have each unchanged row once.
/// </summary>
internal sealed class ListOperation(Filter? filter, int limit, string? after) : Operation<RecordPage>
{
    private const string CursorPrefix = "r";

    /// <summary>The fields of each row; null for all.</summary>
    public IReadOnlyList<string>? Select { get; init; }

    public bool IncludeVectors { get; init; } = true;

    public override IReadOnlyList<int> ShardsOf(IShardRouter router) => router.ShardsOf(filter);

    public override RecordPage Run(SegmentView[] segments, CancellationToken cancellation)
    {
        if (limit is < 1 or > Limits.MaxK)
        {
            throw new ArgumentException($"The limit must be from 1 to {Limits.MaxK}, not {limit}.");
        }

        var schema = segments[0].Schema;
        var selection = Select is null ? FieldSelection.All(schema) : FieldSelection.Of(schema, Select);
        long lastRow = after is null ? -1 : RowOf(after);

        // One row more than the page tells whether another follows.
        Candidate[] rows =
            [.. segments.SelectMany(view => MatchesAfter(view, lastRow, cancellation)).Order().Take(limit + 1)];
        return Page([.. rows.Take(limit).Select(Fetch)], hasMore: rows.Length > limit);

        IndexRecord Fetch(Candidate row)
        {
            cancellation.ThrowIfCancellationRequested();
            var hit = row.Fetch(selection, IncludeVectors);
            return new IndexRecord(hit.Row, hit.Id, hit.Vector, hit.Fields ?? new Dictionary<string, FieldValue>());
        }
    }

    public override RecordPage Join(IReadOnlyList<RecordPage> answers) => Page(
        [.. answers.SelectMany(page => page.Records).OrderBy(record => record.Row).Take(limit)],
        hasMore: answers.Sum(page => page.Records.Count) > limit || answers.Any(page => page.Next is not null));

    private static RecordPage Page(IndexRecord[] records, bool hasMore) =>
        new(records, hasMore ? CursorPrefix + records[^1].Row.ToString(CultureInfo.InvariantCulture) : null);

    private static long RowOf(string cursor) =>
        cursor.StartsWith(CursorPrefix, StringComparison.Ordinal)
        && long.TryParse(cursor[CursorPrefix.Length..], NumberStyles.None, CultureInfo.InvariantCulture, out long row)
            ? row
            : throw new ArgumentException($"{KeywordText.Quote(cursor)} is not a cursor that a listing gave.");

    /// <summary>Tests the rows in their order, for as long as they are asked for.</summary>
    private static IEnumerable<int> Walk(RowMap rows, BoundFilter bound, int first, CancellationToken cancellation)
    {
        int[] nodes = new int[Condition.MaxBatch];
        uint[] distances = new uint[Condition.MaxBatch];
        var scratch = new FilterScratch();
        for (int start = first; start < rows.Count; start += nodes.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(nodes.Length, rows.Count - start);
            for (int i = 0; i < count; i++)
            {
                nodes[i] = rows.NodeOfRow(start + i);
            }

            bound.Distances(nodes.AsSpan(0, count), distances, scratch);
            for (int i = 0; i < count; i++)
            {
                if (distances[i] == 0)
                {
                    yield return start + i;
                }
            }
        }
    }

    private static IOrderedEnumerable<int> Sort(
        SegmentView view, RowMap rows, BoundFilter bound, int first, CancellationToken cancellation)
    {
        List<int> matches = [];
        foreach (List<int> nodes in view.Matching(bound, cancellation))
        {
            matches.AddRange(nodes.Select(rows.RowOfNode).Where(row => row >= first));
        }

        return matches.Order();
    }

    private IEnumerable<Candidate> MatchesAfter(SegmentView view, long lastRow, CancellationToken cancellation)
    {
        var rows = view.Segment.Attributes.Columns.Rows;
        var bound = view.Bind(filter, cancellation);
        int first = rows.FirstAfter(lastRow);

        // A walk looks at about (limit * rows / matches) rows, and sorting at every match.
        bool areFew = (double)bound.EstimatedMatches * bound.EstimatedMatches < (double)limit * rows.Count;
        return (areFew ? Sort(view, rows, bound, first, cancellation) : Walk(rows, bound, first, cancellation))
            .Take(limit + 1)
            .Select(row => new Candidate(Distance: 0, rows.SourceRow(row), view, rows.NodeOfRow(row), row));
    }
}
