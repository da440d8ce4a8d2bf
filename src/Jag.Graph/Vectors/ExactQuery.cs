using System.Runtime.InteropServices;

namespace Jag.Vectors;

/// <summary>A query, ready to give its exact distance from stored vectors. Reused from search to search.</summary>
internal sealed class ExactQuery(VectorFormat format)
{
    private readonly float[] _query = new float[format.Dimensions];
    private readonly float[] _decoded = new float[format.Dimensions];
    private readonly byte[] _queryBytes = new byte[format.IsBytes ? format.Bytes : 0];
    private bool _integer;
    private double _squaredLength;

    public void Set(ReadOnlySpan<float> query)
    {
        query.CopyTo(_query);
        _integer = format.IsBytes && format.Encode(query, _queryBytes, _decoded);
        if (format.Metric == Metric.Cosine)
        {
            _squaredLength = _integer
                ? ByteKernels.Dot(_queryBytes, _queryBytes, format.Type == VectorType.Int8)
                : FloatKernels.Dot(_query, _query);
        }
    }

    public double DistanceTo(ReadOnlySpan<byte> stored) => _integer ? IntegerDistance(stored) : FloatDistance(stored);

    private double IntegerDistance(ReadOnlySpan<byte> stored)
    {
        bool signed = format.Type == VectorType.Int8;
        return format.Metric switch
        {
            Metric.L2 => ByteKernels.SquaredDistance(_queryBytes, stored, signed),
            Metric.Dot => -ByteKernels.Dot(_queryBytes, stored, signed),
            _ => Cosine(ByteKernels.Dot(_queryBytes, stored, signed), ByteKernels.Dot(stored, stored, signed)),
        };
    }

    private double FloatDistance(ReadOnlySpan<byte> stored)
    {
        ReadOnlySpan<float> vector = MemoryMarshal.Cast<byte, float>(stored);
        if (format.Type != VectorType.Float32)
        {
            format.Decode(stored, _decoded);
            vector = _decoded;
        }

        return format.Metric switch
        {
            Metric.L2 => FloatKernels.SquaredDistance(_query, vector),

            // Subtracting from zero, unlike negating, never gives -0.
            Metric.Dot => 0.0 - FloatKernels.Dot(_query, vector),
            _ => (float)Cosine(FloatKernels.Dot(_query, vector), FloatKernels.Dot(vector, vector)),
        };
    }

    private double Cosine(double dot, double squaredLength) =>
        Math.Clamp(1 - (dot / Math.Sqrt(_squaredLength * squaredLength)), 0, 2);
}
