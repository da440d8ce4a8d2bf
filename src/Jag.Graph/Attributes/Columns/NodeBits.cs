using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Jag.Attributes.Columns;

/// <summary>
/// A block of consecutive nodes as one bit each. A block starts at a multiple of eight, where packed keys start on a
/// byte. Tests narrow it by clearing bits, and what is left becomes node numbers.
/// </summary>
internal static class NodeBits
{
    /// <summary>The most words in a block.</summary>
    public const int MaxWords = 64;

    /// <summary>The first node of the block that holds a range's first node.</summary>
    public static int BlockStart(int start) => start & ~7;

    /// <summary>Sets the bits of as much of a range, which must not be empty, as one block holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<ulong> Cover(int start, int end, Span<ulong> buffer)
    {
        int nodes = Math.Min(end - BlockStart(start), buffer.Length * 64);
        var bits = buffer[..((nodes + 63) >> 6)];
        for (int word = 0; word < bits.Length; word++)
        {
            bits[word] = ulong.MaxValue;
        }

        bits[^1] = ulong.MaxValue >> (-nodes & 63);
        bits[0] &= ulong.MaxValue << (start & 7);
        return bits;
    }

    public static int Count(ReadOnlySpan<ulong> bits)
    {
        int count = 0;
        foreach (ulong word in bits)
        {
            count += BitOperations.PopCount(word);
        }

        return count;
    }

    public static bool IsEmpty(ReadOnlySpan<ulong> bits)
    {
        ulong any = 0;
        foreach (ulong word in bits)
        {
            any |= word;
        }

        return any == 0;
    }

    /// <summary>Keeps the bits that the other block has too, or else those that it lacks.</summary>
    public static void Keep(Span<ulong> bits, ReadOnlySpan<ulong> other, bool whereSet)
    {
        ulong flip = whereSet ? 0 : ulong.MaxValue;
        for (int word = 0; word < bits.Length; word++)
        {
            bits[word] &= other[word] ^ flip;
        }
    }

    /// <summary>Appends the nodes whose bits are set, ascending.</summary>
    public static unsafe void Append(ReadOnlySpan<ulong> bits, int firstNode, List<int> nodes)
    {
        // Whole registers are stored, so there is room for every bit of the block, set or not.
        int before = nodes.Count;
        fixed (int* room = nodes.Extend(bits.Length * 64))
        {
            int* end = Avx512Vbmi2.IsSupported && Vector512.IsHardwareAccelerated
                ? Compress(bits, firstNode, room)
                : Enumerate(bits, firstNode, room);
            CollectionsMarshal.SetCount(nodes, before + (int)(end - room));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe int* Compress(ReadOnlySpan<ulong> bits, int firstNode, int* next)
    {
        const ulong EveryByte = 0x0101010101010101;
        var byteOfLane = Vector512.Create(
            0, EveryByte, 2 * EveryByte, 3 * EveryByte, 4 * EveryByte, 5 * EveryByte, 6 * EveryByte, 7 * EveryByte);
        var bitOfLane = Vector512.Create(0x8040201008040201).AsByte();
        var first = Vector512.Create(firstNode);
        foreach (ulong word in bits)
        {
            var spread = Avx512BW.Shuffle(Vector512.Create(word).AsByte(), byteOfLane.AsByte());
            var isSet = Vector512.Equals(spread & bitOfLane, bitOfLane);
            var offsets = Avx512Vbmi2.Compress(Vector512<byte>.Zero, isSet, Vector512<byte>.Indices);
            int count = BitOperations.PopCount(word);
            (first + Avx512F.ConvertToVector512Int32(offsets.GetLower().GetLower())).Store(next);
            if (count > 16)
            {
                (first + Avx512F.ConvertToVector512Int32(offsets.GetLower().GetUpper())).Store(next + 16);
                (first + Avx512F.ConvertToVector512Int32(offsets.GetUpper().GetLower())).Store(next + 32);
                (first + Avx512F.ConvertToVector512Int32(offsets.GetUpper().GetUpper())).Store(next + 48);
            }

            next += count;
            first += Vector512.Create(64);
        }

        return next;
    }

    private static unsafe int* Enumerate(ReadOnlySpan<ulong> bits, int firstNode, int* next)
    {
        foreach (ulong word in bits)
        {
            for (ulong rest = word; rest != 0; rest &= rest - 1)
            {
                *next++ = firstNode + BitOperations.TrailingZeroCount(rest);
            }

            firstNode += 64;
        }

        return next;
    }
}
