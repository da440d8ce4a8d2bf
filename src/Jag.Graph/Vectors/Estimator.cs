using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Jag.Vectors;

/// <summary>Estimates squared distances from one point to nodes, by their codes. Reused from point to point.</summary>
internal sealed unsafe class Estimator(CodeTable codes)
{
    /// <summary>Codes are prefetched this many ahead of the ones being scored.</summary>
    private const int Chunk = 32;

    private readonly float[] _rest = new float[codes.Layout.Length];
    private readonly ByteQuery _coarse = new(codes.Layout);
    private readonly ByteQuery _fine = new(codes.Layout);
    private readonly Estimates _estimates = new();
    private bool _useFine;

    public CellDistances Cells { get; } = new(codes.Cells);

    /// <summary>How many estimates were made for this point.</summary>
    public long Count { get; private set; }

    public void Set(ReadOnlySpan<float> point)
    {
        Count = 0;
        Cells.Set(point);
        _coarse.Set(point, _rest);

        // Where cells are tiny beside the query's length, eight bits of query would be coarser than the codes.
        _useFine = TensorPrimitives.SumOfSquares(point) > 64 * codes.Cells.TypicalSpread;
        if (_useFine)
        {
            _fine.Set(_rest, _rest);
        }
    }

    /// <summary>Starts loading the codes of the first few of some nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(ReadOnlySpan<int> nodes)
    {
        byte* start = codes.Section.Pointer;
        nint bytes = codes.Layout.Bytes;
        foreach (int node in nodes[..Math.Min(Chunk, nodes.Length)])
        {
            CodeKernels.Prefetch(start + (node * bytes), bytes);
        }
    }

    /// <summary>As <see cref="EstimateInMeasuredCells"/>, for any nodes.</summary>
    public Estimates Estimate(ReadOnlySpan<int> nodes)
    {
        Cells.MeasureCellsOf(nodes);
        return EstimateInMeasuredCells(nodes);
    }

    /// <summary>
    /// Estimates nodes whose cells <see cref="Cells"/> knows. The result is valid until the next call.
    /// </summary>
    /// <param name="nodes">The nodes.</param>
    /// <param name="spared">How many at their end are left for the next call, and only prefetched.</param>
    [SkipLocalsInit]
    public Estimates EstimateInMeasuredCells(ReadOnlySpan<int> nodes, int spared = 0)
    {
        int total = nodes.Length - spared;
        Count += total;
        _estimates.Resize(total);
        byte** current = stackalloc byte*[Chunk];
        byte** next = stackalloc byte*[Chunk];
        float* products = stackalloc float[Chunk];
        Prefetch(nodes);
        Locate(nodes, next);
        for (int first = 0; first < total; first += Chunk)
        {
            byte** spare = current;
            current = next;
            next = spare;
            ReadOnlySpan<nint> upcoming = Locate(nodes[Math.Min(first + Chunk, nodes.Length)..], next);

            int count = Math.Min(Chunk, total - first), padded = (count + CodeKernels.Group - 1) & -CodeKernels.Group;
            for (int i = count; i < padded; i++)
            {
                current[i] = current[0];
            }

            _coarse.Products(current, padded, products, upcoming, accumulate: false);
            if (_useFine)
            {
                _fine.Products(current, padded, products, [], accumulate: true);
            }

            Finish(current, products, first, padded);
        }

        return _estimates;
    }

    /// <summary>Looks up values by cell. The cells are below the table's length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Gather(float* table, Vector<uint> cells)
    {
        // A scan meets the nodes of a cell together.
        if (cells == new Vector<uint>(cells[0]))
        {
            return new Vector<float>(table[cells[0]]);
        }

        if (Avx2.IsSupported && Vector<float>.Count == Vector256<float>.Count)
        {
            return Avx2.GatherVector256(table, cells.AsVector256().AsInt32(), sizeof(float)).AsVector();
        }

        Vector<float> values = default;
        for (int i = 0; i < Vector<float>.Count; i++)
        {
            values = values.WithElement(i, table[cells[i]]);
        }

        return values;
    }

