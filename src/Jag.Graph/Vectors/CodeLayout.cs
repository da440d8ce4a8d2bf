using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Jag.Storage;

namespace Jag.Vectors;

/// <summary>
/// The bytes of one node's code: a level of 1, 2 or 3 bits for each dimension, then a <see cref="CodeTail"/>,
/// then perhaps zeros up to a cache line.
/// </summary>
/// <remarks>
/// Levels come in blocks of 128 dimensions, and a block in chunks of 16 bytes, so that one shift and mask of a chunk
/// yields 16 consecutive dimensions. With 1 bit, bit j of byte i is dimension 16j + i. With 2 bits, bits 2j and
/// 2j + 1 of byte i of chunk h are dimension 64h + 16j + i. With 3 bits, two chunks hold the low two bits as with 2,
/// and a third chunk the high bit as with 1.
/// </remarks>
internal readonly record struct CodeLayout(int Length, int Bits, int Bytes)
{
    public const int ChunkBytes = 16;

    public int LevelBytes => Length * Bits / 8;

    public int Chunks => LevelBytes / ChunkBytes;

    public int MaxLevel => (1 << Bits) - 1;

    public static int LeastBytes(int length, int bits) => (length * bits / 8) + CodeTail.Bytes;

    public static CodeLayout Unpadded(int length, int bits) => new(length, bits, LeastBytes(length, bits));

    /// <summary>A search waits on memory, so a code should touch few cache lines; unless memory is short.</summary>
    public static CodeLayout Padded(int length, int bits, long rows)
    {
        const long MostPaddedBytes = 512 << 20;
        int bytes = LeastBytes(length, bits), aligned = (bytes + Page.CacheLineBytes - 1) & -Page.CacheLineBytes;
        bool isCheap = aligned <= bytes * 5 / 4 && rows * aligned <= MostPaddedBytes;
        return new CodeLayout(length, bits, isCheap ? aligned : bytes);
    }

    /// <summary>
    /// What one bit of a chunk's 16 bytes stands for: the first of 16 dimensions, and its value in their levels.
    /// </summary>
    public (int Dimension, int Value) Meaning(int chunk, int bit)
    {
        (int block, int part) = Math.DivRem(chunk, Bits);
        bool isTop = Bits != 2 && part == Bits - 1;
        int group = isTop ? bit : (4 * part) + (bit / 2);
        return ((block * Space.Block) + (group * ChunkBytes), 1 << (isTop ? Bits - 1 : bit % 2));
    }

    public void Pack(ReadOnlySpan<byte> levels, Span<byte> code)
    {
        ReadOnlySpan<Vector128<byte>> groups = MemoryMarshal.Cast<byte, Vector128<byte>>(levels);
        Span<Vector128<byte>> chunks = MemoryMarshal.Cast<byte, Vector128<byte>>(code[..LevelBytes]);
        chunks.Clear();
        for (int group = 0; group < groups.Length; group++)
        {
            int block = group / 8 * Bits, j = group % 8;
            if (Bits > 1)
            {
                chunks[block + (j / 4)] |= (groups[group] & Vector128.Create((byte)3)) << (2 * (j % 4));
            }

            if (Bits != 2)
            {
                chunks[block + Bits - 1] |= (groups[group] >>> (Bits - 1)) << j;
            }
        }
    }

    /// <summary>Adds a multiple of each of a code's levels to the value of its dimension.</summary>
    public void AddLevels(ReadOnlySpan<byte> code, int multiple, Span<short> values)
    {
        ReadOnlySpan<Vector128<byte>> chunks = MemoryMarshal.Cast<byte, Vector128<byte>>(code[..LevelBytes]);
        Span<Vector256<short>> groups = MemoryMarshal.Cast<short, Vector256<short>>(values);
        for (int chunk = 0; chunk < chunks.Length; groups = groups[8..])
        {
            if (Bits > 1)
            {
                AddFields(chunks[chunk++], width: 2, multiple, groups[..4]);
                AddFields(chunks[chunk++], width: 2, multiple, groups[4..8]);
            }

            if (Bits != 2)
            {
                AddFields(chunks[chunk++], width: 1, multiple << (Bits - 1), groups[..8]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFields(Vector128<byte> chunk, int width, int multiple, Span<Vector256<short>> groups)
    {
        Vector256<short> fields = Vector256.WidenLower(chunk.ToVector256Unsafe()).AsInt16();
        Vector256<short> mask = Vector256.Create((short)((1 << width) - 1)), factor = Vector256.Create((short)multiple);
        foreach (ref Vector256<short> group in groups)
        {
            group += (fields & mask) * factor;
            fields >>>= width;
        }
    }
}

/// <summary>The last eight bytes of a code: RaBitQ's correction factors, and the node's cell.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct CodeTail(float offset, int cell, float step)
{
    public const int Bytes = 8;

    /// <summary>The part of an estimate that does not depend on the query.</summary>
    public readonly float Offset = offset;

    // The step is a bfloat16, which is the upper half of a float; the lower half holds the cell.
    private readonly uint _stepAndCell = (BitConverter.SingleToUInt32Bits(step) & 0xFFFF0000) | (ushort)cell;

    public int Cell => (ushort)_stepAndCell;

    /// <summary>The length that one level stands for.</summary>
    public float Step => BitConverter.UInt32BitsToSingle(_stepAndCell & 0xFFFF0000);

    /// <summary>Squared distances, from those of the centres and the products with the grid vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Estimate(
        Vector<float> toCentre, Vector<float> offset, Vector<float> step, Vector<float> product) =>
        toCentre + offset - ((step + step) * product);

    public static float RoundStep(float step) =>
        BitConverter.UInt32BitsToSingle((BitConverter.SingleToUInt32Bits(step) + 0x8000) & 0xFFFF0000);
}
