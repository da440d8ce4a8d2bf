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
        Assigner[] workers = run.Workers(() => new Assigner(vectors, space));
        bool climbs = finder.ClimbsWell([.. trial.SelectMany(row => workers[0].SketchOf(row).ToArray())]);
        for (int start = 0; start < vectors.Count; start += RowsPerEntry)
        {
            int count = Math.Min(RowsPerEntry, vectors.Count - start);
            if (checkpoint?.TryReplay(cellOfRow.Slice(start, count)) != true)
            {
                run.ForRange(workers, start, start + count, (worker, row) =>
                    cellOfRow[row] = (ushort)worker.Assign(finder, climbs, row).Cell);
                checkpoint?.Append<ushort>(cellOfRow.Slice(start, count));
            }

            run.Report("Assigning rows to cells", start + count, vectors.Count);
        }

        return new NodeOrder(vectors, centres, space.Length, cellOfRow.Span, run);
    }

    /// <summary>One thread's scratch.</summary>
    private sealed class Assigner(VectorSpool vectors, Space space)
    {
        private readonly float[] _point = new float[space.Length];
        private readonly short[] _sketch = new short[space.Length];
        private readonly CentreScreen.Scratch _scratch = new(space.Length);

        public ReadOnlySpan<short> SketchOf(int row)
        {
            space.MapRow(vectors[row], _point);
            Sketch.Round(_point, _sketch);
            return _sketch;
        }

        public Assignment Assign(CellFinder finder, bool climbs, int row) =>
            climbs ? finder.Climb(SketchOf(row), hint: -1) : finder.TryAll(SketchOf(row), _scratch);
    }
}
