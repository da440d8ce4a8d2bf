using System.Numerics;
using System.Runtime.InteropServices;
using Jag.Storage;

namespace Jag.Vectors;

/// <summary>
/// The code of every node, in node order; or of every centre, whose "cells" are groups of cells. A code may be stored
/// in two stages, as RaBitQ's authors do (Gao et al., 2025): the top bit of each level, which is a code in its own
/// right, and elsewhere the other bits, which a search needs for few nodes.
/// </summary>
internal sealed class CodeTable
{
    public const string SectionName = "codes";

    public const string SecondSectionName = "codes.low";

    /// <summary>Comes before the names of the sections that code the centres.</summary>
    public const string CentrePrefix = "centre.";

    /// <summary>
    /// An estimate's standard error, over the code's step and the query's distance from the centre. For normal
    /// residuals it works out between 0.60 and 0.65 at 1, 2 and 3 bits alike.
    /// </summary>
    public const float ErrorPerStep = 0.63f;

    public CodeTable(IndexFile file, CodeLayout layout, int count, string prefix = "")
    {
        First = new CodeStage(file[prefix + SectionName], layout, count);
        Cells = new CellTable(file, prefix, layout.Length, count);
        if (file.Find(prefix + SecondSectionName) is { } second)
        {
            var oneBit = CodeLayout.Unpadded(layout.Length, 1);
            bool hasOneBit = second.LengthBytes == (long)count * oneBit.Bytes;
            Second = layout.Bits == 1
                ? new CodeStage(second, hasOneBit ? oneBit : CodeLayout.Unpadded(layout.Length, 2), count)
                : throw second.Damaged("only codes of one bit have a second stage");
        }
    }

    public CodeStage First { get; }

    public CodeStage? Second { get; }

    public CellTable Cells { get; }

    /// <summary>The bits of a level, in both stages.</summary>
    public int Bits => First.Layout.Bits + SecondBits;

    /// <summary>What a level of the first stage counts for in a whole level.</summary>
    public int FirstStageWeight => 1 << SecondBits;

    private int SecondBits => Second?.Layout.Bits ?? 0;

    public void Verify(CancellationToken cancellation)
    {
        Cells.Verify();
        First.Verify(Cells, cancellation);
        Second?.Verify(Cells, cancellation);
    }

    /// <summary>Rebuilds a node's point, roughly. Returns the expected squared length of the error.</summary>
    public float Decode(int node, Span<short> sketch)
    {
        // Only an outlier has a step this long, and its sketch is then merely far from all others.
        CodeTail tail = (Second ?? First).Tail(node);
        float middleLevel = ((1 << Bits) - 1) / 2f;
        float longestStep = Sketch.MaxLength / MathF.Sqrt(sketch.Length) / middleLevel * 2;
        short step = (short)MathF.Round(Math.Min(tail.Step, longestStep));
        var middle = new Vector<short>((short)(step * middleLevel));
        var centre = MemoryMarshal.Cast<short, Vector<short>>(Cells.Centre(tail.Cell));
        var target = MemoryMarshal.Cast<short, Vector<short>>(sketch);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = centre[i] - middle;
        }

        First.Layout.AddLevels(First.Code(node), step * FirstStageWeight, sketch);
        Second?.Layout.AddLevels(Second.Code(node), step, sketch);
        float errorPerDimension = step * ErrorPerStep / 2;
        return errorPerDimension * errorPerDimension * sketch.Length;
    }
}
