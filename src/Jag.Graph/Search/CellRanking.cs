using System.Numerics.Tensors;
using Jag.Vectors;

namespace Jag.Search;

/// <summary>The cells that a scan has yet to visit, in ascending order of <see cref="ScanRule.Key"/>.</summary>
internal sealed class CellRanking(CellTable cells, CellDistances distances, int dimensions)
{
    /// <summary>Cells leave the queue this many at a time.</summary>
    private const int Window = 8;

    private readonly AscendingQueue _queue = new(cells.Count);

    // By cell: whether it has been taken.
    private readonly bool[] _isTaken = new bool[cells.Count];
    private readonly List<int> _taken = [];

    // By place in the queue. Without chosen cells, a cell's place is its number.
    private readonly float[] _keys = new float[cells.Count];
    private readonly int[] _chosen = new int[cells.Count];
    private bool _hasChosen;
    private int _places;

    // The cells that have left the queue. Those from _next to _end are still to be taken.
    private readonly int[] _window = new int[Window];
    private readonly float[] _windowKeys = new float[Window];
    private int _next;
    private int _end;

    /// <summary>The cell to visit next, or -1.</summary>
    public int Next => _next < _end ? _window[_next] : -1;

    public float NextKey => _windowKeys[_next];

    /// <summary>The next few cells if they have just become known, so that their reads can overlap.</summary>
    public ReadOnlySpan<int> Upcoming => _window.AsSpan(0, _next == 0 ? _end : 0);

    public int Taken => _taken.Count;

    /// <summary>Forgets which cells were taken, and leaves none to visit.</summary>
    public void Reset()
    {
        foreach (int cell in _taken)
        {
            _isTaken[cell] = false;
        }

        _taken.Clear();
        _next = _end = 0;
    }

    /// <summary>Ranks every cell. It is called before any is taken.</summary>
    public void RankAll()
    {
        distances.MeasureAll();
        TensorPrimitives.MultiplyAdd(cells.Spreads, ScanRule.SpreadShare, distances.Squared, _keys);
        Begin(cells.Count, hasChosen: false);
    }

    /// <summary>Ranks those of some cells that have not been taken.</summary>
    public void Rank(ReadOnlySpan<int> chosen)
    {
        distances.Measure(chosen);
        ReadOnlySpan<float> squared = distances.Squared, spreads = cells.Spreads;
        chosen.CopyTo(_chosen);
        Span<float> keys = _keys.AsSpan(0, chosen.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            int cell = chosen[i];
            keys[i] = _isTaken[cell] ? float.PositiveInfinity : ScanRule.Key(squared[cell], spreads[cell]);
        }

        Begin(chosen.Length, hasChosen: true);
    }

    /// <summary>Moves past the next cell.</summary>
    public void Take()
    {
        _isTaken[Next] = true;
        _taken.Add(Next);
        if (++_next == _end)
        {
            FillWindow();
        }
    }

    /// <summary>Whether the cells that are left are expected to hold more than some matches within a radius.</summary>
    /// <param name="enough">The number to exceed.</param>
    /// <param name="radius">A squared distance.</param>
    /// <param name="selectivity">The share of the rows that match.</param>
    public bool HoldsMoreThan(float enough, float radius, float selectivity)
    {
        // For a query like the rows, even the best cell that is left has next to no chance.
        if (Next < 0 || Chance(Next, radius) * selectivity * cells.Start(cells.Count) <= enough)
        {
            return false;
        }

        float sum = 0;
        for (int place = 0; place < _places && sum <= enough; place++)
        {
            int cell = CellAt(place);
            if (!_isTaken[cell])
            {
                sum += Chance(cell, radius) * Math.Max(cells.Size(cell) * selectivity, _hasChosen ? 1 : 0);
            }
        }

        return sum > enough;
    }

    private float Chance(int cell, float radius) =>
        ScanRule.ChanceWithin(radius, distances.Squared[cell], cells.Spreads[cell], dimensions);

    private int CellAt(int place) => _hasChosen ? _chosen[place] : place;

    private void Begin(int places, bool hasChosen)
    {
        (_places, _hasChosen) = (places, hasChosen);
        _queue.Reset(_keys.AsSpan(0, places));
        FillWindow();
    }

    private void FillWindow()
    {
        for (_next = _end = 0; _end < Window && _queue.Pop() is var place and >= 0; _end++)
        {
            (_window[_end], _windowKeys[_end]) = (CellAt(place), _keys[place]);
        }
    }
}
