using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using V = System.Runtime.Intrinsics.Vector256<int>;

namespace Jag.Primitives.Simd;

/// <summary>AVX2.</summary>
internal readonly unsafe struct Simd256 : ISimd<V>
{
    public static bool IsSupported => Avx2.IsSupported;

    public static int Lanes => 2;

    public static V Load(void* source) => Vector256.Load((int*)source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ZipLow<TElement>(V a, V b) =>
        typeof(TElement) == typeof(byte) ? Avx2.UnpackLow(a.AsByte(), b.AsByte()).AsInt32()
        : typeof(TElement) == typeof(short) ? Avx2.UnpackLow(a.AsInt16(), b.AsInt16()).AsInt32()
        : typeof(TElement) == typeof(int) ? Avx2.UnpackLow(a, b)
        : Avx2.UnpackLow(a.AsInt64(), b.AsInt64()).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ZipHigh<TElement>(V a, V b) =>
        typeof(TElement) == typeof(byte) ? Avx2.UnpackHigh(a.AsByte(), b.AsByte()).AsInt32()
        : typeof(TElement) == typeof(short) ? Avx2.UnpackHigh(a.AsInt16(), b.AsInt16()).AsInt32()
        : typeof(TElement) == typeof(int) ? Avx2.UnpackHigh(a, b)
        : Avx2.UnpackHigh(a.AsInt64(), b.AsInt64()).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LookUp(byte* table, V nibbles) =>
        Avx2.Shuffle(Avx2.BroadcastVector128ToVector256(table), nibbles.AsByte() & Vector256.Create((byte)15))
            .AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ShiftRight16(V value, [ConstantExpected] byte bits) => (value.AsInt16() >>> bits).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ShiftLeft16(V value, [ConstantExpected] byte bits) => (value.AsInt16() << bits).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V Add16(V left, V right) => (left.AsInt16() + right.AsInt16()).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V Subtract16(V left, V right) => (left.AsInt16() - right.AsInt16()).AsInt32();

    public static V Add32(V left, V right) => left + right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LoadWidened(byte* source, bool signed) => signed
        ? Avx2.ConvertToVector256Int16((sbyte*)source).AsInt32()
        : Avx2.ConvertToVector256Int16(source).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V MultiplyAdd16(V left, V right) => Avx2.MultiplyAddAdjacent(left.AsInt16(), right.AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LoadLanes(byte** addresses, nint first, nint offset) => Vector256.Create(
        Vector128.Load((int*)(addresses[first] + offset)), Vector128.Load((int*)(addresses[first + 8] + offset)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V SumWithinLanes(V a, V b, V c, V d) =>
        Avx2.HorizontalAdd(Avx2.HorizontalAdd(a, b), Avx2.HorizontalAdd(c, d));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<int> AddLanes(V value) => value.GetLower() + value.GetUpper();
}
