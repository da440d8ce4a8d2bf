using System.Diagnostics.CodeAnalysis;
using System.Runtime.Intrinsics;
using Jag.Primitives.Simd;
using Lane = System.Runtime.Intrinsics.Vector128<int>;
using V = System.Runtime.Intrinsics.Vector512<int>;

namespace Jag.Graph.Tests.Vectors;

/// <summary>Registers as wide as those of AVX-512, made of portable ones, so that any machine can run them.</summary>
internal readonly unsafe struct FourLanes : ISimd<V>
{
    public static int Lanes => 4;

    public static V Load(void* source) => Vector512.Load((int*)source);

    public static V LoadWidened(byte* source, bool signed) => Of(i => Simd128.LoadWidened(source + (8 * i), signed));

    public static V LoadLanes(byte** addresses, nint first, nint offset) =>
        Of(i => Simd128.LoadLanes(addresses, first + (8 * i), offset));

    public static V ZipLow<TElement>(V a, V b) => Of(i => Simd128.ZipLow<TElement>(At(a, i), At(b, i)));

    public static V ZipHigh<TElement>(V a, V b) => Of(i => Simd128.ZipHigh<TElement>(At(a, i), At(b, i)));

    public static V LookUp(byte* table, V nibbles) => Of(i => Simd128.LookUp(table, At(nibbles, i)));

    public static V ShiftRight16(V value, [ConstantExpected] byte bits) => (value.AsInt16() >>> bits).AsInt32();

    public static V ShiftLeft16(V value, [ConstantExpected] byte bits) => (value.AsInt16() << bits).AsInt32();

    public static V Add16(V left, V right) => (left.AsInt16() + right.AsInt16()).AsInt32();

    public static V Subtract16(V left, V right) => (left.AsInt16() - right.AsInt16()).AsInt32();

    public static V Add32(V left, V right) => left + right;

    public static V MultiplyAdd16(V left, V right) => Of(i => Simd128.MultiplyAdd16(At(left, i), At(right, i)));

    public static V SumWithinLanes(V a, V b, V c, V d) =>
        Of(i => Simd128.SumWithinLanes(At(a, i), At(b, i), At(c, i), At(d, i)));

    public static Lane AddLanes(V value) => At(value, 0) + At(value, 1) + At(value, 2) + At(value, 3);

    private static Lane At(V value, int lane) => Vector128.Load((int*)&value + (4 * lane));

    private static V Of(Func<int, Lane> lane) =>
        Vector512.Create(Vector256.Create(lane(0), lane(1)), Vector256.Create(lane(2), lane(3)));
}
