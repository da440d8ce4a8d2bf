using Jag.Columns;
using Jag.Filters.Binding;
using Jag.Primitives;
using Jag.Search;
using Jag.Segments;
using Jag.Storage;

namespace Jag.Snapshots;

/// <summary>
/// One segment as a snapshot sees it. Operations bind filters and find ids here, and not on the segment itself. It is
/// valid for as long as the snapshot is held, and serves any number of threads.
/// </summary>
internal sealed class SegmentView(SharedSegment shared, int shard = 0)
{
    public SharedSegment Shared => shared;

    public Segment Segment { get; } = shared.Segment;

    /// <summary>The shard that the segment is a part of.</summary>
    public int Shard => shard;

    /// <summary>The snapshot's schema. In a live index, the segment's own may lack its last fields.</summary>
    public Schema Schema { get; init; } = shared.Segment.Header.Schema;

    /// <summary>Needed only if the segment lacks fields.</summary>
    public AbsentFields? Absent { get; init; }

    /// <summary>The nodes that do not belong to the snapshot.</summary>
    public DeadNodes Dead { get; init; } = DeadNodes.None;

    /// <summary>How many rows the snapshot has in this segment.</summary>
    public int Rows => Segment.Count - Dead.Count;

    /// <summary>The nodes that match a filter and belong to the snapshot. Null matches them all.</summary>
    /// <exception cref="FilterException">A field is unknown, or a value has the wrong type.</exception>
    public BoundFilter Bind(Filter? filter, CancellationToken cancellation = default)
    {
        if (filter is not null && Segment.Header.Schema.Fields.Count < Schema.Fields.Count)
        {
            filter = Absent!.Fit(filter, Segment.Header.Schema);
        }

        return Segment.Bind(filter, cancellation).Without(Dead);
    }

    /// <summary>The column of a field, or null if the segment has none.</summary>
    public Column? ColumnOf(string field) =>
        Segment.Header.Schema.IndexOf(field) is >= 0 and int position ? Segment.Attributes.Columns[position] : null;

    /// <summary>The node with an id, or -1.</summary>
    public int NodeOf(string id) =>
        Segment.Attributes.NodeOf(id) is >= 0 and int node && !Dead.Contains(node) ? node : -1;

    /// <summary>Appends the nearest matches within the options' distance and a bound, if any, in order.</summary>
    public SearchStats Search(
        ReadOnlySpan<float> query,
        int k,
        BoundFilter filter,
        SearchOptions options,
        double? bound,
        List<Candidate> found,
        CancellationToken cancellation)
    {
        if (!Segment.Header.HasGraph && (options.Plan == SearchPlan.Graph || options.Seeds == 0))
        {
            var plan = options.Plan == SearchPlan.Graph ? SearchPlan.Scan : options.Plan;
            options = options with { Plan = plan, Seeds = null, Beam = null };
        }

        using var rental = shared.Searchers.Rent();
        var nearest = rental.Searcher.Search(query, k, filter, options, cancellation, out SearchStats stats, bound);
        foreach ((double distance, int row, int node) in nearest)
        {
            if (!(distance > (bound ?? options.MaxDistance)))
            {
                found.Add(new Candidate(distance, Segment.Attributes.SourceRow(row), this, node, row));
            }
        }

        return stats;
    }

    /// <summary>The matching nodes, ascending, in batches.</summary>
    public Matches Matching(BoundFilter filter, CancellationToken cancellation) =>
        Matches.InBatches(filter, Segment.Count, [], new FilterScratch(), cancellation);

    public long CountMatches(Filter? filter, CancellationToken cancellation) =>
        filter is not null && Bind(filter, cancellation) is { MatchesAll: false } bound
            ? Matches.Count(bound, Segment.Count, [], new FilterScratch(), cancellation)
            : Rows;

    /// <summary>A row's values, in the order of <see cref="Schema"/>.</summary>
    public FieldValue[] ValuesOf(int node, int row)
    {
        var values = Segment.Attributes.ReadRecord(node, row);
        Array.Resize(ref values, Schema.Fields.Count);
        return values;
    }

    public float[] VectorOf(int node) => Segment.Space.Format.Decode(Segment.Pages.Read(node).Vector);

    public IndexRecord RecordOf(int node)
    {
        NodeRecord record = Segment.Pages.Read(node);
        string id = Segment.Attributes.IdOf(node, record.Row);
        return new IndexRecord(
            Segment.Attributes.SourceRow(record.Row),
            id,
            Segment.Space.Format.Decode(record.Vector),
            FieldSelection.All(Schema).Pick(id, ValuesOf(node, record.Row)));
    }
}
