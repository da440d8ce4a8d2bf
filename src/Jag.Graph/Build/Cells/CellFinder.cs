using System.Numerics.Tensors;
using Jag.Primitives;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>
/// Finds the centre nearest to each of a block of sketches. It can climb from centre to nearer centre along each one's
/// nearest others, which is quick, but goes astray among embeddings of many dimensions. Or it tries every centre, as a
/// product of two matrices. Safe for any number of threads.
/// </summary>
internal sealed class CellFinder
{
    public const int Neighbours = 128;

    /// <summary>The most sketches in a block.</summary>
    public const int BlockRows = 32;

    /// <summary>How many sketches it takes to tell whether climbing will do.</summary>
    public const int TrialRows = 512;

    private const int Starts = 256;

    /// <summary>So many bytes of centres stay in the first-level cache while a block's sketches pass by.</summary>
    private const int CentreBlockBytes = 16 << 10;

    /// <summary>
    /// Climbing will do if it adds no more than this share to the squared distances from the centres.
    /// </summary>
    private const double MostExcess = 0.006;

    private readonly short[] _centres;
    private readonly int _length;
    private readonly int[] _squaredLengths;
    private readonly int[] _starts;
    private readonly int[] _neighbours = [];

    public CellFinder(short[] centres, int length, BuildRun run)
    {
        (_centres, _length) = (centres, length);
        int count = centres.Length / length;
        _squaredLengths = [.. Enumerable.Range(0, count).Select(cell => Sketch.SquaredLength(Centre(cell)))];
        _starts = new SplitMix(0).Sample(count, Starts);
        if (count > Starts)
        {
            _neighbours = new int[count * Neighbours];
            var workers = run.Workers(() => (new Buffer<int>(), new KeyOrder()));
            run.ForEach(workers, (count + BlockRows - 1) / BlockRows, FindNeighbours);
        }
    }

    private int Count => _squaredLengths.Length;

    /// <summary>Whether climbing without a hint comes near enough to the truth, on a sample of sketches.</summary>
    public bool ClimbsWell(ReadOnlySpan<short> sample)
    {
        if (_neighbours.Length == 0)
        {
            return false;
        }

        var scratch = new Buffer<int>();
        var exact = new Assignment[sample.Length / _length];
        double climbed = 0;
        for (int i = 0; i < exact.Length; i++)
        {
            climbed += Climb(sample.Slice(i * _length, _length), hint: -1).SquaredDistance;
        }

        for (int i = 0; i < exact.Length; i += BlockRows)
        {
            int rows = Math.Min(BlockRows, exact.Length - i);
            Find(sample.Slice(i * _length, rows * _length), exact.AsSpan(i, rows), climbs: false, scratch);
        }

        return climbed <= (1 + MostExcess) * exact.Sum(assignment => (double)assignment.SquaredDistance);
    }

    /// <param name="sketches">A block of sketches, end to end.</param>
    /// <param name="found">For each, a centre that is known to be near, or -1. It receives the nearest.</param>
    /// <param name="climbs">Whether to climb.</param>
    /// <param name="scratch">The thread's scratch.</param>
    public void Find(ReadOnlySpan<short> sketches, Span<Assignment> found, bool climbs, Buffer<int> scratch)
    {
        Span<int> scores = climbs ? [] : ScoreAll(sketches, scratch);
        for (int i = 0; i < found.Length; i++)
        {
            ReadOnlySpan<short> sketch = sketches.Slice(i * _length, _length);
            if (climbs)
            {
                found[i] = Climb(sketch, found[i].Cell);
                continue;
            }

            Span<int> own = scores.Slice(i * Count, Count);
            int least = TensorPrimitives.Min<int>(own);
            found[i] = new Assignment(own.IndexOf(least), least + Sketch.SquaredLength(sketch));
        }
    }

    private ReadOnlySpan<short> Centre(int cell) => _centres.AsSpan(cell * _length, _length);

    /// <summary>For each sketch and centre, the squared distance, but for the sketch's own squared length.</summary>
    private Span<int> ScoreAll(ReadOnlySpan<short> sketches, Buffer<int> scratch)
    {
        int rows = sketches.Length / _length;
        int centresInCache = CentreBlockBytes / sizeof(short) / _length;
        int block = Math.Max(4, centresInCache / 4 * 4);
        Span<int> scores = scratch.Take(rows * Count);
        for (int first = 0; first < Count; first += block)
        {
            int centres = Math.Min(block, Count - first);
            for (int row = 0; row < rows; row++)
            {
                Span<int> dots = scores.Slice((row * Count) + first, centres);
                Sketch.Dots(sketches.Slice(row * _length, _length), _centres.AsSpan(first * _length), dots);
            }
        }

        for (int row = 0; row < rows; row++)
        {
            Span<int> own = scores.Slice(row * Count, Count);
            TensorPrimitives.MultiplyAdd(own, -2, _squaredLengths, own);
        }

        return scores;
    }

    private Assignment Climb(ReadOnlySpan<short> sketch, int hint)
    {
        (int Cell, int Score) best = (-1, int.MaxValue);
        Improve(sketch, hint < 0 || _neighbours.Length == 0 ? _starts : [hint], ref best);
        for (int from = -1; from != best.Cell && _neighbours.Length > 0;)
        {
            from = best.Cell;
            Improve(sketch, _neighbours.AsSpan(from * Neighbours, Neighbours), ref best);
        }

        return new Assignment(best.Cell, best.Score + Sketch.SquaredLength(sketch));
    }

    private void Improve(ReadOnlySpan<short> sketch, ReadOnlySpan<int> cells, ref (int Cell, int Score) best)
    {
        Span<int> dots = stackalloc int[cells.Length];
        Sketch.Dots(sketch, _centres, cells, dots);
        for (int i = 0; i < cells.Length; i++)
        {
            int score = _squaredLengths[cells[i]] - (2 * dots[i]);
            if (score < best.Score)
            {
                best = (cells[i], score);
            }
        }
    }

    private void FindNeighbours((Buffer<int> Scores, KeyOrder Order) scratch, int block)
    {
        int first = block * BlockRows, rows = Math.Min(BlockRows, Count - first);
        Span<int> scores = ScoreAll(_centres.AsSpan(first * _length, rows * _length), scratch.Scores);
        for (int cell = first; cell < first + rows; cell++)
        {
            Span<int> own = scores.Slice((cell - first) * Count, Count);
            TensorPrimitives.Add(own, _squaredLengths[cell], own);
            TensorPrimitives.ConvertChecked<int, float>(own, scratch.Order.Reset(Count));
            ReadOnlySpan<Keyed> nearest = scratch.Order.Take(Neighbours);
            for (int i = 0; i < Neighbours; i++)
            {
                _neighbours[(cell * Neighbours) + i] = nearest[i].Position;
            }
        }
    }
}

/// <summary>A sketch's cell, and how far it is from the centre.</summary>
internal readonly record struct Assignment(int Cell, int SquaredDistance)
{
    public static Assignment None => new(-1, 0);
}
