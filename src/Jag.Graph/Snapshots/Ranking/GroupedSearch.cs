using Jag.Filters;

namespace Jag.Snapshots;

/// <summary>Finds the k best rows that pass a filter, in order.</summary>
internal delegate List<RankedRow> RowFinder(int k, Filter? filter);

/// <summary>Keeps at most some rows for each value of a field.</summary>
/// <remarks>
/// It asks for more rows than it wants. While too few of them can be kept, it asks again with the full groups filtered
/// out, so one group of a million rows costs one more search and not a million hits. Merging needs no further round: a
/// row that is kept overall is also kept in its own shard, where fewer rows come before it.
/// </remarks>
/// <param name="field">The field.</param>
/// <param name="size">The most rows of one group.</param>
internal sealed class GroupedSearch(string field, int size)
{
    private const int FirstRowsPerWanted = 3;
    private const int MaxRowsPerWanted = 24;

    /// <summary>The field to group by, or null. Every row has its own id, so that groups nothing.</summary>
    public static string? FieldOf(SearchOptions options) => options.GroupBy == Schema.IdField ? null : options.GroupBy;

    /// <exception cref="ArgumentException">Hits cannot be grouped by the field.</exception>
    public static void Check(Schema schema, string name)
    {
        int position = schema.IndexOf(name);
        if (position < 0)
        {
            throw new ArgumentException($"There is no field '{name}' to group by.");
        }

        var type = schema.Fields[position].Type;
        if (type == FieldType.Tags || !type.IsComparable())
        {
            throw new ArgumentException($"Hits are grouped by a field of single, filterable values, unlike '{name}'.");
        }
    }

    /// <summary>The result with only the fields that the caller selected.</summary>
    public static SearchResult WithoutKeys(SearchResult result, SearchOptions options) =>
        FieldOf(options) is { } key && !FieldSelection.Names(options.Select, key)
            ? Without(key, result, keepOthers: options.Select is { Count: > 0 })
            : result;

    /// <summary>A test that a row is in one of some groups. It is never unknown, so it can be negated.</summary>
    public static FilterNode InGroups(string field, FieldValue[] groups)
    {
        var hasValue = new InNode(field, [.. groups.Where(value => !value.IsNull)]);
        var missing = new IsNullNode(field);
        return groups.Contains(FieldValue.Null)
            ? new OrNode([hasValue, missing])
            : new AndNode([hasValue, new NotNode(missing)]);
    }

    /// <summary>The best rows, in order, without those that come after their group is full.</summary>
    public List<RankedRow> Find(RowFinder find, int wanted, Filter? filter, CancellationToken cancellation)
    {
        var kept = new Dictionary<long, RankedRow>();
        var sizes = new Dictionary<FieldValue, int>();
        for (int perWanted = FirstRowsPerWanted; ; perWanted = Math.Min(2 * perWanted, MaxRowsPerWanted))
        {
            FieldValue[] full = [.. sizes.Where(group => group.Value == size).Select(group => group.Key)];
            int asked = (int)Math.Min((long)(wanted - (full.Length * size)) * perWanted, Limits.MaxK);
            var round = find(asked, full is [] ? filter : Filter.Narrow(filter, new NotNode(InGroups(field, full))));
            int before = kept.Count;
            foreach (var row in round.TakeWhile(_ => kept.Count < wanted).Where(row => !kept.ContainsKey(row.Row)))
            {
                cancellation.ThrowIfCancellationRequested();
                if (Admits(sizes, row))
                {
                    kept.Add(row.Row, row);
                }
            }

            // A round without a new row means that columns and records disagree. It must not repeat for ever.
            if (kept.Count == wanted || round.Count < asked || kept.Count == before)
            {
                return [.. kept.Values.Order()];
            }
        }
    }

    /// <summary>Leaves out of ordered rows those that come after their group is full.</summary>
    public IEnumerable<RankedRow> Cap(IEnumerable<RankedRow> rows)
    {
        var sizes = new Dictionary<FieldValue, int>();
        foreach (var row in rows.Where(row => Admits(sizes, row)))
        {
            yield return row;
        }
    }

    /// <summary>The rows of some groups, which are counted in the order of their best rows.</summary>
    public IEnumerable<RankedRow> Page(IEnumerable<RankedRow> rows, int skipped, int groups)
    {
        var places = new Dictionary<FieldValue, int>();
        foreach (var row in Cap(rows))
        {
            var group = row.GroupIn(field);
            places.TryAdd(group, places.Count);
            if (places[group] >= skipped && places[group] < skipped + groups)
            {
                yield return row;
            }
        }
    }

    private static SearchResult Without(string field, SearchResult result, bool keepOthers) => new(
        Array.ConvertAll(result.HitArray, hit => hit with
        {
            Fields = keepOthers ? hit.Fields!.Where(pair => pair.Key != field).ToDictionary() : null,
        }),
        result.Stats);

    private bool Admits(Dictionary<FieldValue, int> sizes, RankedRow row)
    {
        var group = row.GroupIn(field);
        int earlier = sizes.GetValueOrDefault(group);
        sizes[group] = Math.Min(earlier + 1, size);
        return earlier < size;
    }
}
