using System.Numerics;
using System.Numerics.Tensors;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>
/// A code of one bit for each centre, by which most centres are ruled out for less work than measuring them.
/// Safe for any number of threads.
/// </summary>
internal sealed unsafe class CentreScreen
{
    private readonly int _count;
    private readonly AlignedBlocks _blocks;

    public CentreScreen(short[] centres, int length)
    {
        CodeLayout layout = LayoutFor(length);
        int group = CodeKernels.Group;
        _count = centres.Length / length;
        _blocks = new AlignedBlocks(layout, (_count + group - 1) / group);

        var encoder = new CodeEncoder(length);
        short[] origin = new short[length];
        float[] point = new float[length];
        byte** addresses = stackalloc byte*[group];
        fixed (byte* codes = new byte[group * layout.Bytes])
        {
            for (int cell = 0; cell < _count; cell += group)
            {
                for (int i = 0; i < group; i++)
                {
                    var code = new Span<byte>(addresses[i] = codes + (i * layout.Bytes), layout.Bytes);
                    Sketch.Widen(centres.AsSpan(Math.Min(cell + i, _count - 1) * length, length), point);
                    encoder.Set(point, origin, cell: 0);
                    encoder.Encode(layout.Bits, layout, code);
                }

                _blocks.Write(cell / group, addresses);
            }
        }
    }

    /// <summary>For each centre, its squared distance from a sketch, less the sketch's own squared length.</summary>
    public Estimates Score(ReadOnlySpan<short> sketch, Scratch scratch)
    {
        Sketch.Widen(sketch, scratch.Point);
        QueryTables.Weigh(LayoutFor(sketch.Length), scratch.Point, scratch.Weights);
        scratch.Tables.Set(scratch.Weights);
        float errorPerStep = CodeTable.ErrorPerStep * TensorPrimitives.Norm<float>(scratch.Point);
        Estimates scores = scratch.Scores;
        scores.Resize(_count);
        Array.Clear(scores.Products, 0, _count + Estimates.Padding);
        fixed (float* products = scores.Products, distances = scores.Distances, errors = scores.Errors)
        fixed (float* offsets = _blocks.Offsets, steps = _blocks.Steps)
        {
            for (int cell = 0; cell < _count; cell += CodeKernels.Group)
            {
                scratch.Tables.AddProducts(_blocks[cell / CodeKernels.Group], products + cell);
            }

            for (nint cell = 0; cell < _count; cell += Vector<float>.Count)
            {
                Vector<float> step = Vector.Load(steps + cell);
                CodeTail.Estimate(default, Vector.Load(offsets + cell), step, Vector.Load(products + cell))
                    .Store(distances + cell);
                (step * errorPerStep).Store(errors + cell);
            }
        }

        GC.KeepAlive(_blocks);
        return scores;
    }

    private static CodeLayout LayoutFor(int length) => CodeLayout.Unpadded(length, bits: 1);

    /// <summary>What one thread needs for sketches of some length.</summary>
    internal sealed class Scratch(int length)
    {
        public float[] Point { get; } = new float[length];

        public float[] Weights { get; } = new float[length];

        public QueryTables Tables { get; } = new(LayoutFor(length));

        public Estimates Scores { get; } = new();
    }
}
