using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Jag.Vectors;

/// <summary>
/// A query as the tables of <see cref="CodeKernels"/>. Each bit of a code has a weight: the query's component, times
/// the bit's value in its level. The weights are rounded to whole units, and a table holds the 16 sums of four of them.
/// </summary>
internal sealed unsafe class QueryTables(CodeLayout layout)
{
    private const int Row = CodeLayout.ChunkBytes;

    /// <summary>Four weights make a table, and rounding can add half a unit to each.</summary>
    private const int MostUnits = CodeKernels.MaxEntry - 2;

    private readonly int _chunks = layout.Chunks;

    public byte[] Entries { get; } = new byte[layout.Chunks * CodeKernels.TableBytesPerChunk];

    /// <summary>
    /// The query's product with a code's grid vector is this times the code's sum, plus the constant.
    /// </summary>
    public float Unit { get; private set; }

    public float Constant { get; private set; }

    /// <summary>The standard error that rounding the weights adds to that product.</summary>
    public float Error { get; private set; }

    /// <summary>Writes the weights of a point: for each chunk and each bit, those of the chunk's 16 bytes.</summary>
    public static void Weigh(CodeLayout layout, ReadOnlySpan<float> point, Span<float> weights)
    {
        Span<Vector512<float>> rows = MemoryMarshal.Cast<float, Vector512<float>>(weights);
        for (int row = 0; row < rows.Length; row++)
        {
            (int dimension, int value) = layout.Meaning(row >> 3, row & 7);
            rows[row] = Vector512.Create(point[dimension..]) * value;
        }
    }

    /// <summary>Makes the tables, and leaves in the weights what rounding took from them.</summary>
    public void Set(Span<float> weights)
    {
        Span<Vector128<float>> quads = MemoryMarshal.Cast<float, Vector128<float>>(weights);
        Unit = Math.Max(WidestTable(quads), 1e-10f) / MostUnits;
        int halfSums = 0;
        for (int nibble = 0; nibble < 2 * layout.Chunks; nibble++)
        {
            int first = (nibble / 2 * CodeKernels.TableBytesPerChunk) + (nibble % 2 * Row);
            halfSums += FillTables(quads.Slice(nibble * Row, Row), Entries.AsSpan(first));
        }

        Constant = -Unit * halfSums / 2;
        Error = TensorPrimitives.Norm(weights) / 2;
    }

    /// <summary>Adds the query's product with each of some scattered codes.</summary>
    /// <param name="codes">Their addresses.</param>
    /// <param name="count">Their number: whole groups, and at most <see cref="CodeKernels.MaxGroup"/>.</param>
    /// <param name="products">One for each.</param>
    /// <param name="next">No more than a <see cref="CodeKernels.MaxGroup"/> of codes to prefetch meanwhile.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProducts(byte** codes, int count, float* products, CodeKernels.Upcoming next)
    {
        Sums sums;
        fixed (byte* entries = Entries)
        {
            for (int chunk = 0; chunk < _chunks; chunk += CodeKernels.MaxChunks)
            {
                for (int i = 0; i < count; i += CodeKernels.Group)
                {
                    int ahead = chunk == 0 ? Math.Min(next.Count - i, CodeKernels.Group) : 0;
                    CodeKernels.Sums(
                        entries, PartFrom(chunk), codes + i, (ushort*)&sums, new(next.Codes + i, ahead, next.Bytes));
                    AddScaled((ushort*)&sums, chunk, products + i);
                }
            }
        }
    }

