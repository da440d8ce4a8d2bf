using System.Numerics;
using System.Runtime.InteropServices;
using Jag.Primitives;

namespace Jag.Vectors;

/// <summary>
/// One point's distances from cell centres: all of them, or just those that are asked for. A centre is many times the
/// size of a code, so the first stage of the codes may make do with estimates of them.
/// </summary>
internal sealed class CellDistances(CellTable cells)
{
    private const float Unknown = -1;

    /// <summary>Scattered centres are measured this many at a time, while the next as many are prefetched.</summary>
    private const int Group = 16;

    private readonly short[] _sketch = new short[cells.Length];
    private readonly float[] _squared = new float[BitOperations.RoundUpToPowerOf2((uint)cells.Count + 1)];
    private readonly int[] _dots = new int[cells.Count];
    private readonly Buffer<int> _cellsOfNodes = new();

    // The cells measured one by one. There is a spare place, for the write that is not counted.
    private readonly int[] _measured = new int[cells.Count + 1];
    private float[]? _estimated;
    private int _measuredCount;
    private bool _all;
    private bool _stale = true;
    private float _shrink;
    private float _squaredLength;

    /// <summary>The squared distances, by cell.</summary>
    public ReadOnlySpan<float> Squared => _squared.AsSpan(0, cells.Count);

    /// <summary>The same, padded to a power of two, so that a mask keeps any cell number within it.</summary>
    public ReadOnlySpan<float> Padded => _squared;

    /// <summary>The distances on which rough estimates build, padded alike: estimated ones, if there are any.</summary>
    public ReadOnlySpan<float> Rough => AreEstimated ? _estimated : _squared;

    public bool AreEstimated { get; private set; }

    /// <summary>The typical standard error of the <see cref="Rough"/> distances.</summary>
    public float RoughError { get; private set; }

    /// <summary>The point was rounded to a grid with this spacing.</summary>
    public float RoundingStep => 1 / _shrink;

    /// <summary>What single precision loses of a squared distance.</summary>
    public float RoundingError => (2e-7f * _squaredLength) + 1;

    public void Set(ReadOnlySpan<float> point)
    {
        _shrink = Sketch.Round(point, _sketch);
        _squaredLength = Sketch.SquaredLength(_sketch) / _shrink / _shrink;
        _stale |= _all;
        _all = AreEstimated = false;
        RoughError = 0;
        foreach (int cell in _measured.AsSpan(0, _measuredCount))
        {
            _squared[cell] = Unknown;
        }

        _measuredCount = 0;
    }

    /// <summary>Takes estimates for every cell of which a node will be scored.</summary>
    public void Estimate(ReadOnlySpan<int> chosen, ReadOnlySpan<float> squared, float error)
    {
        Span<float> estimated = _estimated ??= new float[_squared.Length];
        for (int i = 0; i < chosen.Length; i++)
        {
            estimated[chosen[i]] = squared[i];
        }

        (AreEstimated, RoughError) = (true, error);
    }

    public void MeasureAll()
    {
        if (_all)
        {
            return;
        }

        _all = true;
        Sketch.Dots(_sketch, cells.Centres, _dots);
        float factor = -2 / _shrink;
        var dots = MemoryMarshal.Cast<int, Vector<int>>(_dots.AsSpan());
        var lengths = MemoryMarshal.Cast<float, Vector<float>>(cells.SquaredLengths.AsSpan());
        var squared = MemoryMarshal.Cast<float, Vector<float>>(_squared.AsSpan(0, cells.Count));
        var own = new Vector<float>(_squaredLength);
        for (int i = 0; i < squared.Length; i++)
        {
            squared[i] = Vector.Abs((Vector.ConvertToSingle(dots[i]) * factor) + lengths[i] + own);
        }

        for (int cell = squared.Length * Vector<float>.Count; cell < cells.Count; cell++)
        {
            Store(cell, _dots[cell], factor);
        }
    }

    public void Measure(ReadOnlySpan<int> chosen)
    {
        if (_all)
        {
            return;
        }

        if (_stale)
        {
            _squared.AsSpan(0, cells.Count).Fill(Unknown);
            _stale = false;
        }

        ReadOnlySpan<int> wanted = KeepUnknown(chosen);

        // Centres come twice as fast in order.
        if (wanted.Length > cells.Count / 2)
        {
            MeasureAll();
            return;
        }

        for (int first = 0; first < wanted.Length; first += Group)
        {
            ReadOnlySpan<int> rest = wanted[first..], group = rest[..Math.Min(Group, rest.Length)];
            cells.PrefetchCentres(rest[group.Length..Math.Min(2 * Group, rest.Length)]);
            Sketch.Dots(_sketch, cells.Centres, group, _dots.AsSpan(first));
        }

        float factor = -2 / _shrink;
        for (int i = 0; i < wanted.Length; i++)
        {
            Store(wanted[i], _dots[i], factor);
        }
    }

    public void MeasureCellsOf(ReadOnlySpan<int> nodes)
    {
        if (!_all)
        {
            Span<int> chosen = _cellsOfNodes.Take(nodes.Length);
            cells.CellsOf(nodes, chosen);
            Measure(chosen);
        }
    }

    /// <summary>Returns the cells that have no distance yet, each once, and notes them as measured.</summary>
    private ReadOnlySpan<int> KeepUnknown(ReadOnlySpan<int> chosen)
    {
        Span<int> squared = MemoryMarshal.Cast<float, int>(_squared.AsSpan()), measured = _measured;
        int first = _measuredCount, count = first;
        foreach (int cell in chosen)
        {
            // Only an unknown distance has its sign bit set.
            measured[count] = cell;
            count += squared[cell] >>> 31;
            squared[cell] &= int.MaxValue;
        }

        _measuredCount = count;
        return measured[first..count];
    }

    // Rounding can take a distance just below zero.
    private void Store(int cell, int dot, float factor) =>
        _squared[cell] = Math.Abs((dot * factor) + cells.SquaredLengths[cell] + _squaredLength);
}
