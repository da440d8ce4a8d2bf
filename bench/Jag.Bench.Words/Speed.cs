using Jag.Bench.Paper;
using Jag.Bench.Reporting;

namespace Jag.Bench.Words;

/// <summary>Times keyword search, hybrid search and facets on <see cref="ShortTexts"/>: warm, on one thread.</summary>
internal static class Speed
{
    private const int K = 10;

    /// <summary>A measurement goes on for this long, which is ample for the JIT compiler to finish.</summary>
    private const double MinSeconds = 2;

    /// <summary>A first pass that is shorter than this may owe its time to warming up, and is repeated.</summary>
    private const double LongPassSeconds = 15;

    /// <summary>The recall to which both engines' hybrid searches are tuned.</summary>
    private const double Recall = 0.95;

    /// <summary>How many rows the vector's half of Jag's hybrid search asks for.</summary>
    private const int FusedRows = 50;

    private static readonly (string Name, SearchOptions Options)[] Settings =
    [
        ("recall 0.95", new() { Recall = 0.95 }),
        ("recall 0.99", new() { Recall = 0.99 }),
        ("2,000 seeds, beam 100", new() { Plan = SearchPlan.Graph, Seeds = 2_000, Beam = 100 }),
        ("2,000 seeds, beam 200", new() { Plan = SearchPlan.Graph, Seeds = 2_000, Beam = 200 }),
    ];

    public static void Keywords(ShortTexts texts)
    {
        using var index = Open(texts);
        using var sqlite = new Fts5(texts);
        var jag = Times(texts, question => index.SearchText(question.Text, K, FilterOf(question)).Hits.Count);
        var its = Times(texts, question => sqlite.Search(question, K));
        Console.WriteLine(Markdown.Table(
            ["Keywords", "Jag, ms", $"SQLite {sqlite.Version} FTS5, ms", "Lead"],
            jag.Select(band => new[]
            {
                band.Key, Millis(band.Value), Millis(its[band.Key]), Markdown.Ratio(its[band.Key] / band.Value),
            })));
    }

    public static void Hybrid(ShortTexts texts)
    {
        using var index = Open(texts);
        var exact = new SearchOptions { Plan = SearchPlan.Exact };
        var nearest = texts.Questions.Distinct().ToDictionary(each => each, each => RowsNear(each, exact));
        var its = LanceDb.Measure(texts, nearest, Recall);
        List<string[]> rows = [];
        foreach (var band in texts.Questions.GroupBy(question => question.Band))
        {
            var plain = Measure(band, "defaults", new SearchOptions());
            var tuned = Settings.Where(setting => RecallOf(band, setting.Options) >= Recall)
                .Select(setting => Measure(band, setting.Name, setting.Options))
                .MinBy(outcome => outcome.Seconds) ?? throw new InvalidDataException("No setting has the recall.");
            rows.AddRange(new[] { plain, tuned }.Zip(its[band.Key], string[] (jag, peer) =>
                [band.Key, .. CellsOf(jag), .. CellsOf(peer), Markdown.Ratio(peer.Seconds / jag.Seconds)]));
        }

        Console.WriteLine(Markdown.Table(["Hybrid", "Jag", "Recall", "ms", "LanceDB", "Recall", "ms", "Lead"], rows));

        static string[] CellsOf(Outcome outcome) => [outcome.Setting, $"{outcome.Recall:F3}", Millis(outcome.Seconds)];

        IReadOnlyList<Hit> Search(Question question, int k, SearchOptions options) =>
            index.Search(question.Vector, k, FilterOf(question), options).Hits;

        long[] RowsNear(Question question, SearchOptions options) =>
            [.. Search(question, FusedRows, options).Take(K).Select(hit => hit.Row)];

        double RecallOf(IEnumerable<Question> band, SearchOptions options) =>
            band.Average(question => RowsNear(question, options).Intersect(nearest[question]).Count()) / K;

        Outcome Measure(IEnumerable<Question> band, string name, SearchOptions options) => new(
            Least(() => band.Sum(each => Search(each, K, options with { Text = each.Text }).Count)) / band.Count(),
            RecallOf(band, options),
            name);
    }

    /// <summary>Without a filter the counts are stored. One that leaves out a thousandth has them counted.</summary>
    public static void Facets(ShortTexts texts)
    {
        using var index = Open(texts);
        string[] filters = ["", "price > 0", $"price < {ShortTexts.Prices / 10}", "text MATCH 'library'"];
        string[] fields = ["section", "price", "tags"];
        Console.WriteLine(Markdown.Table(
            ["Facets under", "Matches", .. fields.Select(field => $"`{field}`, ms")],
            filters.Select(IEnumerable<string> (filter) =>
            [
                filter == "" ? "No filter" : $"`{filter}`",
                $"{index.CountMatches(Filter.Parse(filter)):N0}",
                .. fields.Select(field => Millis(Least(() => Values(field, filter)))),
            ])));

        int Values(string field, string filter) => index.Facets([field], Filter.Parse(filter))[field].Count;
    }

    /// <summary>Parsed for each search, as the other engines' filters are.</summary>
    private static Filter? FilterOf(Question question) =>
        question.Under is { } under ? Filter.Parse($"price < {under}") : null;

    private static Dictionary<string, double> Times(ShortTexts texts, Func<Question, int> search) =>
        texts.Questions.GroupBy(question => question.Band)
            .ToDictionary(band => band.Key, band => Least(() => band.Sum(search)) / band.Count());

    /// <summary>The processor time of the fastest pass.</summary>
    private static double Least(Func<int> pass)
    {
        List<double> seconds = [];
        double first = ThreadClock.Seconds();
        while (ThreadClock.Seconds() - first < (seconds.Count == 1 ? LongPassSeconds : MinSeconds))
        {
            double started = ThreadClock.Seconds();
            seconds.Add(pass() > 0 ? ThreadClock.Seconds() - started : throw new InvalidDataException("No results."));
        }

        return seconds.Min();
    }

    private static string Millis(double seconds) => Markdown.Figure(seconds * 1e3);

    private static JagIndex Open(ShortTexts texts)
    {
        string path = texts.PathOf("jag");
        if (!File.Exists(path))
        {
            var schema = new Schema(
                texts.Dimensions,
                new Field("text", FieldType.Text),
                new Field("price", FieldType.Int),
                new Field("section", FieldType.Keyword),
                new Field("tags", FieldType.Tags));
            using var builder = IndexBuilder.Create(path, schema, new() { Metric = Metric.Cosine, Navigate = [] });
            foreach (var row in texts.Rows())
            {
                builder.Add(null, row.Vector, [row.Text, row.Price, row.Section, row.Tags]);
            }

            builder.Complete();
        }

        return JagIndex.Open(path);
    }
}