    /// <summary>Adds the query's product with each code of an interleaved block.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProducts(byte* block, float* products)
    {
        Sums sums;
        fixed (byte* entries = Entries)
        {
            for (int chunk = 0; chunk < _chunks; chunk += CodeKernels.MaxChunks)
            {
                CodeKernels.BlockSums(entries, PartFrom(chunk), block, (ushort*)&sums);
                AddScaled((ushort*)&sums, chunk, products);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int First, int End) PartFrom(int chunk) => (chunk, Math.Min(_chunks, chunk + CodeKernels.MaxChunks));

    /// <summary>Adds a group's sums over the chunks from one on. The constant comes with the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddScaled(ushort* sums, int chunk, float* products)
    {
        Vector<float> unit = new(Unit), constant = new(chunk == 0 ? Constant : 0);
        for (nint i = 0; i < CodeKernels.Group; i += Vector<ushort>.Count)
        {
            Vector.Widen(Vector.Load(sums + i), out Vector<uint> low, out Vector<uint> high);
            Add(low, products + i, unit, constant);
            Add(high, products + i + Vector<float>.Count, unit, constant);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add(Vector<uint> sum, float* product, Vector<float> unit, Vector<float> constant) =>
            (Vector.MultiplyAddEstimate(Vector.ConvertToSingle(Vector.AsVectorInt32(sum)), unit, constant)
                + Vector.Load(product)).Store(product);
    }

    private static float WidestTable(ReadOnlySpan<Vector128<float>> quads)
    {
        Vector128<float> widest = default;
        for (; !quads.IsEmpty; quads = quads[Row..])
        {
            for (int i = 0; i < 4; i++)
            {
                Vector128<float> width = Vector128.Abs(quads[i]) + Vector128.Abs(quads[i + 4])
                    + Vector128.Abs(quads[i + 8]) + Vector128.Abs(quads[i + 12]);
                widest = Vector128.MaxNative(widest, width);
            }
        }

        return Math.Max(Math.Max(widest[0], widest[1]), Math.Max(widest[2], widest[3]));
    }

    /// <summary>
    /// Fills the tables of one nibble of a chunk's 16 bytes. An entry adds up the size of each weight whose bit agrees
    /// with its sign, and so is never negative. Returns the sum of all the sizes.
    /// </summary>
    private int FillTables(Span<Vector128<float>> quads, Span<byte> entries)
    {
        Vector128<sbyte> a = Round(quads), b = Round(quads[4..]), c = Round(quads[8..]), d = Round(quads[12..]);
        Vector128<sbyte> zero = default, indices = Vector128<sbyte>.Indices;
        Vector128<sbyte> least =
            Vector128.Min(a, zero) + Vector128.Min(b, zero) + Vector128.Min(c, zero) + Vector128.Min(d, zero);
        Vector128<sbyte> hasA = HasBit(indices, 1), hasB = HasBit(indices, 2);
        Vector128<sbyte> hasC = HasBit(indices, 4), hasD = HasBit(indices, 8), which = zero;
        Span<Vector128<sbyte>> tables = MemoryMarshal.Cast<byte, Vector128<sbyte>>(entries);
        for (int i = 0; i < Row; i++)
        {
            tables[2 * i] = (Vector128.ShuffleNative(a, which) & hasA) + (Vector128.ShuffleNative(b, which) & hasB)
                + (Vector128.ShuffleNative(c, which) & hasC) + (Vector128.ShuffleNative(d, which) & hasD)
                - Vector128.ShuffleNative(least, which);
            which += Vector128<sbyte>.One;
        }

        Vector128<sbyte> sizes = Vector128.Abs(a) + Vector128.Abs(b) + Vector128.Abs(c) + Vector128.Abs(d);
        return Vector128.Sum(Vector128.WidenLower(sizes) + Vector128.WidenUpper(sizes));

        static Vector128<sbyte> HasBit(Vector128<sbyte> values, sbyte bit) =>
            Vector128.Equals(values & Vector128.Create(bit), Vector128.Create(bit));
    }

    /// <summary>Rounds 16 weights to units, and leaves the remainders.</summary>
    private Vector128<sbyte> Round(Span<Vector128<float>> quads)
    {
        float unit = Unit, perUnit = 1 / unit;
        Vector128<float> a = Vector128.Round(quads[0] * perUnit), b = Vector128.Round(quads[1] * perUnit);
        Vector128<float> c = Vector128.Round(quads[2] * perUnit), d = Vector128.Round(quads[3] * perUnit);
        quads[0] -= a * unit;
        quads[1] -= b * unit;
        quads[2] -= c * unit;
        quads[3] -= d * unit;
        return Vector128.Narrow(
            Vector128.Narrow(Vector128.ConvertToInt32Native(a), Vector128.ConvertToInt32Native(b)),
            Vector128.Narrow(Vector128.ConvertToInt32Native(c), Vector128.ConvertToInt32Native(d)));
    }

    [InlineArray(CodeKernels.MaxGroup)]
    private struct Sums
    {
        private ushort _first;
    }
}
