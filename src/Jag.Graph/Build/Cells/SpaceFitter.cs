using System.Numerics.Tensors;
using Jag.Primitives;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>
/// Centres and scales the <see cref="Space"/> on a sample, by medians and quantiles, which outliers do not move.
/// </summary>
internal static class SpaceFitter
{
    private const int SampleSize = 511, RoughSampleSize = 63;

    /// <summary>Strays are at least this many times as long as any other row.</summary>
    private const float StrayGap = 2;

    /// <summary>The rows that are <see cref="Strays"/>, and the length of the longest that is not.</summary>
    public static (int[] Rows, float Radius) FindStrays(VectorSpool vectors, float longestVector)
    {
        if (vectors.Format.Metric != Metric.Dot)
        {
            return ([], longestVector);
        }

        var longest = new PriorityQueue<int, float>();
        float[] vector = new float[vectors.Format.Dimensions];
        for (int row = 0; row < vectors.Count; row++)
        {
            vectors.Format.Decode(vectors[row], vector);
            longest.Enqueue(row, TensorPrimitives.Norm(vector));
            if (longest.Count > Strays.Most + 1)
            {
                longest.Dequeue();
            }
        }

        (int Row, float Length)[] sorted = [.. longest.UnorderedItems.OrderByDescending(item => item.Priority)];
        for (int strays = sorted.Length - 1; strays > 0; strays--)
        {
            if (sorted[strays].Length > 0 && sorted[strays - 1].Length > StrayGap * sorted[strays].Length)
            {
                return ([.. sorted[..strays].Select(stray => stray.Row)], sorted[strays].Length);
            }
        }

        return ([], longestVector);
    }

    public static Space Fit(VectorSpool vectors, float longestVector, int seed, bool roughly = false)
    {
        int length = Space.LiftedLength(vectors.Format);
        int[] rows = new SplitMix((uint)seed).Sample(vectors.Count, roughly ? RoughSampleSize : SampleSize);
        float[][] sample = Array.ConvertAll(rows, row =>
        {
            float[] lifted = new float[length];
            Space.Lift(vectors.Format, longestVector, vectors[row], lifted);
            return lifted;
        });
        if (sample.Length == 0)
        {
            return new Space(vectors.Format, new float[length], 1, longestVector, seed);
        }

        float[] origin =
            [.. Enumerable.Range(0, length).Select(i => Quantile(sample.Select(lifted => lifted[i]), 0.5))];
        float[] distances =
            Array.ConvertAll(sample, lifted => MathF.Sqrt(FloatKernels.SquaredDistance(lifted, origin)));

        // Room for rows somewhat farther out than the sample's, but not for a stray one far beyond all the others.
        float usual = Quantile(distances, 0.98), farthest = distances.Max();
        float extent = usual > 0 ? Math.Min(1.25f * farthest, 16 * usual) : farthest;
        if (vectors.Format.Metric == Metric.Dot)
        {
            // Queries lie anywhere on the sphere, and the rare long vectors are the answers.
            extent = Math.Max(extent, longestVector);
        }

        return new Space(vectors.Format, origin, extent > 1e-18f ? Sketch.MaxLength / extent : 1, longestVector, seed);
    }

    private static float Quantile(IEnumerable<float> values, double share)
    {
        float[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[(int)(share * (sorted.Length - 1))];
    }
}
