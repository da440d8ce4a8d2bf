using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Jag.Vectors;

/// <summary>
/// Sums over float32 vectors. A long vector is summed in blocks, or rounding would grow with its length.
/// </summary>
internal static class FloatKernels
{
    private const int Block = 1024;

    public static float Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        double sum = 0;
        for (; left.Length > Block; left = left[Block..], right = right[Block..])
        {
            sum += TensorPrimitives.Dot(left[..Block], right[..Block]);
        }

        return (float)(sum + TensorPrimitives.Dot(left, right));
    }

    public static float SquaredDistance(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        double sum = 0;
        for (; left.Length > Block; left = left[Block..], right = right[Block..])
        {
            sum += SumSquaredDifferences(left[..Block], right[..Block]);
        }

        return (float)(sum + SumSquaredDifferences(left, right));
    }

    /// <summary><c>TensorPrimitives</c> offers the distance, but not its square.</summary>
    private static float SumSquaredDifferences(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Length, left.Length);
        ref float l = ref MemoryMarshal.GetReference(left);
        ref float r = ref MemoryMarshal.GetReference(right);
        nuint length = (nuint)left.Length;
        nuint i = 0;
        float sum = 0;

        // Each loop runs only while a whole step is left. Two sums hide the latency of the additions.
        if (Vector512.IsHardwareAccelerated)
        {
            Vector512<float> even = default, odd = default;
            for (; i + 32 <= length; i += 32)
            {
                var first = Vector512.LoadUnsafe(ref l, i) - Vector512.LoadUnsafe(ref r, i);
                var second = Vector512.LoadUnsafe(ref l, i + 16) - Vector512.LoadUnsafe(ref r, i + 16);
                even = Vector512.MultiplyAddEstimate(first, first, even);
                odd = Vector512.MultiplyAddEstimate(second, second, odd);
            }

            sum = Vector512.Sum(even + odd);
        }

        Vector<float> sums = default;
        for (; i + (nuint)Vector<float>.Count <= length; i += (nuint)Vector<float>.Count)
        {
            var difference = Vector.LoadUnsafe(ref l, i) - Vector.LoadUnsafe(ref r, i);
            sums = Vector.MultiplyAddEstimate(difference, difference, sums);
        }

        sum += Vector.Sum(sums);
        for (int rest = (int)i; rest < left.Length; rest++)
        {
            float difference = left[rest] - right[rest];
            sum += difference * difference;
        }

        return sum;
    }
}
