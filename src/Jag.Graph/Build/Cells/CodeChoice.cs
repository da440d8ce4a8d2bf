using Jag.Primitives;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>The bits of a level, and how they are stored: all in one stage, or the top bit apart.</summary>
internal sealed record CodeChoice(int Bits, CodeLayout First, CodeLayout? Second)
{
    private const int MostBits = 3;
    private const int Probes = 48;

    /// <summary>
    /// A probe is compared with this many nodes around it in the file, which are those of a few near cells.
    /// </summary>
    private const int Neighbourhood = 512;

    private const int K = 10;

    /// <summary>
    /// A code has the fewest bits with which a search would read at most this many nodes for each hit.
    /// </summary>
    private const double MostReadsPerHit = 2;

    /// <summary>The standard errors within which a search reads a node, at a high recall.</summary>
    private const float Margin = 2;

    /// <summary>The standard error of a 1-bit code's estimate of a cosine, times the root of its length.</summary>
    private const float OneBitError = 0.755f;

    /// <summary>A code that fits a cache line whole gains nothing from having two stages.</summary>
    public static CodeChoice Of(int length, int bits, long rows) =>
        bits == 1 || CodeLayout.LeastBytes(length, bits) <= Page.CacheLineBytes
            ? new(bits, CodeLayout.Padded(length, bits, rows), null)
            : new(bits, CodeLayout.Padded(length, 1, rows), CodeLayout.Unpadded(length, bits - 1));

    /// <summary>Chooses by how an estimate's error compares with the gaps between a row's nearest neighbours.</summary>
    public static CodeChoice For(NodeOrder nodes, Space space)
    {
        if (nodes.Count < 2 * Neighbourhood || nodes.Centres.Length == space.Length)
        {
            // Few rows are little evidence, and in a single cell the nodes around a probe are not its neighbours.
            return Of(space.Length, MostBits, nodes.Count);
        }

        double[] reads = new double[MostBits];
        int[] probes = new SplitMix(0).Sample(nodes.Count, Probes);
        var exact = new ExactQuery(space.Format);
        float[] point = new float[space.Length], distances = new float[Neighbourhood];
        foreach (int probe in probes)
        {
            float[] query = space.Format.Decode(nodes.Vectors[probe]);
            DistanceScale scale = space.MapQuery(query, point);
            exact.Set(query);
            int first = Math.Clamp(probe - (distances.Length / 2), 0, nodes.Count - distances.Length);
            for (int i = 0; i < distances.Length; i++)
            {
                distances[i] = scale.ToSpace(exact.DistanceTo(nodes.Vectors[first + i]));
            }

            // The query is about as far from the centre as the rows are, and each further bit halves the error.
            Array.Sort(distances);
            float error = 2 * OneBitError * nodes.SquaredResidual(probe, point) / MathF.Sqrt(space.Length);
            for (int bits = 1; bits <= MostBits; bits++, error /= 2)
            {
                // Rows that tie with the last hit are read whatever the code.
                float radius = distances[K], limit = radius + (Margin * error);
                reads[bits - 1] += K + distances.Count(distance => distance > radius && distance <= limit);
            }
        }

        int fewest = 1 + reads.SkipLast(1).Count(count => count > MostReadsPerHit * K * probes.Length);
        return Of(space.Length, fewest, nodes.Count);
    }
}
