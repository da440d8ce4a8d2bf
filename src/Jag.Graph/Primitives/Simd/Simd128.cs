using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using V = System.Runtime.Intrinsics.Vector128<int>;

namespace Jag.Primitives.Simd;

/// <summary>Arm's own instructions where it has better ones, and otherwise portable operations.</summary>
internal readonly unsafe struct Simd128 : ISimd<V>
{
    public static int Lanes => 1;

    public static V Load(void* source) => Vector128.Load((int*)source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ZipLow<TElement>(V a, V b) =>
        typeof(TElement) == typeof(byte) ? ZipLow(a.AsByte(), b.AsByte())
        : typeof(TElement) == typeof(short) ? ZipLow(a.AsUInt16(), b.AsUInt16())
        : typeof(TElement) == typeof(int) ? ZipLow(a.AsUInt32(), b.AsUInt32())
        : Vector128.Create(a.GetLower(), b.GetLower());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V ZipHigh<TElement>(V a, V b) =>
        typeof(TElement) == typeof(byte) ? ZipHigh(a.AsByte(), b.AsByte())
        : typeof(TElement) == typeof(short) ? ZipHigh(a.AsUInt16(), b.AsUInt16())
        : typeof(TElement) == typeof(int) ? ZipHigh(a.AsUInt32(), b.AsUInt32())
        : Vector128.Create(a.GetUpper(), b.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LookUp(byte* table, V nibbles) =>
        Vector128.ShuffleNative(Vector128.Load(table), nibbles.AsByte() & Vector128.Create((byte)15)).AsInt32();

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
    public static V LoadWidened(byte* source, bool signed)
    {
        var bytes = Vector128.CreateScalar(Unsafe.ReadUnaligned<long>(source));
        return signed
            ? Vector128.WidenLower(bytes.AsSByte()).AsInt32()
            : Vector128.WidenLower(bytes.AsByte()).AsInt32();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V MultiplyAdd16(V left, V right) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.AddPairwise(
            AdvSimd.MultiplyWideningLower(left.AsInt16().GetLower(), right.AsInt16().GetLower()),
            AdvSimd.MultiplyWideningUpper(left.AsInt16(), right.AsInt16()))
        : (((left << 16) >> 16) * ((right << 16) >> 16)) + ((left >> 16) * (right >> 16));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V LoadLanes(byte** addresses, nint first, nint offset) => Load(addresses[first] + offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V SumWithinLanes(V a, V b, V c, V d) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.AddPairwise(AdvSimd.Arm64.AddPairwise(a, b), AdvSimd.Arm64.AddPairwise(c, d))
        : Vector128.Create(Vector128.Sum(a), Vector128.Sum(b), Vector128.Sum(c), Vector128.Sum(d));

    public static V AddLanes(V value) => value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V ZipLow(Vector128<byte> a, Vector128<byte> b) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.ZipLow(a, b).AsInt32()
        : (Vector128.WidenLower(a) | (Vector128.WidenLower(b) << 8)).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V ZipLow(Vector128<ushort> a, Vector128<ushort> b) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.ZipLow(a, b).AsInt32()
        : (Vector128.WidenLower(a) | (Vector128.WidenLower(b) << 16)).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V ZipLow(Vector128<uint> a, Vector128<uint> b) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.ZipLow(a, b).AsInt32()
        : (Vector128.WidenLower(a) | (Vector128.WidenLower(b) << 32)).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V ZipHigh(Vector128<byte> a, Vector128<byte> b) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.ZipHigh(a, b).AsInt32()
        : (Vector128.WidenUpper(a) | (Vector128.WidenUpper(b) << 8)).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V ZipHigh(Vector128<ushort> a, Vector128<ushort> b) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.ZipHigh(a, b).AsInt32()
        : (Vector128.WidenUpper(a) | (Vector128.WidenUpper(b) << 16)).AsInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V ZipHigh(Vector128<uint> a, Vector128<uint> b) => AdvSimd.Arm64.IsSupported
        ? AdvSimd.Arm64.ZipHigh(a, b).AsInt32()
        : (Vector128.WidenUpper(a) | (Vector128.WidenUpper(b) << 32)).AsInt32();
}
