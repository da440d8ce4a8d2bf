using Jag.Primitives;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>Finds the cells, and the cell of every row.</summary>
internal static class CellBuilder
{
    private const int RowsPerEntry = 1 << 18;

    /// <summary>
    /// A search ranks every cell and then scans a few, and the two costs balance near the square root.
    /// </summary>
    public static int CellsFor(long rows) =>
        (int)Math.Min(Math.Min(Math.Ceiling(rows / 32.0), 3 * Math.Sqrt(rows)), CellTable.MaxCells);

    /// <summary>Keeps the rows in their order, as one cell around the space's origin.</summary>
    public static NodeOrder OneCell(VectorSpool vectors, Space space, BuildRun run) =>
        new(vectors, new short[space.Length], space.Length, new ushort[vectors.Count], run);

    public static NodeOrder Run(VectorSpool vectors, Space space, Checkpoint? checkpoint, BuildRun run)
    {
        short[] centres = new short[CellsFor(vectors.Count) * space.Length];
        if (checkpoint?.TryReplay<short>(centres) != true)
        {
            KMeans.Train(vectors, space, centres, run);
            checkpoint?.Append<short>(centres);
        }

        using var cellOfRow = ScratchArray<ushort>.Create(run.Folder, vectors.Count);
        var finder = new CellFinder(centres, space.Length, run);
        int[] trial = new SplitMix(0).Sample(vectors.Count, CellFinder.TrialRows);
        bool climbs = finder.ClimbsWell(new Assigner(vectors, space, trial.Length).Sketches(trial));
        Assigner[] workers = run.Workers(() => new Assigner(vectors, space, CellFinder.BlockRows));
        for (int start = 0; start < vectors.Count; start += RowsPerEntry)
        {
            int count = Math.Min(RowsPerEntry, vectors.Count - start);
            if (checkpoint?.TryReplay(cellOfRow.Slice(start, count)) != true)
            {
                run.ForEach(workers, (count + CellFinder.BlockRows - 1) / CellFinder.BlockRows, (worker, block) =>
                {
                    int first = start + (block * CellFinder.BlockRows);
                    int rows = Math.Min(CellFinder.BlockRows, start + count - first);
                    worker.Assign(finder, climbs, first, cellOfRow.Slice(first, rows));
                });
                checkpoint?.Append<ushort>(cellOfRow.Slice(start, count));
            }

            run.Report("Assigning rows to cells", start + count, vectors.Count);
        }

        return new NodeOrder(vectors, centres, space.Length, cellOfRow.Span, run);
    }

    /// <summary>One thread's scratch for so many rows.</summary>
    private sealed class Assigner(VectorSpool vectors, Space space, int capacity)
    {
        private readonly float[] _point = new float[space.Length];
        private readonly short[] _sketches = new short[capacity * space.Length];
        private readonly Buffer<int> _scores = new();

        public ReadOnlySpan<short> Sketches(ReadOnlySpan<int> rows)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                space.MapRow(vectors[rows[i]], _point);
                Sketch.Round(_point, _sketches.AsSpan(i * space.Length, space.Length));
            }

            return _sketches.AsSpan(0, rows.Length * space.Length);
        }

        public void Assign(CellFinder finder, bool climbs, int first, Span<ushort> cells)
        {
            Span<int> rows = stackalloc int[cells.Length];
            Span<Assignment> found = stackalloc Assignment[cells.Length];
            for (int i = 0; i < rows.Length; i++)
            {
                (rows[i], found[i]) = (first + i, Assignment.None);
            }

            finder.Find(Sketches(rows), found, climbs, _scores);
            for (int i = 0; i < cells.Length; i++)
            {
                cells[i] = (ushort)found[i].Cell;
            }
        }
    }
}
