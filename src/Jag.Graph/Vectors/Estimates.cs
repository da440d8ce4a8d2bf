using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Jag.Vectors;

/// <summary>Scratch for the estimated distances of a list of nodes, and their standard errors.</summary>
internal sealed class Estimates
{
    /// <summary>The arrays are padded to a multiple of this, so that no loop over them needs a scalar tail.</summary>
    public const int Padding = 64;

    private int[] _positions = [];

    public float[] Distances { get; private set; } = [];

    public float[] Errors { get; private set; } = [];

    public int Count { get; private set; }

    public void Resize(int count)
    {
        Count = count;
        if (Distances.Length < count + Padding)
        {
            int capacity = (int)BitOperations.RoundUpToPowerOf2((uint)(count + Padding));
            (Distances, Errors, _positions) = (new float[capacity], new float[capacity], new int[capacity]);
        }
    }

    /// <summary>The positions whose distance, less a margin of errors, is not beyond a radius.</summary>
    public ReadOnlySpan<int> Within(float radius, float margin)
    {
        Span<int> positions = _positions;
        int found = 0;
        for (int first = 0; first < Count; first += Padding)
        {
            ulong within = ~Beyond(first, radius, margin) & (ulong.MaxValue >> Math.Max(0, first + Padding - Count));
            for (; within != 0; within &= within - 1)
            {
                positions[found++] = first + BitOperations.TrailingZeroCount(within);
            }
        }

        return positions[..found];
    }

    private ulong Beyond(int first, float radius, float margin)
    {
        var distances = MemoryMarshal.Cast<float, Vector512<float>>(Distances.AsSpan(first, Padding));
        var errors = MemoryMarshal.Cast<float, Vector512<float>>(Errors.AsSpan(first, Padding));
        ulong beyond = 0;

        // Without 512-bit registers the compiler splits these into narrower ones.
        for (int i = 0; i < distances.Length; i++)
        {
            var limits = (errors[i] * margin) + Vector512.Create(radius);
            beyond |= Vector512.GreaterThan(distances[i], limits).ExtractMostSignificantBits() << (16 * i);
        }

        return beyond;
    }
}
