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
                for (int i = count; i < padded; i++)
                {
                    current[i] = current[0];
                }

                AddProducts(_coarse, current, padded, products + first, next, upcoming);
                if (_usesFine)
                {
                    AddProducts(_fine!, current, padded, products + first, next, upcoming: 0);
                }

                Finish(current, padded, toCentres, centreError, products + first, distances + first, errors + first);
            }
        }
    }

    /// <summary>Finds the codes of a batch of nodes, and returns their number.</summary>
    private int Locate(ReadOnlySpan<int> nodes, byte** addresses)
    {
        byte* start = stage.Section.Pointer;
        nint bytes = stage.Layout.Bytes;
        uint limit = (uint)stage.Count;
        nodes = nodes[..Math.Min(Batch, nodes.Length)];
        for (int i = 0; i < nodes.Length; i++)
        {
            // The section's length was checked against the count, so a node below it has a whole code.
            uint node = (uint)nodes[i];
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(node, limit);
            addresses[i] = start + (node * bytes);
        }

        return nodes.Length;
    }

    [SkipLocalsInit]
    private void AddProducts(QueryTables tables, byte** codes, int count, float* products, byte** next, int upcoming)
    {
        ushort* sums = stackalloc ushort[Batch];
        int chunks = stage.Layout.Chunks;
        fixed (byte* entries = tables.Entries)
        {
            for (int chunk = 0; chunk < chunks; chunk += CodeKernels.MaxChunks)
            {
                (int, int) part = (chunk, Math.Min(chunks, chunk + CodeKernels.MaxChunks));
                for (int i = 0; i < count; i += CodeKernels.Group)
                {
                    int ahead = chunk == 0 ? Math.Clamp(upcoming - i, 0, CodeKernels.Group) : 0;
                    CodeKernels.Sums(entries, part, codes + i, sums + i, new(next + i, ahead, stage.Layout.Bytes));
                }

                Vector<float> unit = new(tables.Unit), constant = new(chunk == 0 ? tables.Constant : 0);
                for (int i = 0; i < count; i += Vector<ushort>.Count)
                {
                    Vector.Widen(Vector.Load(sums + i), out Vector<uint> low, out Vector<uint> high);
                    Add(Vector.ConvertToSingle(Vector.AsVectorInt32(low)), products + i);
                    Add(Vector.ConvertToSingle(Vector.AsVectorInt32(high)), products + i + Vector<float>.Count);
                }

                [MethodImpl(MethodImplOptions.AggressiveInlining)]
                void Add(Vector<float> sum, float* product) =>
                    (Vector.Load(product) + Vector.MultiplyAddEstimate(sum, unit, constant)).Store(product);
            }
        }
    }

    /// <summary>Applies each code's <see cref="CodeTail"/>.</summary>
    [SkipLocalsInit]
    private void Finish(
        byte** codes,
        int count,
        ReadOnlySpan<float> byCell,
        float centreError,
        float* products,
        float* distances,
        float* errors)
    {
        ulong* tails = stackalloc ulong[Batch];
        float* toCentres = stackalloc float[Batch];
        nint tailOffset = stage.Layout.LevelBytes;

        // A damaged code gives a wrong estimate, which verify finds, but never a read outside the table.
        fixed (float* squared = byCell)
        {
            ulong cellMask = (ulong)byCell.Length - 1;
            for (nint i = 0; i < count; i++)
            {
                ulong tail = tails[i] = *(ulong*)(codes[i] + tailOffset);
                toCentres[i] = squared[(tail >> 32) & cellMask];
            }
        }

        var stepBits = new Vector<uint>(0xFFFF0000);
        Vector<float> roundingStep = new(cells.RoundingStep), roundingError = new(cells.RoundingError);
        Vector<float> codeVariance = new(CodeTable.ErrorPerStep * CodeTable.ErrorPerStep);
        Vector<float> tableVariance = new(4 * ProductError * ProductError);
        Vector<float> centreVariance = new(centreError * centreError);
        for (int i = 0; i < count; i += Vector<float>.Count)
        {
            Vector<ulong> low = Vector.Load(tails + i), high = Vector.Load(tails + i + Vector<ulong>.Count);
            Vector<float> offset = Vector.AsVectorSingle(Vector.Narrow(low, high));
            Vector<float> step = Vector.AsVectorSingle(Vector.Narrow(low >>> 32, high >>> 32) & stepBits);
            Vector<float> toCentre = Vector.Load(toCentres + i);
            (toCentre + offset - ((step + step) * Vector.Load(products + i))).Store(distances + i);
            var errorPerStep = Vector.SquareRoot(Vector.MultiplyAddEstimate(toCentre, codeVariance, tableVariance));
            var error = Vector.MultiplyAddEstimate(step + roundingStep, errorPerStep, roundingError);
            (centreError == 0 ? error : Vector.SquareRoot((error * error) + centreVariance)).Store(errors + i);
        }
    }
}
