using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Jag.Vectors;

/// <summary>
/// Makes codes, after RaBitQ (Gao and Long, 2024). The residual r of a point from its cell's centre c is rounded to
/// a grid vector v, and the step s = |r|² / (r·v) makes s(x·v) an unbiased estimate of x·r. The squared distance
/// from a query q is then about |q - c|² + (|r|² + 2s(c·v)) - 2s(q·v), of which the middle term is stored.
/// </summary>
internal sealed class CodeEncoder(CodeLayout layout)
{
    /// <summary>
    /// For 1, 2 and 3 bits, the grid spacing that suits normal values best, in deviations (Max, 1960).
    /// </summary>
    private static readonly float[] NormalSpacing = [1.596f, 0.996f, 0.586f];

    private static readonly float[] SpacingTrials = [1, 0.9f, 1.1f, 0.8f, 1.2f];

    private readonly float[] _centre = new float[layout.Length];
    private readonly float[] _residual = new float[layout.Length];
    private readonly float[] _grid = new float[layout.Length];
    private readonly int[] _wideLevels = new int[layout.Length];
    private readonly byte[] _levels = new byte[layout.Length];

    /// <summary>Writes a point's code, and returns its squared distance from the centre.</summary>
    public float Encode(ReadOnlySpan<float> point, ReadOnlySpan<short> centre, int cell, Span<byte> code)
    {
        TensorPrimitives.ConvertChecked(centre, _centre.AsSpan());
        TensorPrimitives.Subtract(point, _centre, _residual);
        float squaredLength = TensorPrimitives.SumOfSquares(_residual);
        float deviation = Math.Max(MathF.Sqrt(squaredLength / layout.Length), 1e-10f);

        RoundToGrid(BestSpacing(deviation * NormalSpacing[layout.Bits - 1]));
        float alignment = TensorPrimitives.Dot(_residual, _grid);
        float step = alignment > 0 ? CodeTail.RoundStep(squaredLength / alignment) : 0;
        float offset = squaredLength + (2 * step * TensorPrimitives.Dot(_centre, _grid));

        TensorPrimitives.Add(_grid, layout.MiddleLevel, _grid);
        TensorPrimitives.ConvertToIntegerNative<float, int>(_grid, _wideLevels);
        TensorPrimitives.ConvertTruncating<int, byte>(_wideLevels, _levels);
        layout.Pack(_levels, code);
        MemoryMarshal.Write(code[layout.LevelBytes..], new CodeTail(offset, cell, step));
        return squaredLength;
    }

    /// <summary>The spacing whose grid vector points most nearly along the residual.</summary>
    private float BestSpacing(float usual)
    {
        float best = usual, bestAlignment = 0;
        foreach (float trial in SpacingTrials.AsSpan(0, layout.Bits == 1 ? 0 : SpacingTrials.Length))
        {
            RoundToGrid(usual * trial);
            float alignment = TensorPrimitives.Dot(_residual, _grid) / TensorPrimitives.Norm(_grid);
            if (alignment > bestAlignment)
            {
                (best, bestAlignment) = (usual * trial, alignment);
            }
        }

        return best;
    }

    private void RoundToGrid(float spacing)
    {
        var limit = new Vector<float>(layout.MiddleLevel);
        var half = new Vector<float>(0.5f);
        Span<Vector<float>> residual = MemoryMarshal.Cast<float, Vector<float>>(_residual.AsSpan());
        Span<Vector<float>> grid = MemoryMarshal.Cast<float, Vector<float>>(_grid.AsSpan());
        for (int i = 0; i < grid.Length; i++)
        {
            grid[i] = Vector.ClampNative(Vector.Floor(residual[i] * (1 / spacing)) + half, -limit, limit);
        }
    }
}
