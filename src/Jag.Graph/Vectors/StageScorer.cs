using System.Numerics;
using System.Runtime.CompilerServices;

namespace Jag.Vectors;

/// <summary>Scores nodes by one stage of their codes, for one point at a time.</summary>
internal sealed unsafe class StageScorer(CodeStage stage, CellDistances cells)
{
    /// <summary>Codes are scored this many at a time, while the next as many are prefetched.</summary>
    private const int Batch = CodeKernels.MaxGroup;

    private readonly float[] _weights = new float[stage.Layout.LevelBytes * 8];
    private readonly QueryTables _coarse = new(stage.Layout);
    private readonly nint _levelBytes = stage.Layout.LevelBytes;
    private QueryTables? _fine;
    private bool _usesFine;

    /// <summary>
    /// The standard error that rounding the point adds to a product, that of an earlier stage included.
    /// </summary>
    public float ProductError { get; private set; }

    /// <param name="point">The point.</param>
    /// <param name="tolerance">
    /// The product error to keep within. Where cells are tiny beside the point's length, that takes a second set of
    /// tables, for what the first has rounded away.
    /// </param>
    /// <param name="earlierError">The error of the products that this stage adds to.</param>
    public void Set(ReadOnlySpan<float> point, float tolerance, float earlierError = 0)
    {
        QueryTables.Weigh(stage.Layout, point, _weights);
        _coarse.Set(_weights);
        _usesFine = _coarse.Error > tolerance;
        if (_usesFine)
        {
            (_fine ??= new QueryTables(stage.Layout)).Set(_weights);
        }

        ProductError = float.Hypot(_usesFine ? _fine!.Error : _coarse.Error, earlierError);
    }

    /// <summary>Starts loading the codes of the first few of some nodes.</summary>
    public void Prefetch(ReadOnlySpan<int> nodes)
    {
        byte* start = stage.Section.Pointer;
        nint bytes = stage.Layout.Bytes;
        foreach (int node in nodes[..Math.Min(Batch, nodes.Length)])
        {
            CodeKernels.Prefetch(start + (Math.Min((uint)node, (uint)stage.Count - 1) * bytes), bytes);
        }
    }

    /// <summary>Adds this stage's products to those that the estimates hold, and then makes the estimates.</summary>
    /// <param name="nodes">The nodes.</param>
    /// <param name="toCentres">The point's squared distance from each cell, padded to a power of two.</param>
    /// <param name="centreError">The standard error of those.</param>
    /// <param name="estimates">Receives the estimates.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(ReadOnlySpan<int> nodes, ReadOnlySpan<float> toCentres, float centreError, Estimates estimates)
    {
        byte** addresses = stackalloc byte*[2 * Batch];
        Prefetch(nodes);
        Locate(nodes, addresses);
        fixed (float* products = estimates.Products, distances = estimates.Distances, errors = estimates.Errors)
        {
            for (int first = 0; first < nodes.Length; first += Batch)
            {
                byte** current = addresses + (first & Batch), next = addresses + (~first & Batch);
                int upcoming = Locate(nodes[Math.Min(first + Batch, nodes.Length)..], next);
                int count = Math.Min(Batch, nodes.Length - first);
                int padded = (count + CodeKernels.Group - 1) & -CodeKernels.Group;
                _coarse.AddProducts(current, padded, products + first, new(next, upcoming, stage.Layout.Bytes));
                if (_usesFine)
                {
                    _fine!.AddProducts(current, padded, products + first, next: default);
                }

                Finish(current, count, toCentres, centreError, products + first, distances + first, errors + first);
            }
        }
    }

    /// <summary>Adds this stage's products for the codes of an interleaved block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProducts(byte* block, float* products)
    {
        _coarse.AddProducts(block, products);
        if (_usesFine)
        {
            _fine!.AddProducts(block, products);
        }
    }

    /// <summary>Finds the codes of up to a batch of nodes, and returns their number. The first pads them.</summary>
    [SkipLocalsInit]
    private int Locate(ReadOnlySpan<int> nodes, byte** addresses)
    {
        if (nodes.Length is > 0 and < Batch)
        {
            Span<int> whole = stackalloc int[Batch];
            whole.Fill(nodes[0]);
            nodes.CopyTo(whole);
            stage.Locate(whole, addresses);
        }
        else if (!nodes.IsEmpty)
        {
            stage.Locate(nodes[..Batch], addresses);
        }

        return Math.Min(Batch, nodes.Length);
    }

    /// <summary>Applies each code's <see cref="CodeTail"/>.</summary>
    [SkipLocalsInit]
    private void Finish(
        byte** codes,
        nint count,
        ReadOnlySpan<float> byCell,
        float centreError,
        float* products,
        float* distances,
        float* errors)
    {
        var stepBits = new Vector<uint>(0xFFFF0000);
        Vector<float> roundingStep = new(cells.RoundingStep), roundingError = new(cells.RoundingError);
        Vector<float> codeVariance = new(CodeTable.ErrorPerStep * CodeTable.ErrorPerStep);
        Vector<float> tableVariance = new(4 * ProductError * ProductError);
        Vector<float> centreVariance = new(centreError * centreError);
        bool areCentresExact = centreError == 0;
        ulong* tails = stackalloc ulong[Batch];
        float* toCentres = stackalloc float[Batch];
        nint tailOffset = _levelBytes;

        // A damaged code gives a wrong estimate, which verify finds, but never a read outside the table.
        fixed (float* squared = byCell)
        {
            ulong cellMask = (ulong)byCell.Length - 1;
            for (nint i = 0, end = (count + Vector<float>.Count - 1) & -Vector<float>.Count; i < end; i += 4)
            {
                ReadTail(codes + i, 0, tailOffset, squared, cellMask, tails + i, toCentres + i);
                ReadTail(codes + i, 1, tailOffset, squared, cellMask, tails + i, toCentres + i);
                ReadTail(codes + i, 2, tailOffset, squared, cellMask, tails + i, toCentres + i);
                ReadTail(codes + i, 3, tailOffset, squared, cellMask, tails + i, toCentres + i);
            }
        }

        for (nint i = 0; i < count; i += Vector<float>.Count)
        {
            Vector<ulong> low = Vector.Load(tails + i), high = Vector.Load(tails + i + Vector<ulong>.Count);
            Vector<float> offset = Vector.AsVectorSingle(Vector.Narrow(low, high));
            Vector<float> step = Vector.AsVectorSingle(Vector.Narrow(low >>> 32, high >>> 32) & stepBits);
            Vector<float> toCentre = Vector.Load(toCentres + i);
            CodeTail.Estimate(toCentre, offset, step, Vector.Load(products + i)).Store(distances + i);
            var errorPerStep = Vector.SquareRoot(Vector.MultiplyAddEstimate(toCentre, codeVariance, tableVariance));
            var error = Vector.MultiplyAddEstimate(step + roundingStep, errorPerStep, roundingError);
            (areCentresExact ? error : Vector.SquareRoot((error * error) + centreVariance)).Store(errors + i);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void ReadTail(byte** codes, nint i, nint at, float* squared, ulong mask, ulong* tails, float* toCentres)
        {
            ulong tail = tails[i] = *(ulong*)(codes[i] + at);
            toCentres[i] = squared[(tail >> 32) & mask];
        }
    }
}
