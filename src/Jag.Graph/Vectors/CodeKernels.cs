using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Jag.Primitives.Simd;
using Jag.Storage;
using Jag.Storage.Platform;

namespace Jag.Vectors;

/// <summary>
/// The innermost loop of a search: for each of many codes, the sum of one table entry for each four of its bits. This
/// is FastScan (André, Kermarrec and Le Scouarnec, 2015), in which one shuffle looks up an entry for 16 codes or more.
/// FastScan stores its codes interleaved. A filter picks scattered ones, so a search interleaves them as it loads them.
/// The builder scores the same codes again and again, and keeps them interleaved.
/// </summary>
internal static unsafe class CodeKernels
{
    /// <summary>The most codes in a <see cref="Group"/>, on any processor.</summary>
    public const int MaxGroup = 64;

    /// <summary>The largest entry of a table: the two entries of a byte add up within a byte.</summary>
    public const int MaxEntry = 127;

    /// <summary>The sums of this many chunks still fit 16 bits.</summary>
    public const int MaxChunks = 16;

    /// <summary>A chunk has 32 nibbles, each with a table of 16 entries.</summary>
    public const int TableBytesPerChunk = CodeLayout.ChunkBytes * TableBytesPerByte;

    private const int TableBytesPerByte = 2 * 16;

