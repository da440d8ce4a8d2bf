using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using V = System.Runtime.Intrinsics.Vector512<int>;

namespace Jag.Primitives.Simd;

/// <summary>AVX-512.</summary>
internal readonly unsafe struct Simd512 : ISimd<V>
{
    public static bool IsSupported => Avx512BW.IsSupported && Vector512.IsHardwareAccelerated;

    public static int Lanes => 4;

    public static V Load(void* source) => Vector512.Load((int*)source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ZipLow<TElement>(V a, V b) =>
        typeof(TElement) == typeof(byte) ? Avx512BW.UnpackLow(a.AsByte(), b.AsByte()).AsInt32()
        : typeof(TElement) == typeof(short) ? Avx512BW.UnpackLow(a.AsInt16(), b.AsInt16()).AsInt32()
        : typeof(TElement) == typeof(int) ? Avx512F.UnpackLow(a, b)
        : Avx512F.UnpackLow(a.AsInt64(), b.AsInt64()).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ZipHigh<TElement>(V a, V b) =>
        typeof(TElement) == typeof(byte) ? Avx512BW.UnpackHigh(a.AsByte(), b.AsByte()).AsInt32()
        : typeof(TElement) == typeof(short) ? Avx512BW.UnpackHigh(a.AsInt16(), b.AsInt16()).AsInt32()
        : typeof(TElement) == typeof(int) ? Avx512F.UnpackHigh(a, b)
        : Avx512F.UnpackHigh(a.AsInt64(), b.AsInt64()).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LookUp(byte* table, V nibbles) => Avx512BW.Shuffle(
        Avx512F.BroadcastVector128ToVector512((int*)table).AsByte(),
        nibbles.AsByte() & Vector512.Create((byte)15)).AsInt32();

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
        ? Avx512BW.ConvertToVector512Int16(Vector256.Load((sbyte*)source)).AsInt32()
        : Avx512BW.ConvertToVector512Int16(Vector256.Load(source)).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V MultiplyAdd16(V left, V right) => Avx512BW.MultiplyAddAdjacent(left.AsInt16(), right.AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LoadLanes(byte** addresses, nint first, nint offset)
    {
        V lanes = Vector128.Load((int*)(addresses[first] + offset)).ToVector256Unsafe().ToVector512Unsafe();
        lanes = Avx512F.InsertVector128(lanes, Vector128.Load((int*)(addresses[first + 8] + offset)), 1);
        lanes = Avx512F.InsertVector128(lanes, Vector128.Load((int*)(addresses[first + 16] + offset)), 2);
        return Avx512F.InsertVector128(lanes, Vector128.Load((int*)(addresses[first + 24] + offset)), 3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V SumWithinLanes(V a, V b, V c, V d)
    {
        var ab = (Avx512F.UnpackLow(a, b) + Avx512F.UnpackHigh(a, b)).AsInt64();
        var cd = (Avx512F.UnpackLow(c, d) + Avx512F.UnpackHigh(c, d)).AsInt64();
        return Avx512F.UnpackLow(ab, cd).AsInt32() + Avx512F.UnpackHigh(ab, cd).AsInt32();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<int> AddLanes(V value) => Simd256.AddLanes(value.GetLower() + value.GetUpper());
}
