using System.Numerics.Tensors;
using Jag.Tools.Import;

namespace Jag.Bench.Data;

/// <summary>Vectors in memory. Their distances are computed apart from every engine, to judge the answers.</summary>
internal sealed record VectorSet(float[] Values, int Dimensions, int Count, VectorType Type, Metric Metric)
{
    public ReadOnlyMemory<float> this[long row] => Values.AsMemory(checked((int)row * Dimensions), Dimensions);

    public static VectorSet Read(string path, Metric metric)
    {
        using var reader = VectorFile.Open(path);
        var count = checked((int)(reader.Rows ?? throw new ArgumentException($"{path} does not state its rows.")));
        var values = GC.AllocateUninitializedArray<float>(checked(count * reader.Dimensions));
        for (var row = 0; row < count; row++)
        {
            reader.Read(values.AsSpan(row * reader.Dimensions, reader.Dimensions));
        }

        return new VectorSet(values, reader.Dimensions, count, reader.VectorType, metric);
    }

    public double Distance(ReadOnlySpan<float> query, long row)
    {
        var vector = this[row].Span;
        if (Metric == Metric.Cosine)
        {
            return 1 - (double)TensorPrimitives.CosineSimilarity(query, vector);
        }

        // Squaring TensorPrimitives.Distance would round, and break the ties that byte vectors have.
        Span<float> difference = stackalloc float[Dimensions];
        TensorPrimitives.Subtract(query, vector, difference);
        return TensorPrimitives.SumOfSquares<float>(difference);
    }
}
