using Jag.Bench.Data;

namespace Jag.Bench.Paper;

/// <summary>The paper's Boolean filters: random functions of 15 bits, in four ranges of pass rate.</summary>
internal static class RandomFunctions
{
    private const int RequestsInBand = 50;

    /// <summary>A band's functions pass between 2^-Narrowest and 2^-Widest of all assignments.</summary>
    private static readonly (int Widest, int Narrowest)[] Ranges = [(0, 4), (4, 8), (8, 12), (12, 15)];

    public static string[] Fields { get; } = [.. Enumerable.Range(0, 15).Select(bit => $"b{bit}")];

    public static List<Band> Bands(Corpus corpus)
    {
        var assignments = new int[corpus.Vectors.Count];
        foreach (var (bit, column) in corpus.Columns(Fields).Index())
        {
            for (var row = 0; row < assignments.Length; row++)
            {
                assignments[row] |= column.Values[row].AsBoolean() ? 1 << bit : 0;
            }
        }

        var random = new Random(1);
        return [.. Ranges.Select(range => Band.Solve(
            $"pass rate 2^-{range.Narrowest} to 2^-{range.Widest}",
            corpus.Vectors,
            Enumerable.Range(0, RequestsInBand).Select(_ => Draw(range.Widest, range.Narrowest))))];

        Request Draw(int widest, int narrowest)
        {
            var passRate = Math.Pow(2, -(widest + (random.NextDouble() * (narrowest - widest))));
            var table = new bool[1 << Fields.Length];
            table.AsSpan(0, (int)Math.Ceiling(passRate * table.Length)).Fill(true);
            random.Shuffle(table);
            var query = random.Next(corpus.Data.Queries.Count);
            var allowed = Bitmap.Of(assignments.Length, row => table[assignments[row]]);
            return new Request(query, corpus.Data.Queries[query], () => Filter.TruthTable(Fields, table), allowed);
        }
    }
}
