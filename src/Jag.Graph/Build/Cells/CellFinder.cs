using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Jag.Primitives;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>
/// Finds the centre nearest to a sketch. It can climb from centre to nearer centre along each one's
/// nearest others, which is quick, but goes astray among embeddings of many dimensions. Or it tries every centre that
/// passes a <see cref="CentreScreen"/>. Safe for any number of threads.
/// </summary>
internal sealed class CellFinder
{
    public const int Neighbours = 128;

    /// <summary>How many sketches it takes to tell whether climbing will do.</summary>
    public const int TrialRows = 512;

    private const int Starts = 256;

    /// <summary>A centre is taken to be no more than this many standard errors nearer than its code says.</summary>
    private const float ScreenMargin = 2.5f;

    /// <summary>So many centres find their neighbours together, as a product of two matrices.</summary>
    private const int BlockRows = 32;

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
    private readonly Lazy<CentreScreen> _screen;

    public CellFinder(short[] centres, int length, BuildRun run)
    {
        (_centres, _length) = (centres, length);
        int count = centres.Length / length;
        _squaredLengths = [.. Enumerable.Range(0, count).Select(cell => Sketch.SquaredLength(Centre(cell)))];
        _starts = new SplitMix(0).Sample(count, Starts);
        _screen = new(() => new CentreScreen(centres, length));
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
        // So few centres are all tried at the start of a climb.
        if (_neighbours.Length == 0)
        {
            return true;
        }

        var scratch = new CentreScreen.Scratch(_length);
        double climbed = 0, least = 0;
        for (; !sample.IsEmpty; sample = sample[_length..])
        {
            climbed += Climb(sample[.._length], hint: -1).SquaredDistance;
            least += TryAll(sample[.._length], scratch).SquaredDistance;
        }

        return climbed <= (1 + MostExcess) * least;
    }

    /// <summary>Climbs from a centre that is known to be near; or, given -1, from the best of a sample.</summary>
    public Assignment Climb(ReadOnlySpan<short> sketch, int hint)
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

    /// <summary>Measures the centres with the best codes, and then all whose codes leave them a chance.</summary>
    public Assignment TryAll(ReadOnlySpan<short> sketch, CentreScreen.Scratch scratch)
    {
        (int Cell, int Score) best = (-1, int.MaxValue);
        Estimates scores = _screen.Value.Score(sketch, scratch);
        Improve(sketch, scores.Within(scores.RadiusOfBest(1, margin: 0), margin: 0), ref best);
        Improve(sketch, scores.Within(best.Score, ScreenMargin), ref best);
        return new Assignment(best.Cell, best.Score + Sketch.SquaredLength(sketch));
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

    [SkipLocalsInit]
    private void Improve(ReadOnlySpan<short> sketch, ReadOnlySpan<int> cells, ref (int Cell, int Score) best)
    {
        Span<int> dots = stackalloc int[Starts];
        for (; !cells.IsEmpty; cells = cells[Math.Min(Starts, cells.Length)..])
        {
            ReadOnlySpan<int> some = cells[..Math.Min(Starts, cells.Length)];
            Sketch.Dots(sketch, _centres, some, dots);
            for (int i = 0; i < some.Length; i++)
            {
                int score = _squaredLengths[some[i]] - (2 * dots[i]);
                if (score < best.Score)
                {
                    best = (some[i], score);
                }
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
