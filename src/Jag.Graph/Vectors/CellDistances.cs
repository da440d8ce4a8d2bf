using System.Numerics;
using System.Runtime.InteropServices;

namespace Jag.Vectors;

/// <summary>One point's distances from cell centres: all of them, or just those that are asked for.</summary>
internal sealed class CellDistances(CellTable cells)
{
    private const float Unknown = -1;

    private readonly short[] _sketch = new short[cells.Length];
    private readonly float[] _squared = new float[cells.Count];
    private readonly int[] _dots = new int[cells.Count];
    private readonly List<int> _measured = [];
    private bool _all;
    private bool _stale = true;
    private float _shrink;
    private float _squaredLength;

    /// <summary>The squared distances, by cell.</summary>
    public ReadOnlySpan<float> Squared => _squared;

    /// <summary>The point was rounded to a grid with this spacing.</summary>
    public float RoundingStep => 1 / _shrink;

    /// <summary>What single precision loses of a squared distance.</summary>
    public float RoundingError => (2e-7f * _squaredLength) + 1;

    public void Set(ReadOnlySpan<float> point)
    {
        _shrink = Sketch.Round(point, _sketch);
        _squaredLength = Sketch.SquaredLength(_sketch) / _shrink / _shrink;
        _stale |= _all;
        _all = false;
        foreach (int cell in _measured)
        {
            _squared[cell] = Unknown;
        }

        _measured.Clear();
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
        var squared = MemoryMarshal.Cast<float, Vector<float>>(_squared.AsSpan());
        var own = new Vector<float>(_squaredLength);
        for (int i = 0; i < squared.Length; i++)
        {
            squared[i] = Vector.Abs((Vector.ConvertToSingle(dots[i]) * factor) + lengths[i] + own);
        }

        for (int cell = squared.Length * Vector<float>.Count; cell < _squared.Length; cell++)
        {
            Store(cell, _dots[cell], factor);
        }
    }

    public void Measure(ReadOnlySpan<int> chosen)
    {
        int first = BeginMeasuring();
        foreach (int cell in chosen)
        {
            Want(cell);
        }

        MeasureFrom(first);
    }

    public void MeasureCellsOf(ReadOnlySpan<int> nodes)
    {
        if (_all)
        {
            return;
        }

        int first = BeginMeasuring();
        foreach (int node in nodes)
        {
            Want(cells.CellOf(node));
        }

        MeasureFrom(first);
    }

    private int BeginMeasuring()
    {
        if (_stale && !_all)
        {
            _squared.AsSpan().Fill(Unknown);
            _stale = false;
        }

        return _measured.Count;
    }

    private void Want(int cell)
    {
        if (_squared[cell] == Unknown)
        {
            _squared[cell] = 0;
            _measured.Add(cell);
        }
    }

    private void MeasureFrom(int first)
    {
        ReadOnlySpan<int> wanted = CollectionsMarshal.AsSpan(_measured)[first..];
        Sketch.Dots(_sketch, cells.Centres, wanted, _dots);
        float factor = -2 / _shrink;
        for (int i = 0; i < wanted.Length; i++)
        {
            Store(wanted[i], _dots[i], factor);
        }
    }

    // Rounding can take a distance just below zero.
    private void Store(int cell, int dot, float factor) =>
        _squared[cell] = Math.Abs((dot * factor) + cells.SquaredLengths[cell] + _squaredLength);
}
