namespace Jag.Graph.Tests;

/// <summary>An index that is built, verified and opened in a folder of its own, with a brute-force oracle.</summary>
internal sealed class TestIndex : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("jag-engine");

    public TestIndex(
        float[][] vectors,
        BuildOptions? options = null,
        Func<int, FieldValue>? value = null,
        FieldType fieldType = FieldType.Int,
        VectorType vectorType = VectorType.Float32,
        int? dimensions = null)
    {
        Vectors = vectors;
        var schema = new Schema(dimensions ?? vectors[0].Length, vectorType, new Field("a", fieldType));
        using (var builder = IndexBuilder.Create(Path, schema, options))
        {
            for (int row = 0; row < vectors.Length; row++)
            {
                builder.Add(null, vectors[row], [value?.Invoke(row) ?? FieldValue.Null]);
            }

            builder.Complete();
        }

        Index = JagIndex.Open(Path);
        Index.Verify();
    }

    public static SearchOptions[] EveryPlan { get; } =
    [
        new(),
        new() { Plan = SearchPlan.Graph },
        new() { Plan = SearchPlan.Scan },
        new() { Plan = SearchPlan.Exact },
    ];

    public static SearchOptions Unseeded { get; } = new() { Plan = SearchPlan.Graph, Seeds = 0 };

    public string Path => System.IO.Path.Combine(_folder.FullName, "test.jag");

    public JagIndex Index { get; }

    public float[][] Vectors { get; }

    /// <summary>Points around forty centres, which the seed does not move.</summary>
    public static float[][] Clustered(int count, int dimensions, int seed)
    {
        float[][] centres = Normal(40, dimensions, seed: 0);
        var random = new Random(seed);
        return [.. Normal(count, dimensions, seed).Select(v => Sum(v, centres[random.Next(40)]))];

        static float[] Sum(float[] noise, float[] centre) => [.. noise.Zip(centre, (n, c) => (0.6f * n) + c)];
    }

    public static float[][] Normal(int count, int dimensions, int seed)
    {
        var random = new Random(seed + 1000);
        return [.. Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, dimensions).Select(Next).ToArray())];

        float Next(int _) =>
            (float)(Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble()));
    }

    /// <summary>Random vectors with an embedding's spectrum: a few directions hold most of the variance.</summary>
    public static float[][] Decaying(int count, int dimensions, int seed) =>
        [.. Normal(count, dimensions, seed).Select(row => row.Select((x, i) => x / MathF.Sqrt(i + 1)).ToArray())];

    public static double Distance(Metric metric, float[] a, float[] b)
    {
        double squared = 0, dot = 0, aa = 0, bb = 0;
        for (int i = 0; i < a.Length; i++)
        {
            (double x, double y) = (a[i], b[i]);
            (squared, dot, aa, bb) = (squared + ((x - y) * (x - y)), dot + (x * y), aa + (x * x), bb + (y * y));
        }

        return metric switch { Metric.L2 => squared, Metric.Dot => -dot, _ => 1 - (dot / Math.Sqrt(aa * bb)) };
    }

    public long[] Nearest(float[] query, int k, Func<int, bool>? passes = null) =>
    [
        .. Enumerable.Range(0, Vectors.Length)
            .Where(passes ?? (_ => true))
            .OrderBy(row => Distance(Index.Metric, query, Vectors[row]))
            .Take(k)
            .Select(row => (long)row),
    ];

    public long[] Rows(float[] query, int k, string filter, SearchOptions options) =>
        [.. Index.Search(query, k, Filter.Parse(filter), options).Hits.Select(hit => hit.Row)];

    /// <summary>For each of the options, the share of the true nearest rows that it finds.</summary>
    public double[] Recalls(float[][] queries, int k, string filter, Func<int, bool>? passes, SearchOptions[] options)
    {
        long[][] truth = [.. queries.Select(query => Nearest(query, k, passes))];
        return Array.ConvertAll(options, plan =>
        {
            double found = queries.Zip(truth, (q, rows) => Rows(q, k, filter, plan).Intersect(rows).Count()).Sum();
            return found / truth.Sum(rows => rows.Length);
        });
    }

    public void Dispose()
    {
        Index.Dispose();
        _folder.Delete(recursive: true);
    }
}
