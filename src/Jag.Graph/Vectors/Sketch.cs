using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Jag.Primitives.Simd;

namespace Jag.Vectors;

/// <summary>
/// A sketch is a point rounded to 16-bit integers. Cell centres are sketches, and the builder compares rows as
/// sketches, so one integer kernel serves every vector type and metric.
/// </summary>
internal static unsafe class Sketch
{
    /// <summary>The squared distance of two sketches this long still fits an <see cref="int"/>.</summary>
    public const float MaxLength = 16_000;

    /// <summary>Rounds a point, shrunk if it is too long. Returns the factor applied, at most 1.</summary>
    public static float Round(ReadOnlySpan<float> point, Span<short> sketch)
    {
        float shrink = Math.Min(1, MaxLength / TensorPrimitives.Norm(point));
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<float, Vector<float>>(point);
        Span<Vector<short>> target = MemoryMarshal.Cast<short, Vector<short>>(sketch);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Vector.Narrow(
                Vector.ConvertToInt32Native(Vector.Round(source[2 * i] * shrink)),
                Vector.ConvertToInt32Native(Vector.Round(source[(2 * i) + 1] * shrink)));
        }

        return shrink;
    }

    /// <summary>Makes a point of a sketch.</summary>
    public static void Widen(ReadOnlySpan<short> sketch, Span<float> point)
    {
        ReadOnlySpan<Vector<short>> source = MemoryMarshal.Cast<short, Vector<short>>(sketch);
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(point);
        for (int i = 0; i < source.Length; i++)
        {
            Vector.Widen(source[i], out Vector<int> low, out Vector<int> high);
            (target[2 * i], target[(2 * i) + 1]) = (Vector.ConvertToSingle(low), Vector.ConvertToSingle(high));
        }
    }

    public static int SquaredLength(ReadOnlySpan<short> sketch)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sketch.Length % Space.Block, 0);
        return Simd256.IsSupported
            ? SquaredLength<Simd256, Vector256<int>>(sketch)
            : SquaredLength<Simd128, Vector128<int>>(sketch);
    }

    /// <summary>The dot product of a sketch with each of the sketches that follow one another in a table.</summary>
    public static void Dots(ReadOnlySpan<short> sketch, ReadOnlySpan<short> table, Span<int> dots)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(table.Length, (long)dots.Length * sketch.Length);
        Dispatch(sketch, table, [], dots);
    }

    /// <summary>The dot product of a sketch with chosen sketches of a table.</summary>
    public static void Dots(
        ReadOnlySpan<short> sketch, ReadOnlySpan<short> table, ReadOnlySpan<int> rows, Span<int> dots)
    {
        if (rows.IsEmpty)
        {
            return;
        }

        uint highest = TensorPrimitives.Max(MemoryMarshal.Cast<int, uint>(rows));
        ArgumentOutOfRangeException.ThrowIfLessThan(table.Length, (highest + 1L) * sketch.Length);
        Dispatch(sketch, table, rows, dots[..rows.Length]);
    }

    /// <summary>With no rows, takes the table in order. The callers above have checked that all lie in it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    internal static void Dots<TSimd, TVector>(
        ReadOnlySpan<short> sketch, ReadOnlySpan<short> table, ReadOnlySpan<int> rows, Span<int> dots)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        nint length = sketch.Length, count = dots.Length, i = 0;
        fixed (short* query = sketch, start = table)
        fixed (int* chosen = rows, results = dots)
        {
            for (; i + 4 <= count; i += 4)
            {
                (nint a, nint b, nint c, nint d) = chosen is null
                    ? (i, i + 1, i + 2, i + 3)
                    : (chosen[i], chosen[i + 1], chosen[i + 2], chosen[i + 3]);
                FourDots<TSimd, TVector>(query, length, start, a, b, c, d).Store(results + i);
            }

            if (i < count)
            {
                // A short group repeats its last row.
                nint last = count - 1, second = Math.Min(i + 1, last);
                (nint a, nint b, nint c) =
                    chosen is null ? (i, second, last) : (chosen[i], chosen[second], chosen[last]);
                Vector128<int> sums = FourDots<TSimd, TVector>(query, length, start, a, b, c, c);
                (results[last], results[second], results[i]) = (sums[2], sums[1], sums[0]);
            }
        }
    }

    /// <summary>Four rows share each load of the query, and one reduction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> FourDots<TSimd, TVector>(
        short* query, nint length, short* table, nint first, nint second, nint third, nint fourth)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        short* a = table + (length * first), b = table + (length * second);
        short* c = table + (length * third), d = table + (length * fourth);
        TVector sumA = default, sumB = default, sumC = default, sumD = default;
        nint step = TSimd.Lanes * 8, at = 0;
        do
        {
            TVector part = TSimd.Load(query + at), next = TSimd.Load(query + at + step);
            sumA = TSimd.Add32(sumA, TSimd.MultiplyAdd16(part, TSimd.Load(a + at)));
            sumB = TSimd.Add32(sumB, TSimd.MultiplyAdd16(part, TSimd.Load(b + at)));
            sumC = TSimd.Add32(sumC, TSimd.MultiplyAdd16(part, TSimd.Load(c + at)));
            sumD = TSimd.Add32(sumD, TSimd.MultiplyAdd16(part, TSimd.Load(d + at)));
            sumA = TSimd.Add32(sumA, TSimd.MultiplyAdd16(next, TSimd.Load(a + at + step)));
            sumB = TSimd.Add32(sumB, TSimd.MultiplyAdd16(next, TSimd.Load(b + at + step)));
            sumC = TSimd.Add32(sumC, TSimd.MultiplyAdd16(next, TSimd.Load(c + at + step)));
            sumD = TSimd.Add32(sumD, TSimd.MultiplyAdd16(next, TSimd.Load(d + at + step)));
        }
        while ((at += 2 * step) < length);

        return TSimd.AddLanes(TSimd.SumWithinLanes(sumA, sumB, sumC, sumD));
    }

    private static int SquaredLength<TSimd, TVector>(ReadOnlySpan<short> sketch)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector sum = default;
        foreach (TVector part in MemoryMarshal.Cast<short, TVector>(sketch))
        {
            sum = TSimd.Add32(sum, TSimd.MultiplyAdd16(part, part));
        }

        return Vector128.Sum(TSimd.AddLanes(sum));
    }

    private static void Dispatch(
        ReadOnlySpan<short> sketch, ReadOnlySpan<short> table, ReadOnlySpan<int> rows, Span<int> dots)
    {
        ArgumentOutOfRangeException.ThrowIfZero(sketch.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(sketch.Length % Space.Block, 0);
        if (Simd512.IsSupported)
        {
            Dots<Simd512, Vector512<int>>(sketch, table, rows, dots);
        }
        else if (Simd256.IsSupported)
        {
            Dots<Simd256, Vector256<int>>(sketch, table, rows, dots);
        }
        else
        {
            Dots<Simd128, Vector128<int>>(sketch, table, rows, dots);
        }
    }
}
