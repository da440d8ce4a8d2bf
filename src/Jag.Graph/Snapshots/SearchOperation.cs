using System.Diagnostics;

namespace Jag.Snapshots;

/// <summary>
/// Ranks rows by a vector, by words or by both. Each of the two lists is merged over all the segments first. Only then
/// are they fused and cut to a page, whose rows alone are fetched.
/// </summary>
internal sealed class SearchOperation : Operation<SearchResult>
{
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly SearchQuestion _question;
    private readonly SearchOptions _options;
    private readonly Filter? _filter;
    private readonly GroupedSearch? _grouping;

    /// <summary>How many hits, or groups, come before the page.</summary>
    private readonly int _skipped;

    /// <summary>How many rows each list has.</summary>
    private readonly int _depth;

    public SearchOperation(SearchQuestion question)
    {
        (_question, _options) = (question, question.Options);
        _grouping = GroupedSearch.FieldOf(_options) is { } field ? new GroupedSearch(field, _options.GroupSize) : null;
        _skipped = question.Groups is null ? _options.Offset : 0;
        long places = Math.Max((long)_skipped + question.K, question.IsHybrid ? ListFusion.MinDepth : 0);

        // Finding the anchor and dropping it is cheaper than a second filter, but it would take a group or a rank.
        bool findsAnchor = question.Anchor is not null && _grouping is null && !question.IsHybrid
            && places < Limits.MaxK;
        _filter = question.Narrowed(withoutAnchor: !findsAnchor);
        _depth = (int)Math.Min(
            (places * (_grouping is null ? 1 : _options.GroupSize)) + (findsAnchor ? 1 : 0), Limits.MaxK);
    }

    public override IReadOnlyList<int> ShardsOf(IShardRouter router) => router.ShardsOf(_question.Filter);

    public override SearchResult Run(SegmentView[] segments, CancellationToken cancellation) =>
        Answer(segments, Page, cancellation);

    /// <summary>A shard's answer is both of its lists, whole. Only the hits that words found have a score.</summary>
    public override SearchResult RunPart(SegmentView[] segments, CancellationToken cancellation) =>
        Answer(segments, (near, worded, _) => near.Concat(worded), cancellation);

    public override SearchResult Join(IReadOnlyList<SearchResult> answers)
    {
        var total = new StatsTotal();
        foreach (var answer in answers)
        {
            total.Add(answer.Stats);
        }

        var lists = answers.SelectMany(answer => answer.HitArray).ToLookup(hit => hit.Score is null);
        var page = Page(near: Merge(lists[true]), worded: Merge(lists[false]), measurer: null);
        return new SearchResult([.. page.Select(row => row.Fetch(null, false))], total.Of("shards"));

        List<RankedRow> Merge(IEnumerable<Hit> hits)
        {
            IEnumerable<RankedRow> rows = hits.Select(hit => new RankedRow(hit)).Order();
            return [.. (_grouping?.Cap(rows) ?? rows).Take(_depth)];
        }
    }

    public override SearchResult Finish(SearchResult answer)
    {
        SearchMetrics.Record(_started, answer.Stats);
        return GroupedSearch.WithoutKeys(answer, _options);
    }

    private SearchResult Answer(
        SegmentView[] segments,
        Func<List<RankedRow>, List<RankedRow>, RowMeasurer?, IEnumerable<RankedRow>> choose,
        CancellationToken cancellation)
    {
        var schema = segments[0].Schema;
        SearchArguments.Check(schema, _question);

        // A hit carries its group until the answers of shards have been joined.
        var selection = FieldSelection.Of(
            schema, _grouping is null ? _options.Select : [.. _options.Select ?? [], _options.GroupBy!]);
        var finders = new RowFinders(segments, _question, cancellation);
        var near = _question.HasVector ? Find(finders.ByVector) : [];
        var worded = _options.Text is null ? [] : Find(finders.ByWords);
        var measurer = _question.IsHybrid
            ? new RowMeasurer(segments[0].Segment.Space.Format, _question.Vector.Span)
            : null;
        List<Hit> hits = [];
        foreach (var row in choose(near, worded, measurer))
        {
            cancellation.ThrowIfCancellationRequested();
            row.Measure(measurer);
            hits.Add(row.Fetch(selection, _options.IncludeVectors));
        }

        var measuring = new SearchStats { ExactDistances = measurer?.Measured ?? 0, Pages = measurer?.Measured ?? 0 };
        return new SearchResult([.. hits], finders.Stats.WithWorkOf(measuring));

        List<RankedRow> Find(RowFinder find) =>
            _grouping?.Find(find, _depth, _filter, cancellation) ?? find(_depth, _filter);
    }

    private IEnumerable<RankedRow> Page(List<RankedRow> near, List<RankedRow> worded, RowMeasurer? measurer)
    {
        var ranked = _question.IsHybrid ? ListFusion.Fuse(near, worded, _options) : _question.HasVector ? near : worded;
        var rows = ranked.Where(row =>
            row.Row != _question.Anchor?.Row
            && (_options.MaxDistance is not { } most || row.Measure(measurer) <= most));
        return _grouping?.Page(rows, _skipped, _question.K) ?? rows.Skip(_skipped).Take(_question.K);
    }
}
