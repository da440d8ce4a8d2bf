using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Jag.Vectors;

/// <summary>
/// Makes codes, after RaBitQ (Gao and Long, 2024). The residual r of a point from its cell's centre c is rounded to
/// a grid vector v, and the step s = |r|² / (r·v) makes s(x·v) an unbiased estimate of x·r. The squared distance
/// from a query q is then about |q - c|² + (|r|² + 2s(c·v)) - 2s(q·v), of which the middle term is stored.
/// </summary>
/// <remarks>Its loops are optimised from their first call, since a live index codes its log as it opens.</remarks>
internal sealed class CodeEncoder(int length)
{
    /// <summary>
    /// For 1, 2 and 3 bits, the grid spacing that suits normal values best, in deviations (Max, 1960).
    /// </summary>
    private static readonly float[] NormalSpacing = [1.596f, 0.996f, 0.586f];

    private static readonly float[] SpacingTrials = [1, 0.9f, 1.1f, 0.8f, 1.2f];

    private readonly float[] _centre = new float[length];
    private readonly float[] _residual = new float[length];
    private readonly float[] _grid = new float[length];
    private readonly byte[] _levels = new byte[length];
    private int _cell;

    /// <summary>The squared distance of the point from its centre.</summary>
    public float SquaredLength { get; private set; }

    public void Set(ReadOnlySpan<float> point, ReadOnlySpan<short> centre, int cell)
    {
        _cell = cell;
        Sketch.Widen(centre, _centre);
        TensorPrimitives.Subtract(point, _centre, _residual);
        SquaredLength = TensorPrimitives.SumOfSquares(_residual);
    }

    /// <summary>
    /// Writes one stage of the point's code. A level's top bit is the residual's sign however many bits it has, so a
    /// second stage need hold only the others.
    /// </summary>
    /// <param name="bits">The bits of a level, in this stage and any before it.</param>
    /// <param name="layout">The layout of this stage, which takes the lowest of those bits.</param>
    /// <param name="code">Receives the code.</param>
    public void Encode(int bits, CodeLayout layout, Span<byte> code)
    {
        float middleLevel = ((1 << bits) - 1) / 2f;
        float spacing = Math.Max(MathF.Sqrt(SquaredLength / length), 1e-10f) * NormalSpacing[bits - 1];
        (float alignment, _) = RoundToGrid(bits == 1 ? spacing : BestSpacing(spacing, middleLevel), middleLevel);
        float step = alignment > 0 ? CodeTail.RoundStep(SquaredLength / alignment) : 0;
        float offset = SquaredLength + (2 * step * TensorPrimitives.Dot(_centre, _grid));

        KeepLevels(middleLevel, layout.MaxLevel);
        layout.Pack(_levels, code);
        MemoryMarshal.Write(code[layout.LevelBytes..], new CodeTail(offset, _cell, step));
    }

    /// <summary>The spacing whose grid vector points most nearly along the residual.</summary>
    private float BestSpacing(float usual, float middleLevel)
    {
        float best = usual, bestAlignment = 0;
        foreach (float trial in SpacingTrials)
        {
            (float product, float gridLength) = RoundToGrid(usual * trial, middleLevel);
            float alignment = product / gridLength;
            if (alignment > bestAlignment)
            {
                (best, bestAlignment) = (usual * trial, alignment);
            }
        }

        return best;
    }

    /// <summary>Turns the grid vector into levels, of which only some low bits are kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepLevels(float middleLevel, int mask)
    {
        Span<Vector<sbyte>> levels = MemoryMarshal.Cast<byte, Vector<sbyte>>(_levels.AsSpan());
        for (int i = 0; i < levels.Length; i++)
        {
            levels[i] = Vector.Narrow(
                Vector.Narrow(Levels(4 * i), Levels((4 * i) + 1)),
                Vector.Narrow(Levels((4 * i) + 2), Levels((4 * i) + 3)));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        Vector<int> Levels(int at) => new Vector<int>(mask) & Vector.ConvertToInt32Native(
            new Vector<float>(_grid, at * Vector<float>.Count) + new Vector<float>(middleLevel));
    }

    /// <summary>Returns the grid vector's product with the residual, and its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float Product, float Length) RoundToGrid(float spacing, float middleLevel)
    {
        var limit = new Vector<float>(middleLevel);
        var half = new Vector<float>(0.5f);
        Span<Vector<float>> residual = MemoryMarshal.Cast<float, Vector<float>>(_residual.AsSpan());
        Span<Vector<float>> grid = MemoryMarshal.Cast<float, Vector<float>>(_grid.AsSpan());
        Vector<float> products = default, squares = default;
        for (int i = 0; i < grid.Length; i++)
        {
            var rounded = Vector.ClampNative(Vector.Floor(residual[i] * (1 / spacing)) + half, -limit, limit);
            grid[i] = rounded;
            products += rounded * residual[i];
            squares += rounded * rounded;
        }

        return (Vector.Sum(products), MathF.Sqrt(Vector.Sum(squares)));
    }
}
