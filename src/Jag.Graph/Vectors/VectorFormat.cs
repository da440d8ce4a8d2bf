using System.Globalization;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Jag.Vectors;

/// <summary>The vectors of one index: which are valid, and how they are stored as bytes.</summary>
internal sealed record VectorFormat(int Dimensions, VectorType Type, Metric Metric)
{
    /// <summary>Below this squared length, single precision cannot tell a vector's direction.</summary>
    private const float MinCosineSquaredLength = 1e-30f;

    public int Bytes { get; } = Dimensions * Type switch { VectorType.Float32 => 4, VectorType.Float16 => 2, _ => 1 };

    public bool IsBytes => Type is VectorType.UInt8 or VectorType.Int8;

    /// <summary>Why a row or query cannot be searched, to follow its name in a message; null if it can.</summary>
    public string? FindFault(ReadOnlySpan<float> vector)
    {
        if (vector.Length != Dimensions)
        {
            return $"has {vector.Length} dimensions, but the index has {Dimensions}";
        }

        // One sum clears nearly every vector: NaN, infinity and any component past the limit all show in it.
        float squaredLength = TensorPrimitives.SumOfSquares(vector);
        if (!(squaredLength < Limits.MaxComponent * Limits.MaxComponent))
        {
            for (int i = 0; i < vector.Length; i++)
            {
                if (!(Math.Abs(vector[i]) <= Limits.MaxComponent))
                {
                    return Describe(vector, i, $"but a component must be finite and within ±{Limits.MaxComponent:0e0}");
                }
            }
        }

        return Metric == Metric.Cosine && squaredLength < MinCosineSquaredLength
            ? "is zero, or too close to it, and so has no direction for the cosine metric"
            : null;
    }

    /// <summary>Stores a row. Returns why it cannot be stored, or null.</summary>
    /// <param name="vector">The row's vector.</param>
    /// <param name="stored">Receives <see cref="Bytes"/> bytes.</param>
    /// <param name="decoded">Receives the vector as a search will see it.</param>
    public string? Store(ReadOnlySpan<float> vector, Span<byte> stored, Span<float> decoded)
    {
        if (FindFault(vector) is { } fault)
        {
            return fault;
        }

        bool lossless = Encode(vector, stored, decoded);
        for (int i = 0; !lossless && i < vector.Length; i++)
        {
            if (IsBytes ? decoded[i] != vector[i] : !float.IsFinite(decoded[i]))
            {
                return Describe(vector, i, $"which {Type.ToString().ToLowerInvariant()} cannot hold");
            }
        }

        // Rounding to float16 can leave nothing of a tiny vector.
        return lossless ? null : FindFault(decoded);
    }

    /// <summary>Converts to the stored type, and says whether nothing was lost.</summary>
    public bool Encode(ReadOnlySpan<float> vector, Span<byte> stored, Span<float> decoded)
    {
        switch (Type)
        {
            case VectorType.Float32:
                MemoryMarshal.AsBytes(vector).CopyTo(stored);
                break;
            case VectorType.Float16:
                TensorPrimitives.ConvertToHalf(vector, MemoryMarshal.Cast<byte, Half>(stored));
                break;
            default:
                // The low byte of the integer is the value under both byte types, if it fits at all.
                Span<int> integers = MemoryMarshal.Cast<float, int>(decoded);
                TensorPrimitives.ConvertToIntegerNative(vector, integers);
                TensorPrimitives.ConvertTruncating<int, byte>(integers, stored);
                break;
        }

        Decode(stored, decoded);
        return FloatKernels.SquaredDistance(vector, decoded) == 0;
    }

    public void Decode(ReadOnlySpan<byte> stored, Span<float> vector)
    {
        switch (Type)
        {
            case VectorType.Float32:
                MemoryMarshal.Cast<byte, float>(stored).CopyTo(vector);
                break;
            case VectorType.Float16:
                TensorPrimitives.ConvertToSingle(MemoryMarshal.Cast<byte, Half>(stored), vector);
                break;
            case VectorType.UInt8:
                TensorPrimitives.ConvertChecked(stored, vector);
                break;
            default:
                TensorPrimitives.ConvertChecked(MemoryMarshal.Cast<byte, sbyte>(stored), vector);
                break;
        }
    }

    public float[] Decode(ReadOnlySpan<byte> stored)
    {
        float[] vector = new float[Dimensions];
        Decode(stored, vector);
        return vector;
    }

    private static string Describe(ReadOnlySpan<float> vector, int position, string problem) =>
        string.Create(CultureInfo.InvariantCulture, $"has {vector[position]} at position {position}, {problem}");
}
