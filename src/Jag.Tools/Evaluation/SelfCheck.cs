using System.Numerics.Tensors;
using Jag.Filters;
using Jag.Tools.Queries;

namespace Jag.Tools.Evaluation;

/// <summary>
/// A workload for a user who has no queries: the index's own rows, blends of them, and filters drawn from its columns.
/// </summary>
internal sealed class SelfCheck
{
    private const string Workload = "own rows";
    private const int SampledRows = 1000;
    private const int QueriesPerBand = 200;
    private const int MostBlended = 10;
    private const int MostFields = 6;

    /// <summary>A band falls short if it is this many standard errors below the asked recall.</summary>
    private const double Doubt = 2;

    /// <summary>
    /// Misses come several to a query, which makes their variance about this many times that of chance.
    /// </summary>
    private const double Clumping = 2;

    private static readonly (string Name, double Share)[] Widths = [("wide", 0.2), ("narrow", 0.01)];

    /// <summary>
    /// Scores every match and reads all that may be hits. The exact plan would read the whole file each time.
    /// </summary>
    private static readonly SearchOptions Thorough = new() { Plan = SearchPlan.Scan, Recall = 0.9999 };

    private readonly Schema _schema;
    private readonly IndexRecord[] _rows;
    private readonly Random _random = new(1);
    private readonly string _filterText;

    /// <param name="index">The index, which has a row.</param>
    /// <param name="filterText">A filter for every band to obey, or blank.</param>
    public SelfCheck(JagIndex index, string filterText)
    {
        // Multiplying by the golden ratio spreads any run of row numbers evenly.
        double share = (double)SampledRows / index.Count;
        _rows =
            [.. index.Read(Filter.Where(row => unchecked((ulong)row * 0x9E3779B97F4A7C15) <= share * ulong.MaxValue))];
        _rows = _rows.Length > 0 ? _rows : [.. index.Read().Take(SampledRows)];
        _random.Shuffle(_rows);
        (_schema, _filterText) = (index.Schema, filterText);
        Bands = [.. DrawBands().Where(band => band.Questions.Count > 0)];
    }

    public List<Band> Bands { get; }

    public Dictionary<long, float[]> Vectors { get; } = [];

    private IEnumerable<IndexRecord> Asked => _rows.Take(QueriesPerBand);

    public static Band Answered(Band band, JagIndex index, Searcher searcher, Dictionary<long, float[]> vectors)
    {
        return band with { Questions = [.. band.Questions.Select(asked => asked with { Answer = AnswerTo(asked) })] };

        Answer AnswerTo(Question question)
        {
            var (query, filter) = (vectors[question.Request.Query], searcher.Parse(question.Request));
            var hits = index.Search(query, searcher.K, filter, Thorough, searcher.Cancellation).Hits;
            return new Answer([.. hits.Select(hit => hit.Row)], [.. hits.Select(hit => hit.Distance)], true);
        }
    }

    /// <summary>Says whether the recall holds, allowing for chance.</summary>
    public static string Verdict(IReadOnlyList<BandReport> reports, double recall)
    {
        string[] shortfalls =
            [.. reports.Where(FallsShort).Select(report => $"{report.Band.Name} ({report.Recall:0.000})")];
        return shortfalls.Length == 0
            ? $"The recall of {recall} holds in every band; the lowest is {reports.Min(band => band.Recall):0.000}. "
                + "These queries were made from the index's own rows. To try yours, give --queries."
            : $"The recall of {recall} does not hold in {string.Join(", ", shortfalls)}. Ask for a higher --recall, "
                + "and leave out --beam and --seeds. An index of format version 1 gains from a new build.";

        bool FallsShort(BandReport report)
        {
            int answers = Math.Max(1, report.Band.Questions.Sum(question => question.Answer!.Rows.Length));
            return report.Recall < recall - (Doubt * Math.Sqrt(Clumping * recall * (1 - recall) / answers));
        }
    }

    private IEnumerable<Band> DrawBands()
    {
        yield return Make("rows", Asked.Select(row => (row.Vector.ToArray(), (Filter?)Others(row))));
        yield return Make("blends", Asked.Select(_ => (Blend(), (Filter?)null)));

        var sampler = new FilterSampler(
            _schema,
            [.. _rows.Select(row =>
                _schema.Fields.Select(field => row.Fields.GetValueOrDefault(field.Name)).ToArray())],
            seed: 1);

        // Bool fields are drawn together, and a field of each type comes before a second of any.
        var fields = Enumerable.Range(0, _schema.Fields.Count)
            .Where(field => Asked.Any(_ => sampler.Draw(field, 1) is not null))
            .GroupBy(field => _schema.Fields[field].Type)
            .SelectMany(kind => kind.Take(kind.Key == FieldType.Bool ? 1 : MostFields).Index())
            .OrderBy(placed => placed.Index)
            .Take(MostFields);
        foreach (var (_, field) in fields)
        {
            foreach (var (name, share) in Widths)
            {
                var filtered = Asked.Select(row => (row, Filter: sampler.Draw(field, share)))
                    .Where(pair => pair.Filter is not null)
                    .Select(pair => (pair.row.Vector.ToArray(), pair.Filter));
                yield return Make($"{_schema.Fields[field].Name}, {name}", filtered);
            }
        }

        static Filter Others(IndexRecord row) => Filter.Field(Schema.IdField).NotEqualTo(row.Id);
    }

    private Band Make(string name, IEnumerable<(float[] Vector, Filter? Filter)> searches)
    {
        List<Question> questions = [];

        // Rows can cancel out in a blend, and no search takes a zero vector under cosine.
        foreach (var (vector, filter) in searches.Where(search => TensorPrimitives.Norm(search.Vector) > 1e-15f))
        {
            string[] parts =
                [.. new[] { filter?.ToString(), _filterText }.Where(text => !string.IsNullOrWhiteSpace(text))!];
            string text = parts.Length == 1 ? parts[0] : string.Join(" AND ", parts.Select(part => $"({part})"));
            questions.Add(new Question(new Request(Vectors.Count, text, $"the band '{name}'"), Answer: null));
            Vectors.Add(Vectors.Count, vector);
        }

        return new Band(Workload, name, questions);
    }

    private float[] Blend()
    {
        int count = _random.Next(2, MostBlended + 1);
        var mean = new float[_schema.Dimensions];
        foreach (var row in _random.GetItems(_rows, count))
        {
            TensorPrimitives.MultiplyAdd(row.Vector.Span, 1f / count, mean, mean);
        }

        return mean;
    }
}
