using System.Diagnostics.CodeAnalysis;
using System.Runtime.Intrinsics;

namespace Jag.Primitives.Simd;

/// <summary>
/// The integer operations that the kernels need, at one register width, so that each kernel is written once.
/// A lane is 128 bits. Loads are unchecked: each kernel says why it stays in bounds.
/// </summary>
internal unsafe interface ISimd<TVector>
    where TVector : unmanaged
{
    static abstract int Lanes { get; }

    static abstract TVector Load(void* source);

    /// <summary>Widens half a register of bytes to 16 bits each.</summary>
    static abstract TVector LoadWidened(byte* source, bool signed);

    /// <summary>Fills lane l from the address at position first + 8l of a list, plus an offset.</summary>
    static abstract TVector LoadLanes(byte** addresses, nint first, nint offset);

    /// <summary>Interleaves the elements of the lower halves of each lane: a0, b0, a1, b1 and so on.</summary>
    static abstract TVector ZipLow<TElement>(TVector a, TVector b);

    /// <summary>As <see cref="ZipLow"/>, for the upper halves.</summary>
    static abstract TVector ZipHigh<TElement>(TVector a, TVector b);

    /// <summary>The low four bits of each byte pick one of the 16 bytes of a table.</summary>
    static abstract TVector LookUp(byte* table, TVector nibbles);

    static abstract TVector ShiftRight16(TVector value, [ConstantExpected] byte bits);

    static abstract TVector ShiftLeft16(TVector value, [ConstantExpected] byte bits);

    static abstract TVector Add16(TVector left, TVector right);

    static abstract TVector Subtract16(TVector left, TVector right);

    static abstract TVector Add32(TVector left, TVector right);

    /// <summary>Multiplies 16-bit values and adds adjacent products into 32 bits.</summary>
    static abstract TVector MultiplyAdd16(TVector left, TVector right);

    /// <summary>Each lane of the result holds the sums of that lane of the four arguments, in their order.</summary>
    static abstract TVector SumWithinLanes(TVector a, TVector b, TVector c, TVector d);

    /// <summary>Adds the lanes together, as 32-bit values.</summary>
    static abstract Vector128<int> AddLanes(TVector value);
}
