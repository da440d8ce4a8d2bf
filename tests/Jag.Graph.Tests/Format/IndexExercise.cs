namespace Jag.Graph.Tests.Format;

/// <summary>
/// Does to a <see cref="SampleIndex"/> or a <see cref="WordsSample"/>, which may be damaged, all that a user can. An
/// <see cref="IndexFormatException"/> is an outcome; any other exception is a fault, and is let through.
/// </summary>
internal sealed class IndexExercise
{
    private const int K = 5;

    private static readonly Filter?[] Filters =
        [null, .. SampleIndex.Filters.Select(filter => Filter.Parse(filter.Text))];

    private static readonly SearchOptions[] Options =
    [
        new() { Select = ["notes", "tags"], IncludeVectors = true },
        new() { Plan = SearchPlan.Graph },
        new() { Plan = SearchPlan.Graph, Seeds = 0, Beam = 8 },
        new() { Plan = SearchPlan.Scan },
        new() { Plan = SearchPlan.Exact },
    ];

    private IndexExercise()
    {
    }

    /// <summary>Each step's answer as text, or null where it was refused. Empty if the file did not open.</summary>
    public List<string?> Answers { get; } = [];

    /// <summary>The first refusal of any step before verify.</summary>
    public IndexFormatException? Refusal { get; private set; }

    public bool IsVerified { get; private set; }

    public static IndexExercise Run(string path)
    {
        var exercise = new IndexExercise();
        try
        {
            using var index = JagIndex.Open(path);

            // Damage under valid checksums can make it another index, to which these questions do not apply.
            if (Has(index, SampleIndex.Schema))
            {
                exercise.Ask(index);
            }
            else if (Has(index, WordsSample.Schema))
            {
                exercise.AskWords(index);
            }

            index.Preload();
            index.Verify();
            exercise.IsVerified = true;
        }
        catch (IndexFormatException)
        {
            // Open, preload or verify found the damage.
        }

        return exercise;
    }

    /// <summary>Whether every step that was not refused gave the same answer as on an undamaged index.</summary>
    public bool AgreesWith(IndexExercise whole) =>
        Answers.Zip(whole.Answers).All(pair => pair.First is null || pair.First == pair.Second);

    private static bool Has(JagIndex index, Schema schema) =>
        index.Schema.Dimensions == schema.Dimensions && index.Schema.Fields.SequenceEqual(schema.Fields);

    private static string Describe(SearchResult result) => string.Join(
        ' ', result.Hits.Select(hit => $"{hit.Row}:{hit.Id}:{hit.Distance}:{hit.Score}:{Describe(hit.Fields)}"));

    private static string Describe(IndexRecord? record) => record is null
        ? ""
        : $"{record.Row}:{record.Id}:{string.Join(',', record.Vector.ToArray())}:{Describe(record.Fields)}";

    private static string Describe(IReadOnlyDictionary<string, FieldValue>? fields) =>
        fields is null ? "" : string.Join(',', fields.Values);

    private void Ask(JagIndex index)
    {
        foreach (var (number, filter) in Filters.Index())
        {
            var query = SampleIndex.Vector(SampleIndex.Count + number);
            Step(() => $"{index.CountMatches(filter)}");
            Array.ForEach(Options, options => Step(() => Describe(index.Search(query, K, filter, options))));
        }

        var first = SampleIndex.Vector(0);
        Step(() => Describe(index.Search(first, SampleIndex.Count + 1, options: new() { Plan = SearchPlan.Graph })));
        Step(() => Describe(index.Search(first, K, options: new() { GroupBy = "brand" })));
        Step(() => Describe(index.Get(SampleIndex.Id(8))));
        Step(() => string.Join(' ', index.Read(Filters[2]).Select(Describe)));
        foreach (var filter in Filters[..3])
        {
            string[] fields = ["stock", "price", "sale", "added", "brand", "tags"];
            Step(() => string.Join(' ', index.Facets(fields, filter).Values.SelectMany(counts => counts)));
            Step(() => string.Join(' ', index.List(filter, K, after: "r100").Records.Select(Describe)));
        }
    }

    private void AskWords(JagIndex index)
    {
        var body = new SearchOptions { TextField = "body" };
        foreach (var filter in WordsSample.Filters.Select(text => Filter.Parse(text)).Prepend(null))
        {
            Step(() => $"{index.CountMatches(filter)}");
            Step(() => Describe(index.SearchText("kettle w2 only9", K, filter, body)));
            Step(() => Describe(index.SearchText("kettle w0 w1 w3 w4 w5 w6", WordsSample.Count, filter, body)));
            Step(() => Describe(index.Search([5, 5], K, filter, new() { Text = "xr3 東京", TextField = "name" })));
        }
    }

    private void Step(Func<string> ask)
    {
        try
        {
            Answers.Add(ask());
        }
        catch (IndexFormatException refusal)
        {
            Answers.Add(null);
            Refusal ??= refusal;
        }
    }
}
