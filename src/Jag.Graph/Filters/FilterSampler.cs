using Jag.Primitives;

namespace Jag.Filters;

/// <summary>
/// Makes up filters such as users write, from a sample of the rows: a range of a number, some values of a keyword, or
/// some of one row's tags or bools.
/// </summary>
/// <param name="schema">The index's fields.</param>
/// <param name="rows">The sampled rows' values, in the schema's order.</param>
/// <param name="seed">Chooses the filters.</param>
internal sealed class FilterSampler(Schema schema, IReadOnlyList<FieldValue[]> rows, int seed)
{
    /// <summary>A filter grows or shrinks until it passes its share of the sample, within this factor.</summary>
    private const double Tolerance = 1.4;

    private const int MostTerms = 32;

    private readonly Dictionary<int, FieldValue[]> _sorted = [];
    private SplitMix _random = new((uint)seed);

    /// <summary>
    /// A filter on a field that passes about a share of the rows, as far as its values allow; or null.
    /// </summary>
    public Filter? Draw(int field, double share) => rows.Count == 0 ? null : schema.Fields[field].Type switch
    {
        FieldType.Int or FieldType.Float or FieldType.Timestamp => Range(field, share),
        FieldType.Keyword => AnyOfValues(field, share),
        FieldType.Tags => AllOf(TagsOf(RandomRow(), field), share),
        FieldType.Bool => AllOf(BoolsOf(RandomRow()), share),
        _ => null,
    };

    /// <summary>The same for two of some fields together, each of which passes as many rows as the other.</summary>
    public Filter? DrawPair(int[] fields, double share)
    {
        int[] order = [.. fields];
        _random.Shuffle(order);
        Filter? first = Draw(order[0], Math.Sqrt(share)), second = Draw(order[1], Math.Sqrt(share));
        return first is null || second is null ? null : first & second;
    }

    private FieldValue[] RandomRow() => rows[_random.Next(rows.Count)];

    private FilterField Field(int field) => Filter.Field(schema.Fields[field].Name);

    private Filter? Range(int field, double share)
    {
        if (!_sorted.TryGetValue(field, out FieldValue[]? values))
        {
            values = _sorted[field] =
            [
                .. rows.Select(row => row[field]).Where(value => !value.IsNull)
                    .OrderBy(value => value.Type == FieldType.Timestamp ? (double)value.Nanoseconds : value.AsDouble()),
            ];
        }

        if (values.Length == 0)
        {
            return null;
        }

        int span = Math.Min(values.Length - 1, (int)Math.Ceiling(share * rows.Count));
        int first = _random.Next(values.Length - span);
        return Field(field).Between(values[first], values[first + span]);
    }

    private Filter? AnyOfValues(int field, double share)
    {
        HashSet<FieldValue> values = [];
        for (int term = 0, passed = 0; term < MostTerms && passed * Tolerance < share * rows.Count; term++)
        {
            if (RandomRow()[field] is { IsNull: false } value && values.Add(value))
            {
                passed += rows.Count(row => row[field] == value);
            }
        }

        return values.Count == 0 ? null : Field(field).In(values);
    }

    private Term[] TagsOf(FieldValue[] source, int field) => source[field].IsNull ? [] :
    [
        .. source[field].AsTags().Select(tag =>
            new Term(Field(field).Contains(tag), row => !row[field].IsNull && row[field].AsTags().Contains(tag))),
    ];

    private Term[] BoolsOf(FieldValue[] source) =>
    [
        .. Enumerable.Range(0, source.Length)
            .Where(field => schema.Fields[field].Type == FieldType.Bool && !source[field].IsNull)
            .Select(field => new Term(Field(field).EqualTo(source[field]), row => row[field] == source[field])),
    ];

    private Filter? AllOf(Term[] terms, double share)
    {
        int[] order = [.. Enumerable.Range(0, terms.Length)];
        _random.Shuffle(order);
        Filter? filter = null;
        FieldValue[][] passing = [.. rows];
        foreach (Term term in order.Take(MostTerms).Select(position => terms[position]))
        {
            filter = filter is null ? term.Filter : filter & term.Filter;
            passing = Array.FindAll(passing, term.Passes);
            if (passing.Length <= Tolerance * share * rows.Count)
            {
                break;
            }
        }

        return filter;
    }

    private sealed record Term(Filter Filter, Predicate<FieldValue[]> Passes);
}
