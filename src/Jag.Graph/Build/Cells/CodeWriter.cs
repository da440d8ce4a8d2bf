using System.Numerics.Tensors;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>Writes the code of every node, and the cells; and where there are many, the same for the centres.</summary>
internal sealed class CodeWriter(IndexFileWriter writer, CodeChoice choice, BuildRun run)
{
    private const int BatchBytes = 2 << 20;

    /// <summary>Smaller centres stay in the processor's cache, and are ranked as quickly without codes.</summary>
    private const int LeastCodedCentreBytes = 1 << 20;

    /// <summary>With two stages the codes of centres pay sooner, as most centres then need never be read.</summary>
    private const int LeastTwoStageCentreBytes = 1 << 18;

    /// <summary>Cells that follow one another lie close together, and this many share a centre of centres.</summary>
    private const int CellsPerGroup = 64;

    private delegate void PointWriter(int number, Span<float> point);

    public void Write(NodeOrder nodes, Space space)
    {
        PointWriter pointOf = (node, point) => space.MapRow(nodes.Vectors[node], point);
        WriteFirstStage("", nodes.Starts, nodes.Centres, pointOf);
        if (choice.Second is { } second)
        {
            Write(CodeTable.SecondSectionName, choice.Bits, second, nodes.Starts, nodes.Centres, pointOf);
        }

        int leastBytes = choice.Second is null ? LeastCodedCentreBytes : LeastTwoStageCentreBytes;
        if (nodes.Centres.Length * sizeof(short) >= leastBytes)
        {
            WriteCentreCodes(nodes.Centres);
        }
    }

    private void WriteCentreCodes(short[] centres)
    {
        int length = choice.First.Length, cells = centres.Length / length;
        int[] starts = [.. Enumerable.Range(0, cells).Where(cell => cell % CellsPerGroup == 0), cells];
        short[] means = new short[(starts.Length - 1) * length];
        float[] centre = new float[length], mean = new float[length];
        for (int group = 0; group + 1 < starts.Length; group++)
        {
            Array.Clear(mean);
            for (int cell = starts[group]; cell < starts[group + 1]; cell++)
            {
                CentreOf(cell, centre);
                TensorPrimitives.MultiplyAdd(centre, 1f / (starts[group + 1] - starts[group]), mean, mean);
            }

            Sketch.Round(mean, means.AsSpan(group * length, length));
        }

        WriteFirstStage(CodeTable.CentrePrefix, starts, means, CentreOf);

        void CentreOf(int cell, Span<float> point) => Sketch.Widen(centres.AsSpan(cell * length, length), point);
    }

    private void WriteFirstStage(string prefix, int[] starts, short[] centres, PointWriter pointOf)
    {
        float[] spreads =
            Write(prefix + CodeTable.SectionName, choice.First.Bits, choice.First, starts, centres, pointOf);
        CellTable.Write(writer, prefix, choice.First.Length, centres, starts, spreads);
    }

    /// <summary>Writes one stage of the codes, and returns the spread of each cell.</summary>
    private float[] Write(string name, int bits, CodeLayout layout, int[] starts, short[] centres, PointWriter pointOf)
    {
        int points = starts[^1], length = layout.Length, batch = Math.Min(points, BatchBytes / layout.Bytes);
        byte[] codes = new byte[batch * layout.Bytes];
        var residuals = new (int Cell, float SquaredLength)[batch];
        double[] sums = new double[starts.Length - 1];
        var workers = run.Workers(() => (Point: new float[length], Encoder: new CodeEncoder(length)));
        using (SectionWriter section = writer.Begin(name, SectionUse.Hot))
        {
            for (int start = 0; start < points; start += batch)
            {
                int count = Math.Min(batch, points - start);
                run.ForRange(workers, 0, count, (worker, i) =>
                {
                    int cell = NodeOrder.CellOf(starts, start + i);
                    pointOf(start + i, worker.Point);
                    worker.Encoder.Set(worker.Point, centres.AsSpan(cell * length, length), cell);
                    worker.Encoder.Encode(bits, layout, codes.AsSpan(i * layout.Bytes, layout.Bytes));
                    residuals[i] = (cell, worker.Encoder.SquaredLength);
                });
                section.Write(codes, 0, count * layout.Bytes);
                foreach ((int cell, float squaredLength) in residuals.AsSpan(0, count))
                {
                    sums[cell] += squaredLength;
                }

                run.Report(StageOf(name), start + count, points);
            }
        }

        return [.. sums.Select((sum, cell) => (float)(sum / (starts[cell + 1] - starts[cell])))];
    }

    private static string StageOf(string section) => section switch
    {
        CodeTable.SectionName => "Encoding vectors",
        CodeTable.SecondSectionName => "Refining codes",
        _ => "Encoding centres",
    };
}
