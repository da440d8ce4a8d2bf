using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Jag.Storage;

namespace Jag.Attributes.Columns;

/// <summary>Unsigned keys of one width, packed end to end, and read at any position without decompressing.</summary>
internal sealed unsafe class PackedColumn
{
    private const int CacheLineBytes = 64;
    private const int MaxPrefetchBytes = 24 * CacheLineBytes;

    private readonly byte* _packed;
    private readonly PackedLayout _layout;
    private readonly uint _width;
    private readonly uint _mask;
    private readonly int _count;
    private readonly bool _checksPages;

    public PackedColumn(Section section, int count, uint largestKey)
    {
        _layout = PackedLayout.For(largestKey);
        section.RequireLength(LengthBytes(count, _layout));
        Section = section;
        _packed = section.Pointer;
        _width = (uint)_layout.Width;
        _mask = _layout.Masks[0];
        _count = count;
        _checksPages = section.Use != SectionUse.Hot;
    }

    public Section Section { get; }

    public int Width => (int)_width;

    public uint this[int position]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)position, (uint)_count);
            if (_checksPages)
            {
                CheckPages(position, 1);
            }

            return KeyAt(_packed, position, _width) & _mask;
        }
    }

    /// <summary>A column has 64 keys of padding, so that a scan can always take a whole word of them.</summary>
    public static long LengthBytes(int count, PackedLayout layout) => (((count + 64L) * layout.Width) + 63) / 64 * 8;

    /// <summary>Reads the keys at scattered positions. The loop has no branch on them, so the misses overlap.</summary>
    public void Gather(ReadOnlySpan<int> positions, Span<uint> keys)
    {
        keys = keys[..positions.Length];
        if (_checksPages)
        {
            foreach (int position in positions)
            {
                CheckPages(position, 1);
            }
        }

        byte* packed = _packed;
        var (width, mask, count) = (_width, _mask, (uint)_count);
        for (int i = 0; i < positions.Length; i++)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)positions[i], count);
            keys[i] = KeyAt(packed, positions[i], width) & mask;
        }
    }

    /// <summary>Asks the processor for the first cache lines of a range.</summary>
    public void Prefetch(int start, int count)
    {
        if (Sse.IsSupported)
        {
            long first = OffsetBytes(start);
            long last = Math.Min(OffsetBytes(start + count), first + MaxPrefetchBytes);
            for (long line = first & -CacheLineBytes; line <= last; line += CacheLineBytes)
            {
                Sse.Prefetch0(_packed + line);
            }
        }
    }

    /// <summary>Clears the bits of a block (see <see cref="NodeBits"/>) whose keys fail the test.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Narrow<TTest>(int start, Span<ulong> bits, TTest test)
        where TTest : struct, IKeyTest
    {
        if (Lanes512.IsSupported)
        {
            Narrow<TTest, Lanes512>(start, bits, test);
        }
        else if (Lanes256.IsSupported)
        {
            Narrow<TTest, Lanes256>(start, bits, test);
        }
        else if (Lanes128.IsSupported)
        {
            Narrow<TTest, Lanes128>(start, bits, test);
        }
        else
        {
            NarrowOneByOne(start, bits, test);
        }
    }

    /// <summary>Narrows a block with the given registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Narrow<TTest, TLanes>(int start, Span<ulong> bits, TTest test)
        where TTest : struct, IKeyTest
        where TLanes : struct, ILanes<TLanes>
    {
        // The block's last word starts inside the column, so its keys end inside the padding, and a register's load
        // inside the 64 bytes that are readable after any section.
        RequireBlock(start, bits.Length);
        var layout = _layout;
        byte* packed = _packed + OffsetBytes(start);
        nuint step = _width * (uint)TLanes.Count / 8;
        foreach (ref ulong word in bits)
        {
            ulong passing = 0;
            for (int lane = 0; lane < 64; lane += 4 * TLanes.Count)
            {
                ulong first = test.Holds(TLanes.Unpack(packed, layout));
                ulong second = test.Holds(TLanes.Unpack(packed + step, layout));
                ulong third = test.Holds(TLanes.Unpack(packed + (2 * step), layout));
                ulong fourth = test.Holds(TLanes.Unpack(packed + (3 * step), layout));
                ulong firstHalf = first | (second << TLanes.Count);
                ulong secondHalf = third | (fourth << TLanes.Count);
                passing |= (firstHalf | (secondHalf << (2 * TLanes.Count))) << lane;
                packed += 4 * step;
            }

            word &= passing;
        }
    }

    /// <summary>Appends the positions of a range whose keys pass the test, ascending.</summary>
    [SkipLocalsInit]
    public void Collect<TTest>(int start, int count, TTest test, List<int> positions)
        where TTest : struct, IKeyTest
    {
        Span<ulong> buffer = stackalloc ulong[NodeBits.MaxWords];
        for (int end = start + count; start < end;)
        {
            int block = NodeBits.BlockStart(start);
            var bits = NodeBits.Cover(start, end, buffer);
            Narrow(block, bits, test);
            NodeBits.Append(bits, block, positions);
            start = block + (bits.Length * 64);
        }
    }

    /// <summary>Checks that the keys after the last node are those of the sample.</summary>
    public void VerifySample(RowSample sample)
    {
        for (int i = 0; i < sample.Count; i++)
        {
            if (this[sample.Start + i] != this[sample.NodeAt(i)])
            {
                throw Section.Damaged($"entry {i} of its sample is not the key of node {sample.NodeAt(i)}");
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint KeyAt(byte* packed, int position, uint width)
    {
        ulong bit = (ulong)(uint)position * width;
        return Unsafe.ReadUnaligned<uint>(packed + (bit >> 3)) >> (int)(bit & 7);
    }

    private void NarrowOneByOne<TTest>(int start, Span<ulong> bits, TTest test)
        where TTest : struct, IKeyTest
    {
        RequireBlock(start, bits.Length);
        for (int i = 0; i < bits.Length * 64; i++)
        {
            ulong fails = test.Holds(KeyAt(_packed, start + i, _width) & _mask) ? 0ul : 1ul;
            bits[i >> 6] &= ~(fails << i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RequireBlock(int start, int words)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)start + (words * 64L), _count + 64L);
        if (_checksPages)
        {
            CheckPages(start, words * 64);
        }
    }

    private void CheckPages(int start, int count)
    {
        long first = OffsetBytes(start);
        long end = (((long)start + count) * _width + 7) >> 3;
        _ = Section.Read<byte>(first, (int)(end - first));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long OffsetBytes(int position) => ((long)position * _width) >> 3;
}