    /// <summary>Finds the codes of a chunk's worth of nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<nint> Locate(ReadOnlySpan<int> nodes, byte** addresses)
    {
        byte* start = codes.Section.Pointer;
        nint bytes = codes.Layout.Bytes;
        uint limit = (uint)codes.Count;
        nodes = nodes[..Math.Min(Chunk, nodes.Length)];
        for (int i = 0; i < nodes.Length; i++)
        {
            // The section's length was checked against the count, so a node below it has a whole code.
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)nodes[i], limit);
            addresses[i] = start + (nodes[i] * bytes);
        }

        return new ReadOnlySpan<nint>(addresses, nodes.Length);
    }

    /// <summary>Applies each code's <see cref="CodeTail"/>. The output's padding takes the count's.</summary>
    [SkipLocalsInit]
    private void Finish(byte** addresses, float* products, int first, int count)
    {
        ulong* tails = stackalloc ulong[Chunk];
        nint tailOffset = codes.Layout.LevelBytes;
        for (int i = 0; i < count; i++)
        {
            tails[i] = *(ulong*)(addresses[i] + tailOffset);
        }

        // A damaged code gives a wrong estimate, which verify finds, but never a read outside the table.
        var lastCell = new Vector<uint>((uint)Cells.Squared.Length - 1);
        var cellBits = new Vector<uint>(ushort.MaxValue);
        var roundingStep = new Vector<float>(Cells.RoundingStep);
        var roundingError = new Vector<float>(Cells.RoundingError);
        fixed (float* squared = Cells.Squared)
        fixed (float* distances = &_estimates.Distances[first], errors = &_estimates.Errors[first])
        {
            for (int i = 0; i < count; i += Vector<float>.Count)
            {
                Vector<ulong> low = Vector.Load(tails + i), high = Vector.Load(tails + i + Vector<ulong>.Count);
                Vector<float> offset = Vector.AsVectorSingle(Vector.Narrow(low, high));
                Vector<uint> stepAndCell = Vector.Narrow(low >>> 32, high >>> 32);
                Vector<float> step = Vector.AsVectorSingle(stepAndCell & ~cellBits);
                Vector<float> toCentre = Gather(squared, Vector.Min(stepAndCell & cellBits, lastCell));
                (toCentre + offset + (step * Vector.Load(products + i))).Store(distances + i);
                Vector<float> error = (step + roundingStep) * CodeTable.ErrorPerStep * Vector.SquareRoot(toCentre);
                (error + roundingError).Store(errors + i);
            }
        }
    }

    /// <summary>
    /// A vector rounded to signed bytes, which gives -2 times its dot product with each code's grid vector.
    /// </summary>
    private sealed class ByteQuery(CodeLayout layout)
    {
        private readonly sbyte[] _values = new sbyte[layout.Length];
        private readonly int[] _wide = new int[layout.Length];
        private float _factor;
        private float _constant;

        /// <summary>Rounds a vector, and writes what the rounding left out.</summary>
        public void Set(ReadOnlySpan<float> vector, Span<float> rest)
        {
            float unit = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude(vector)), 1e-10f) / sbyte.MaxValue;
            var source = MemoryMarshal.Cast<float, Vector<float>>(vector);
            var left = MemoryMarshal.Cast<float, Vector<float>>(rest);
            var wide = MemoryMarshal.Cast<int, Vector<int>>(_wide.AsSpan());
            Vector<int> sum = default;
            for (int i = 0; i < source.Length; i++)
            {
                Vector<float> rounded = Vector.Round(source[i] * (1 / unit));
                left[i] = source[i] - (rounded * unit);
                sum += wide[i] = Vector.ConvertToInt32Native(rounded);
            }

            var values = MemoryMarshal.Cast<sbyte, Vector<sbyte>>(_values.AsSpan());
            for (int i = 0; i < values.Length; i++)
            {
                var four = wide.Slice(4 * i, 4);
                values[i] = Vector.Narrow(Vector.Narrow(four[0], four[1]), Vector.Narrow(four[2], four[3]));
            }

            _factor = -2 * unit;
            _constant = 2 * unit * layout.MiddleLevel * Vector.Sum(sum);
        }

        /// <summary>The count is a multiple of the kernel's group, and at most a chunk.</summary>
        [SkipLocalsInit]
        public void Products(byte** addresses, int count, float* products, ReadOnlySpan<nint> upcoming, bool accumulate)
        {
            int* dots = stackalloc int[Chunk];
            fixed (sbyte* values = _values)
            {
                CodeKernels.Dots(layout, values, addresses, count, dots, upcoming);
            }

            for (int i = 0; i < count; i += Vector<float>.Count)
            {
                var product = (Vector.ConvertToSingle(Vector.Load(dots + i)) * _factor) + new Vector<float>(_constant);
                (accumulate ? product + Vector.Load(products + i) : product).Store(products + i);
            }
        }
    }
}
