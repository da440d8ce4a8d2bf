using System.Numerics;
using System.Runtime.InteropServices;
using Jag.Storage;

namespace Jag.Vectors;

/// <summary>The code of every node, in node order; or of every centre, whose "cells" are groups of cells.</summary>
internal sealed class CodeTable
{
    public const string SectionName = "codes";

    /// <summary>Comes before the names of the sections that code the centres.</summary>
    public const string CentrePrefix = "centre.";

    /// <summary>
    /// An estimate's standard error, over the code's step and the query's distance from the centre. For normal
    /// residuals it works out between 0.60 and 0.65 at 1, 2 and 3 bits alike.
    /// </summary>
    public const float ErrorPerStep = 0.63f;

    public CodeTable(IndexFile file, CodeLayout layout, int count, string prefix = "")
    {
        Layout = layout;
        Count = count;
        Section = file[prefix + SectionName];
        Section.RequireLength((long)count * layout.Bytes);
        Cells = new CellTable(file, prefix, layout.Length, count);
    }

    public CodeLayout Layout { get; }

    public int Count { get; }

    public Section Section { get; }

    public CellTable Cells { get; }

    public ReadOnlySpan<byte> Code(int node) => Section.Peek<byte>((long)node * Layout.Bytes, Layout.Bytes);

    public CodeTail Tail(int node) => MemoryMarshal.Read<CodeTail>(Code(node)[Layout.LevelBytes..]);

    /// <summary>Checks the cells, and that each code names its cell and has valid factors.</summary>
    public void Verify(CancellationToken cancellation)
    {
        Cells.Verify();
        Section.ReadAhead(0, Section.LengthBytes);
        for (int node = 0; node < Count; node++)
        {
            cancellation.ThrowIfCancellationRequested();
            CodeTail tail = Tail(node);
            if (tail.Cell != Cells.CellOf(node) || !float.IsFinite(tail.Offset + tail.Step) || tail.Step < 0)
            {
                throw Section.Damaged($"code {node} has the wrong cell or invalid factors");
            }
        }
    }

    /// <summary>Rebuilds a node's point, roughly. Returns the expected squared length of the error.</summary>
    /// <param name="node">The node.</param>
    /// <param name="levels">Scratch, with a byte for each dimension.</param>
    /// <param name="sketch">Receives the point.</param>
    public float Decode(int node, Span<byte> levels, Span<short> sketch)
    {
        CodeTail tail = Tail(node);
        Layout.Unpack(Code(node), levels);

        // Only an outlier has a step this long, and its sketch is then merely far from all others.
        float longestStep = Sketch.MaxLength / MathF.Sqrt(Layout.Length) / Layout.MiddleLevel * 2;
        short step = (short)MathF.Round(Math.Min(tail.Step, longestStep));
        var middle = new Vector<short>((short)(step * Layout.MiddleLevel));
        var centre = MemoryMarshal.Cast<short, Vector<short>>(Cells.Centre(tail.Cell));
        var source = MemoryMarshal.Cast<byte, Vector<sbyte>>(levels);
        var target = MemoryMarshal.Cast<short, Vector<short>>(sketch);
        for (int i = 0; i < source.Length; i++)
        {
            Vector.Widen(source[i], out Vector<short> low, out Vector<short> high);
            target[2 * i] = centre[2 * i] + (low * step) - middle;
            target[(2 * i) + 1] = centre[(2 * i) + 1] + (high * step) - middle;
        }

        float errorPerDimension = step * ErrorPerStep / 2;
        return errorPerDimension * errorPerDimension * Layout.Length;
    }
}