    /// <summary>Codes are taken this many at a time; callers pad their lists to a multiple of it.</summary>
    public static int Group
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Simd512.IsSupported ? 64 : Simd256.IsSupported ? 32 : 16;
    }

    /// <param name="tables">For each byte of a code in turn, a table for its low nibble and one for its high.</param>
    /// <param name="chunks">The chunks to sum: at most <see cref="MaxChunks"/>.</param>
    /// <param name="codes">The addresses of a <see cref="Group"/> of codes, all valid.</param>
    /// <param name="sums">Receives one sum for each code.</param>
    /// <param name="upcoming">
    /// Codes to prefetch meanwhile. Spread over the loop, their loads overlap with the arithmetic; in a burst, the
    /// processor waits for room in its queue.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sums(byte* tables, (int First, int End) chunks, byte** codes, ushort* sums, Upcoming upcoming)
    {
        if (Simd512.IsSupported)
        {
            Sums<Simd512, Vector512<int>>(tables, chunks, codes, sums, upcoming);
        }
        else if (Simd256.IsSupported)
        {
            Sums<Simd256, Vector256<int>>(tables, chunks, codes, sums, upcoming);
        }
        else
        {
            Sums<Simd128, Vector128<int>>(tables, chunks, codes, sums, upcoming);
        }
    }

    /// <summary>Writes a <see cref="Group"/> of codes as a block: the first byte of each, and so on.</summary>
    public static void Interleave(byte** codes, int chunks, byte* block)
    {
        if (Simd512.IsSupported)
        {
            Interleave<Simd512, Vector512<int>>(codes, chunks, block);
        }
        else if (Simd256.IsSupported)
        {
            Interleave<Simd256, Vector256<int>>(codes, chunks, block);
        }
        else
        {
            Interleave<Simd128, Vector128<int>>(codes, chunks, block);
        }
    }

    /// <summary>The same sums, for the codes of a block that <see cref="Interleave"/> wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BlockSums(byte* tables, (int First, int End) chunks, byte* block, ushort* sums)
    {
        if (Simd512.IsSupported)
        {
            BlockSums<Simd512, Vector512<int>>(tables, chunks, block, sums);
        }
        else if (Simd256.IsSupported)
        {
            BlockSums<Simd256, Vector256<int>>(tables, chunks, block, sums);
        }
        else
        {
            BlockSums<Simd128, Vector128<int>>(tables, chunks, block, sums);
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Sums<TSimd, TVector>(
        byte* tables, (int First, int End) chunks, byte** codes, ushort* sums, Upcoming upcoming)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        // Sixteen registers of codes are transposed in two rounds, through this square, so that four at a time suffice.
        TVector* room = stackalloc TVector[17];
        var square = (TVector*)((nint)(room + 1) & -sizeof(TVector));
        byte** ahead = upcoming.Codes, aheadEnd = ahead + upcoming.Count;
        nint codeBytes = upcoming.Bytes;
        nint aheadPerStep = Upcoming.Unit * (chunks.End - chunks.First == 1 ? TSimd.Lanes : (TSimd.Lanes + 1) / 2);

        TVector all = default, odd = default;
        byte* table = tables + (chunks.First * TableBytesPerChunk);
        nint end = chunks.End * CodeLayout.ChunkBytes;
        for (nint at = chunks.First * CodeLayout.ChunkBytes; at < end; at += CodeLayout.ChunkBytes)
        {
            ZipFourRows<TSimd, TVector>(codes, 0, at, square, 0);
            ZipFourRows<TSimd, TVector>(codes, 4, at, square, 1);
            ZipFourRows<TSimd, TVector>(codes, 8 * TSimd.Lanes, at, square, 2);
            ZipFourRows<TSimd, TVector>(codes, (8 * TSimd.Lanes) + 4, at, square, 3);
            TVector* quarter = square;
            do
            {
                for (byte** stop = ahead + aheadPerStep; ahead < aheadEnd && ahead < stop; ahead += Upcoming.Unit)
                {
                    PrefetchFour(ahead, codeBytes);
                }

                TVector a = TSimd.ZipLow<int>(quarter[0], quarter[1]), b = TSimd.ZipHigh<int>(quarter[0], quarter[1]);
                TVector c = TSimd.ZipLow<int>(quarter[2], quarter[3]), d = TSimd.ZipHigh<int>(quarter[2], quarter[3]);
                AddEntries<TSimd, TVector>(TSimd.ZipLow<long>(a, c), table, 0, ref all, ref odd);
                AddEntries<TSimd, TVector>(TSimd.ZipHigh<long>(a, c), table, 1, ref all, ref odd);
                AddEntries<TSimd, TVector>(TSimd.ZipLow<long>(b, d), table, 2, ref all, ref odd);
                AddEntries<TSimd, TVector>(TSimd.ZipHigh<long>(b, d), table, 3, ref all, ref odd);
                table += 4 * TableBytesPerByte;
            }
            while ((quarter += 4) < square + 16);
        }

        StoreSums<TSimd, TVector>(all, odd, sums);
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Interleave<TSimd, TVector>(byte** codes, int chunks, byte* block)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        for (nint chunk = 0, at = 0; chunk < chunks; chunk++, at += CodeLayout.ChunkBytes)
        {
            TVector* square = (TVector*)block + (16 * chunk);
            for (int place = 0; place < 4; place++)
            {
                ZipFourRows<TSimd, TVector>(codes, (place / 2 * 8 * TSimd.Lanes) + (place % 2 * 4), at, square, place);
            }

            for (TVector* quarter = square; quarter < square + 16; quarter += 4)
            {
                TVector a = TSimd.ZipLow<int>(quarter[0], quarter[1]), b = TSimd.ZipHigh<int>(quarter[0], quarter[1]);
                TVector c = TSimd.ZipLow<int>(quarter[2], quarter[3]), d = TSimd.ZipHigh<int>(quarter[2], quarter[3]);
                (quarter[0], quarter[1]) = (TSimd.ZipLow<long>(a, c), TSimd.ZipHigh<long>(a, c));
                (quarter[2], quarter[3]) = (TSimd.ZipLow<long>(b, d), TSimd.ZipHigh<long>(b, d));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void BlockSums<TSimd, TVector>(byte* tables, (int First, int End) chunks, byte* block, ushort* sums)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector all = default, odd = default;
        byte* table = tables + (chunks.First * TableBytesPerChunk);
        TVector* end = (TVector*)block + (16 * chunks.End);
        for (TVector* bytes = (TVector*)block + (16 * chunks.First); bytes < end; bytes += 4)
        {
            AddEntries<TSimd, TVector>(bytes[0], table, 0, ref all, ref odd);
            AddEntries<TSimd, TVector>(bytes[1], table, 1, ref all, ref odd);
            AddEntries<TSimd, TVector>(bytes[2], table, 2, ref all, ref odd);
            AddEntries<TSimd, TVector>(bytes[3], table, 3, ref all, ref odd);
            table += 4 * TableBytesPerByte;
        }

        StoreSums<TSimd, TVector>(all, odd, sums);
    }

    /// <summary>Starts loading each cache line of a code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(byte* code, nint bytes)
    {
        CacheLine.Prefetch(code);
        CacheLine.Prefetch(code + bytes - 1);
        for (nint at = Page.CacheLineBytes; at < bytes - 1; at += Page.CacheLineBytes)
        {
            CacheLine.Prefetch(code + at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchFour(byte** codes, nint bytes)
    {
        byte* a = codes[0], b = codes[1], c = codes[2], d = codes[3];
        nint at = bytes - 1;
        do
        {
            CacheLine.Prefetch(a + at);
            CacheLine.Prefetch(b + at);
            CacheLine.Prefetch(c + at);
            CacheLine.Prefetch(d + at);
        }
        while ((at -= Page.CacheLineBytes) > 0);

        // A code of whole lines also starts one.
        if (at != -1)
        {
            CacheLine.Prefetch(a);
            CacheLine.Prefetch(b);
            CacheLine.Prefetch(c);
            CacheLine.Prefetch(d);
        }
    }

    /// <summary>
    /// The first round: four bytes of each of four codes to a lane, in every fourth place of the square. Constants come
    /// apart from the pointers that they add to, so that the compiler folds them into the loads.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ZipFourRows<TSimd, TVector>(byte** codes, nint row, nint at, TVector* square, nint place)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector first = TSimd.LoadLanes(codes, row, at), second = TSimd.LoadLanes(codes, row + 1, at);
        TVector third = TSimd.LoadLanes(codes, row + 2, at), fourth = TSimd.LoadLanes(codes, row + 3, at);
        TVector a = TSimd.ZipLow<byte>(first, second), b = TSimd.ZipHigh<byte>(first, second);
        TVector c = TSimd.ZipLow<byte>(third, fourth), d = TSimd.ZipHigh<byte>(third, fourth);
        square[place] = TSimd.ZipLow<short>(a, c);
        square[place + 4] = TSimd.ZipHigh<short>(a, c);
        square[place + 8] = TSimd.ZipLow<short>(b, d);
        square[place + 12] = TSimd.ZipHigh<short>(b, d);
    }

    /// <summary>Adds the two entries for the same byte of every code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddEntries<TSimd, TVector>(
        TVector bytes, byte* tables, nint which, ref TVector all, ref TVector odd)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector entries = TSimd.Add16(
            TSimd.LookUp(tables + (which * TableBytesPerByte), bytes),
            TSimd.LookUp(tables + (which * TableBytesPerByte) + 16, TSimd.ShiftRight16(bytes, 4)));
        all = TSimd.Add16(all, entries);
        odd = TSimd.Add16(odd, TSimd.ShiftRight16(entries, 8));
    }

    /// <summary>
    /// Byte i of a lane belongs to one code. The 16-bit sums of the even bytes come out by subtracting the odd ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreSums<TSimd, TVector>(TVector all, TVector odd, ushort* sums)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector even = TSimd.Subtract16(all, TSimd.ShiftLeft16(odd, 8));
        Unsafe.WriteUnaligned(sums, TSimd.ZipLow<short>(even, odd));
        Unsafe.WriteUnaligned(sums + (8 * TSimd.Lanes), TSimd.ZipHigh<short>(even, odd));
    }

    /// <summary>The addresses of the codes that will be scored next, and the size of each.</summary>
    internal readonly struct Upcoming(byte** codes, int count, int bytes)
    {
        /// <summary>The addresses must be valid up to a multiple of this.</summary>
        public const int Unit = 4;

        public byte** Codes => codes;

        public int Count => count;

        public int Bytes => bytes;
    }
}
