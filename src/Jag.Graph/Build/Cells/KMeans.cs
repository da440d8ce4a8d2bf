using System.Numerics.Tensors;
using Jag.Primitives;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>Lloyd's algorithm on the sketches of a sample of the rows.</summary>
internal sealed class KMeans
{
    /// <summary>
    /// Rows climb from their last cell, but in one of so many rounds those gone astray are brought back.
    /// </summary>
    private const int RoundsPerCheck = 3;

    /// <summary>A centre is spared for a split if it has less than this share of the mean number of rows.</summary>
    private const double Idle = 0.25;

    /// <summary>
    /// Or if it has less than the mean, and the squared distances in some cell add up to this many means.
    /// </summary>
    private const double Strained = 3;

    /// <summary>The halves of a split start this share of one row's residual away from the old centre.</summary>
    private const float Parting = 0.1f;

    private const string Stage = "Finding cells";

    private readonly short[] _centres;
    private readonly int _length;
    private readonly ScratchArray<short> _sample;
    private readonly Assignment[] _assigned;
    private readonly int[] _sizes;
    private readonly float[] _point;

    private KMeans(short[] centres, int length, ScratchArray<short> sample, int rows)
    {
        (_centres, _length, _sample) = (centres, length, sample);
        _assigned = [.. Enumerable.Repeat(Assignment.None, rows)];
        _sizes = new int[centres.Length / length];
        _point = new float[length];
    }

    /// <summary>Fills in the centres, of which there are no more than rows.</summary>
    public static void Train(VectorSpool vectors, Space space, short[] centres, BuildRun run)
    {
        int length = space.Length, cells = centres.Length / length;
        var random = new SplitMix((uint)run.Options.Seed + 1UL);
        Effort effort = run.Options.Grade == BuildGrade.Graph ? Effort.Full : Effort.Light;
        int[] rows = random.Sample(vectors.Count, cells * effort.RowsPerCell);

        // The rows are read in order and stored shuffled, so that any stretch of the sample is a random one.
        int[] places = [.. Enumerable.Range(0, rows.Length)];
        random.Shuffle(places);
        using var sample = ScratchArray<short>.Create(run.Folder, (long)rows.Length * length);
        run.ForRange(run.Workers(() => new float[length]), 0, rows.Length, (point, i) =>
        {
            space.MapRow(vectors[rows[i]], point);
            Sketch.Round(point, sample.Slice((long)places[i] * length, length));
        });

        sample.Slice(0, centres.Length).CopyTo(centres);
        new KMeans(centres, length, sample, rows.Length).Run(effort, run);
    }

    private void Run(Effort effort, BuildRun run)
    {
        CentreScreen.Scratch[] workers = run.Workers(() => new CentreScreen.Scratch(_length));
        float[] sums = new float[_centres.Length];
        int trialRows = Math.Min(CellFinder.TrialRows, _assigned.Length);
        for (int round = 0; round < effort.Rounds; round++)
        {
            run.Report(Stage, round, effort.Rounds);
            var finder = new CellFinder(_centres, _length, run);
            bool climbs =
                round % RoundsPerCheck != 0 || finder.ClimbsWell(Sketches(_assigned.Length - trialRows, trialRows));
            run.ForRange(workers, 0, _assigned.Length, (scratch, row) => _assigned[row] = climbs
                ? finder.Climb(Sketches(row, 1), _assigned[row].Cell)
                : finder.TryAll(Sketches(row, 1), scratch));
            MoveCentres(sums);
            if (round < effort.SplittingRounds)
            {
                SplitCells();
            }
        }

        run.Report(Stage, effort.Rounds, effort.Rounds);
    }

    private Span<short> Sketches(int first, int count) => _sample.Slice((long)first * _length, count * _length);

    private Span<short> Centre(int cell) => _centres.AsSpan(cell * _length, _length);

    private void MoveCentres(float[] sums)
    {
        Array.Clear(sums);
        Array.Clear(_sizes);
        for (int i = 0; i < _assigned.Length; i++)
        {
            Span<float> sum = sums.AsSpan(_assigned[i].Cell * _length, _length);
            Sketch.Widen(Sketches(i, 1), _point);
            TensorPrimitives.Add(sum, _point, sum);
            _sizes[_assigned[i].Cell]++;
        }

        foreach (int cell in Enumerable.Range(0, _sizes.Length).Where(cell => _sizes[cell] > 0))
        {
            TensorPrimitives.Divide(sums.AsSpan(cell * _length, _length), _sizes[cell], _point);
            Sketch.Round(_point, Centre(cell));
        }
    }

    /// <summary>
    /// Moves the centres with the fewest rows to halve the cells that serve theirs worst. Lloyd's steps alone leave two
    /// far clusters in one cell, and in many dimensions a centre that starts on a row may never gain a second.
    /// </summary>
    private void SplitCells()
    {
        double[] strain = new double[_sizes.Length];
        int[] memberOf = new int[_sizes.Length];
        for (int i = 0; i < _assigned.Length; i++)
        {
            strain[_assigned[i].Cell] += _assigned[i].SquaredDistance;
            memberOf[_assigned[i].Cell] = i;
        }

        double meanSize = (double)_assigned.Length / _sizes.Length, meanStrain = strain.Sum() / _sizes.Length;
        int[] cells = [.. Enumerable.Range(0, _sizes.Length)];
        bool[] moved = new bool[cells.Length];
        foreach ((int spare, int worst) in cells.OrderBy(cell => _sizes[cell])
            .Zip(cells.Where(cell => _sizes[cell] >= meanSize).OrderByDescending(cell => strain[cell])))
        {
            if (_sizes[spare] >= meanSize * (strain[worst] > Strained * meanStrain ? 1 : Idle))
            {
                break;
            }

            Split(Centre(worst), Centre(spare), Sketches(memberOf[worst], 1));
            moved[spare] = true;
        }

        foreach (ref Assignment assignment in _assigned.AsSpan())
        {
            assignment = moved[assignment.Cell] ? Assignment.None : assignment;
        }
    }

    private void Split(Span<short> centre, Span<short> spare, ReadOnlySpan<short> member)
    {
        Shift(centre, member, Parting, spare);
        Shift(centre, member, -Parting, centre);
    }

    private void Shift(ReadOnlySpan<short> from, ReadOnlySpan<short> towards, float share, Span<short> shifted)
    {
        for (int i = 0; i < _length; i++)
        {
            _point[i] = float.Lerp(from[i], towards[i], share);
        }

        Sketch.Round(_point, shifted);
    }

    /// <summary>Only the first rounds split cells, so that the centres then settle.</summary>
    private sealed record Effort(int RowsPerCell, int Rounds, int SplittingRounds)
    {
        public static Effort Full { get; } = new(96, 10, 7);

        /// <summary>For a segment that a merge will soon replace.</summary>
        public static Effort Light { get; } = new(24, 3, 2);
    }
}
