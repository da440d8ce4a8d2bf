using Jag.Columns;

namespace Jag.Snapshots;

/// <summary>Counts the matches of a filter by their values in some fields, exactly. It reads only columns.</summary>
internal sealed class FacetOperation(IReadOnlyList<string> fields, Filter? filter, int limit)
    : Operation<FacetCount[][]>
{
    /// <summary>Most first, and equal counts in the order in which filters compare their values.</summary>
    private static readonly Comparer<FacetCount> MostFirst = Comparer<FacetCount>.Create((left, right) =>
        left.Count != right.Count ? right.Count.CompareTo(left.Count) : Compare(left.Value, right.Value));

    public override IReadOnlyList<int> ShardsOf(IShardRouter router) => router.ShardsOf(filter);

    public override FacetCount[][] Run(SegmentView[] segments, CancellationToken cancellation) =>
        Count(segments, limit, cancellation);

    /// <summary>A shard gives all its values, since one that is rare in each may be the commonest in all.</summary>
    public override FacetCount[][] RunPart(SegmentView[] segments, CancellationToken cancellation) =>
        Count(segments, int.MaxValue, cancellation);

    public override FacetCount[][] Join(IReadOnlyList<FacetCount[][]> answers) =>
        [.. fields.Select((_, field) => Most(Sum(answers.SelectMany(answer => answer[field])), limit))];

    private static Dictionary<FieldValue, long> Sum(IEnumerable<FacetCount> counts) =>
        counts.AggregateBy(count => count.Value, 0L, (sum, count) => sum + count.Count).ToDictionary();

    private static FacetCount[] Most(Dictionary<FieldValue, long> sums, int limit) =>
        [.. sums.Select(sum => new FacetCount { Value = sum.Key, Count = sum.Value }).Order(MostFirst).Take(limit)];

    /// <summary>
    /// Of the largest segment, only its commonest values are read, and those that the other segments have too.
    /// </summary>
    private static FacetCount[] Merge(IEnumerable<ValueTally?> ofSegments, int limit)
    {
        ValueTally[] tallies = [.. ofSegments.OfType<ValueTally>().OrderByDescending(tally => tally.Values)];
        var sums = Sum(tallies.Skip(1).SelectMany(tally => tally.Most(int.MaxValue)));
        foreach (var value in sums.Keys.ToArray())
        {
            sums[value] += tallies[0].CountOf(value);
        }

        foreach (var count in tallies.Take(1).SelectMany(largest => largest.Most(limit)))
        {
            sums.TryAdd(count.Value, count.Count);
        }

        return Most(sums, limit);
    }

    private static int Compare(FieldValue left, FieldValue right) => left.Type switch
    {
        FieldType.Keyword => KeywordText.Compare(left.AsString(), right.AsString()),
        FieldType.Bool => left.AsBoolean().CompareTo(right.AsBoolean()),
        _ => NumberDictionary.Ordered(left).CompareTo(NumberDictionary.Ordered(right)),
    };

    private FacetCount[][] Count(SegmentView[] segments, int most, CancellationToken cancellation)
    {
        Check(segments[0].Schema);
        var tallies = Array.ConvertAll(segments, view => Tally(view, cancellation));
        return [.. fields.Select((_, field) => Merge(tallies.Select(ofSegment => ofSegment[field]), most))];
    }

    /// <summary>Counts all the fields in one pass over the matches. A field that the segment lacks has null.</summary>
    private ValueTally?[] Tally(SegmentView view, CancellationToken cancellation)
    {
        var bound = view.Bind(filter, cancellation);
        ValueTally?[] tallies =
            [.. fields.Select(field => ValueTally.For(view.ColumnOf(field), bound.EstimatedMatches))];
        if (bound.MatchesAll)
        {
            Array.ForEach(tallies, tally => tally?.AddEveryNode());
            return tallies;
        }

        foreach (List<int> nodes in view.Matching(bound, cancellation))
        {
            Array.ForEach(tallies, tally => tally?.Add(nodes.From(0)));
        }

        Array.ForEach(tallies, tally => tally?.Finish(cancellation));
        return tallies;
    }

    private void Check(Schema schema)
    {
        if (limit < 1)
        {
            throw new ArgumentException($"The limit must be at least 1, not {limit}.");
        }

        if (fields.Count == 0 || fields.Distinct().Count() < fields.Count)
        {
            throw new ArgumentException("Name at least one field to count by, and each only once.");
        }

        string[] countable = [.. schema.Fields.Where(field => field.Type.IsComparable()).Select(field => field.Name)];
        if (fields.Except(countable).ToArray() is [var other, ..])
        {
            throw new ArgumentException(
                $"Cannot count by '{other}'. The fields that can be counted by are: "
                + $"{string.Join(", ", countable.DefaultIfEmpty("none"))}.");
        }
    }
}
