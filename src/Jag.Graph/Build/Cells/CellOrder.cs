using System.Numerics.Tensors;
using Jag.Vectors;

namespace Jag.Build.Cells;

/// <summary>
/// Orders cells so that neighbours in space tend to be neighbours in the file, by halving them again and again along
/// the direction in which they differ most. Work in cell order then keeps meeting the same pages.
/// </summary>
internal static class CellOrder
{
    private const int Refinements = 3;

    public static void Arrange(Span<int> cells, short[] centres, int length) =>
        Halve(cells, centres, new int[cells.Length], new float[length], new float[length], new short[length]);

    private static void Halve(
        Span<int> cells, short[] centres, int[] keys, float[] gap, float[] centre, short[] direction)
    {
        if (cells.Length <= 2)
        {
            return;
        }

        int half = cells.Length / 2;
        for (int round = 0; round <= Refinements; round++)
        {
            // The direction from the mean of one half to that of the other.
            Array.Clear(gap);
            for (int i = 0; i < cells.Length; i++)
            {
                Sketch.Widen(centres.AsSpan(cells[i] * gap.Length, gap.Length), centre);
                TensorPrimitives.MultiplyAdd(centre, i < half ? -1f / half : 1f / (cells.Length - half), gap, gap);
            }

            Sketch.Round(gap, direction);
            Sketch.Dots(direction, centres, cells, keys);
            keys.AsSpan(0, cells.Length).Sort(cells);
        }

        Halve(cells[..half], centres, keys, gap, centre, direction);
        Halve(cells[half..], centres, keys, gap, centre, direction);
    }
}
