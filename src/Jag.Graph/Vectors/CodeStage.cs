using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Jag.Storage;

namespace Jag.Vectors;

/// <summary>
/// One section of codes: some of the bits of each level, and the factors that go with the bits so far.
/// </summary>
internal sealed class CodeStage
{
    public CodeStage(Section section, CodeLayout layout, int count)
    {
        section.RequireLength((long)count * layout.Bytes);
        (Section, Layout, Count) = (section, layout, count);
    }

    public Section Section { get; }

    public CodeLayout Layout { get; }

    public int Count { get; }

    public ReadOnlySpan<byte> Code(int node) => Section.Peek<byte>((long)node * Layout.Bytes, Layout.Bytes);

    public CodeTail Tail(int node) => MemoryMarshal.Read<CodeTail>(Code(node)[Layout.LevelBytes..]);

    /// <summary>Finds the codes of nodes, of which there must be whole registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Locate(ReadOnlySpan<int> nodes, byte** addresses)
    {
        Vector<ulong> start = new((ulong)Section.Pointer), bytes = new((ulong)Layout.Bytes);
        Vector<uint> highest = default;
        ulong* next = (ulong*)addresses;
        foreach (Vector<uint> some in MemoryMarshal.Cast<int, Vector<uint>>(nodes))
        {
            highest = Vector.Max(highest, some);
            (start + (Vector.WidenLower(some) * bytes)).Store(next);
            (start + (Vector.WidenUpper(some) * bytes)).Store(next + Vector<ulong>.Count);
            next += Vector<uint>.Count;
        }

        // The section's length was checked against the count, so a node below it has a whole code.
        ArgumentOutOfRangeException.ThrowIfEqual(
            Vector.GreaterThanOrEqualAny(highest, new Vector<uint>((uint)Count)), true, nameof(nodes));
    }

    /// <summary>Checks that each code names its cell and has valid factors.</summary>
    public void Verify(CellTable cells, CancellationToken cancellation)
    {
        Section.ReadAhead(0, Section.LengthBytes);
        for (int node = 0; node < Count; node++)
        {
            cancellation.ThrowIfCancellationRequested();
            CodeTail tail = Tail(node);
            if (tail.Cell != cells.CellOf(node) || !float.IsFinite(tail.Offset + tail.Step) || tail.Step < 0)
            {
                throw Section.Damaged($"code {node} has the wrong cell or invalid factors");
            }
        }
    }
}
