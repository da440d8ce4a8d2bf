using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Jag.Vectors;

/// <summary>Estimates squared distances from one point to nodes, by their codes. Reused from point to point.</summary>
internal sealed unsafe class Estimator(CodeTable codes)
{
    /// <summary>Codes are prefetched this many ahead of the ones being scored.</summary>
    private const int Chunk = 64;

    private readonly float[] _rest = new float[codes.Layout.Length];
    private readonly ByteQuery _coarse = new(codes.Layout);
    private readonly ByteQuery _fine = new(codes.Layout);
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

    /// <summary>As <see cref="EstimateInMeasuredCells"/>, for any nodes.</summary>
    public void Estimate(ReadOnlySpan<int> nodes, Span<float> estimates, Span<float> errors)
    {
        Cells.MeasureCellsOf(nodes);
        EstimateInMeasuredCells(nodes, estimates, errors);
    }

    /// <summary>Gives each node's estimate and its standard error. <see cref="Cells"/> must know their cells.</summary>
    [SkipLocalsInit]
    public void EstimateInMeasuredCells(ReadOnlySpan<int> nodes, Span<float> estimates, Span<float> errors)
    {
        Count += nodes.Length;
        byte** current = stackalloc byte*[Chunk];
        byte** next = stackalloc byte*[Chunk];
        float* products = stackalloc float[Chunk];
        Locate(nodes, next);
        while (!nodes.IsEmpty)
        {
            byte** spare = current;
            current = next;
            next = spare;
            int count = Math.Min(Chunk, nodes.Length);
            nodes = nodes[count..];
            Locate(nodes, next);

            _coarse.Products(current, count, products, accumulate: false);
            if (_useFine)
            {
                _fine.Products(current, count, products, accumulate: true);
            }

            Finish(current, products, estimates[..count], errors[..count]);
            estimates = estimates[count..];
            errors = errors[count..];
        }
    }

    /// <summary>Finds and prefetches the codes of a chunk, and pads its addresses for the kernel.</summary>
    private void Locate(ReadOnlySpan<int> nodes, byte** addresses)
    {
        byte* start = codes.Section.Pointer;
        nint bytes = codes.Layout.Bytes;
        uint limit = (uint)codes.Count;
        nodes = nodes[..Math.Min(Chunk, nodes.Length)];
        for (int i = 0; i < nodes.Length; i++)
        {
            // The section's length was checked against the count, so a node below it has a whole code.
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)nodes[i], limit);
            byte* code = addresses[i] = start + (nodes[i] * bytes);
            if (Sse.IsSupported)
            {
                Sse.Prefetch0(code);
                Sse.Prefetch0(code + bytes - 1);
                for (nint line = 64; line < bytes; line += 64)
                {
                    Sse.Prefetch0(code + line);
                }
            }
        }

        for (int i = nodes.Length; i % CodeKernels.Group != 0; i++)
        {
            addresses[i] = addresses[0];
        }
    }

    private void Finish(byte** addresses, float* products, Span<float> estimates, Span<float> errors)
    {
        nint tailOffset = codes.Layout.LevelBytes;
        ReadOnlySpan<float> squared = Cells.Squared;
        ReadOnlySpan<float> roots = Cells.Roots;
        float roundingStep = Cells.RoundingStep, roundingError = Cells.RoundingError;
        for (int i = 0; i < estimates.Length; i++)
        {
            CodeTail tail = *(CodeTail*)(addresses[i] + tailOffset);
            int cell = tail.Cell;
            if (cell >= squared.Length)
            {
                ThrowUnknownCell(cell);
            }

            estimates[i] = squared[cell] + tail.Offset + (tail.Step * products[i]);
            errors[i] = ((tail.Step + roundingStep) * roots[cell] * CodeTable.ErrorPerStep) + roundingError;
        }
    }

    private void ThrowUnknownCell(int cell) => throw codes.Section.Damaged($"a code names the unknown cell {cell}");

    /// <summary>A vector rounded to signed bytes, which gives -2 times its dot product with each code's grid vector.</summary>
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

        /// <summary>Both buffers hold a whole chunk, so the count may be rounded up.</summary>
        [SkipLocalsInit]
        public void Products(byte** addresses, int count, float* products, bool accumulate)
        {
            int padded = (count + CodeKernels.Group - 1) & -CodeKernels.Group;
            int* dots = stackalloc int[Chunk];
            fixed (sbyte* values = _values)
            {
                CodeKernels.Dots(layout, values, addresses, padded, dots);
            }

            for (int i = 0; i < padded; i += Vector<float>.Count)
            {
                var product = (Vector.ConvertToSingle(Vector.Load(dots + i)) * _factor) + new Vector<float>(_constant);
                (accumulate ? product + Vector.Load(products + i) : product).Store(products + i);
            }
        }
    }
}
