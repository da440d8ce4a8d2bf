using System.Numerics.Tensors;
using Jag.Bench.Data;

namespace Jag.Bench.Paper;

/// <summary>
/// The paper's correlated filters. Each of 30 keywords is the centre of a cluster, and a row has its three nearest.
/// A query asks for the keyword nearest to it, for a random one, or for the farthest.
/// </summary>
internal static class Keywords
{
    public const string Field = "keywords";

    private const int Count = 30;
    private const int PerRow = 3;
    private const int Requests = 200;
    private const int ClusteredRows = 10_000;
    private const int ClusteringRounds = 8;

    /// <summary>Adds the keywords to a corpus, and returns the three bands.</summary>
    public static List<Band> AddTo(Corpus corpus)
    {
        var vectors = corpus.Vectors;
        var centres = Cluster(vectors);
        int[][] keywords =
            [.. Enumerable.Range(0, vectors.Count).Select(row => NearestFirst(centres, vectors[row])[..PerRow])];
        corpus.AddColumn(
            new Field(Field, FieldType.Tags), [.. keywords.Select(row => (FieldValue)Array.ConvertAll(row, NameOf))]);

        var holders = Enumerable.Range(0, Count)
            .Select(word => Bitmap.Of(vectors.Count, row => keywords[row].Contains(word)))
            .ToArray();
        var random = new Random(1);
        return [Ask("positive", () => 0), Ask("random", () => random.Next(Count)), Ask("negative", () => Count - 1)];

        Band Ask(string name, Func<int> rank) => Band.Solve(name, vectors, Enumerable.Range(0, Requests).Select(row =>
        {
            var query = corpus.Data.Queries[row];
            var word = NearestFirst(centres, query)[rank()];
            return new Request(row, query, () => Filter.Field(Field).Contains(NameOf(word)), holders[word]);
        }));
    }

    private static string NameOf(int keyword) => $"k{keyword}";

    private static int[] NearestFirst(float[][] centres, ReadOnlyMemory<float> vector) =>
        [.. Enumerable.Range(0, Count).OrderBy(centre => TensorPrimitives.Distance(centres[centre], vector.Span))];

    /// <summary>Lloyd's k-means, from the first rows.</summary>
    private static float[][] Cluster(VectorSet vectors)
    {
        float[][] centres = [.. Enumerable.Range(0, Count).Select(row => vectors[row].ToArray())];
        for (var round = 0; round < ClusteringRounds; round++)
        {
            var clusters = Enumerable.Range(0, Math.Min(ClusteredRows, vectors.Count))
                .ToLookup(row => NearestFirst(centres, vectors[row])[0]);
            foreach (var cluster in clusters)
            {
                var centre = centres[cluster.Key] = new float[vectors.Dimensions];
                foreach (var row in cluster)
                {
                    TensorPrimitives.Add(centre, vectors[row].Span, centre);
                }

                TensorPrimitives.Divide(centre, cluster.Count(), centre);
            }
        }

        return centres;
    }
}
