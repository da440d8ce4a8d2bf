using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>Writes the code of every node, and the cells.</summary>
internal static class CodeWriter
{
    private const int BatchBytes = 2 << 20;

    public static void Write(IndexFileWriter writer, NodeOrder nodes, Space space, CodeLayout layout, BuildRun run)
    {
        int batch = Math.Min(nodes.Count, BatchBytes / layout.Bytes);
        byte[] codes = new byte[batch * layout.Bytes];
        var residuals = new (int Cell, float SquaredLength)[batch];
        double[] sums = new double[nodes.Starts.Length - 1];
        var workers = run.Workers(() => (Point: new float[space.Length], Encoder: new CodeEncoder(layout)));
        using (SectionWriter section = writer.Begin(CodeTable.SectionName, SectionUse.Hot))
        {
            for (int start = 0; start < nodes.Count; start += batch)
            {
                int count = Math.Min(batch, nodes.Count - start);
                run.ForRange(workers, 0, count, (worker, i) =>
                {
                    int found = Array.BinarySearch(nodes.Starts, start + i);
                    int cell = found >= 0 ? found : ~found - 1;
                    space.MapRow(nodes.Vectors[start + i], worker.Point);
                    ReadOnlySpan<short> centre = nodes.Centres.AsSpan(cell * space.Length, space.Length);
                    Span<byte> code = codes.AsSpan(i * layout.Bytes, layout.Bytes);
                    residuals[i] = (cell, worker.Encoder.Encode(worker.Point, centre, cell, code));
                });
                section.Write(codes, 0, count * layout.Bytes);
                foreach ((int cell, float squaredLength) in residuals.AsSpan(0, count))
                {
                    sums[cell] += squaredLength;
                }

                run.Report("Encoding vectors", start + count, nodes.Count);
            }
        }

        float[] spreads = [.. sums.Select((sum, cell) => (float)(sum / (nodes.Starts[cell + 1] - nodes.Starts[cell])))];
        CellTable.Write(writer, space.Length, nodes.Centres, nodes.Starts, spreads);
    }
}
