using System.Numerics.Tensors;
using Jag.Primitives;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Search.Scan;

/// <summary>
/// The cells that a scan has yet to visit, in ascending order of <see cref="ScanRule.Key"/>. They are put in order a
/// batch at a time. Where the centres have codes, those stand in for them; or, if cells are too tight for that, only
/// the centres that may belong to a batch are read.
/// </summary>
internal sealed class CellRanking
{
    /// <summary>A smaller batch would cost as much, since choosing one takes a few passes over all the keys.</summary>
    private const int LeastBatch = 24;

    /// <summary>Up to this many centres, to read them is cheaper than to estimate them first.</summary>
    private const int FewCentres = 256;

    /// <summary>A centre is taken to be no more than this many standard errors nearer than its code says.</summary>
    private const float CentreMargin = 2.5f;

    /// <summary>
    /// The centres' codes can stand in for them while the centres vary no more than this times as much as a cell's rows
    /// do. Their error is then about as large as that of a row's first stage.
    /// </summary>
    private const float MostCentreSpread = 0.8f;

    private readonly CellTable _cells;
    private readonly CellDistances _distances;
    private readonly ReadOnlyMemory<float> _point;
    private readonly Estimator? _centres;
    private readonly bool _estimatesSuffice;
    private readonly KeyOrder _order = new();
    private readonly Buffer<int> _unmeasured = new();
    private readonly int[] _every;
    private readonly int[] _picked;

    // By position among the candidates. A cell that has been taken has no matches.
    private readonly CellOutlook _outlook;
    private int[] _candidates;
    private bool _hasBoundsForKeys;

    private readonly RankedCell[] _ranked;
    private int _rankedCount;
    private int _batch;

    /// <param name="index">The index.</param>
    /// <param name="point">Where each search puts its query, before it ranks.</param>
    /// <param name="distances">That point's distances.</param>
    public CellRanking(Segment index, ReadOnlyMemory<float> point, CellDistances distances)
    {
        (_cells, _point, _distances) = (index.Codes.Cells, point, distances);
        _centres = index.CentreCodes is { } codes ? new Estimator(codes) : null;
        _estimatesSuffice = index.Codes.Second is not null
            && index.CentreCodes?.Cells.TypicalSpread <= MostCentreSpread * _cells.TypicalSpread;
        _candidates = _every = [.. Enumerable.Range(0, _cells.Count)];
        _picked = new int[_cells.Count];
        _outlook = new CellOutlook(_cells.Count);
        _ranked = new RankedCell[_cells.Count];
    }

    /// <summary>The cells that have been taken since they were ranked, in order.</summary>
    public ReadOnlySpan<RankedCell> Taken => _ranked.AsSpan(0, TakenCount);

    public int TakenCount { get; private set; }

    public bool HasMore => TakenCount < _outlook.Count;

    /// <summary>Leaves no cell to visit.</summary>
    public void Clear() => _batch = _rankedCount = TakenCount = _outlook.Count = 0;

    /// <param name="selectivity">The share of each cell's rows that are expected to match.</param>
    /// <param name="share">The share of the cells that the scan is expected to visit.</param>
    public void RankAll(float selectivity, float share)
    {
        _candidates = _every;
        _outlook.Count = _cells.Count;
        _cells.Spreads.CopyTo(_outlook.Spreads);
        TensorPrimitives.Multiply(_cells.Sizes, selectivity, _outlook.Matches);
        Rank(share);
    }

    /// <summary>Ranks the cells that hold a listed match.</summary>
    public void RankListed(ListedCells listed, float share)
    {
        _candidates = _picked;
        _outlook.Count = _cells.Count;
        Span<float> spreads = _outlook.Spreads, matches = _outlook.Matches, allSpreads = _cells.Spreads;
        int count = 0;
        foreach (int cell in listed.Occupied)
        {
            int inCell = listed.CountIn(cell);
            (_picked[count], spreads[count], matches[count]) = (cell, allSpreads[cell], inCell);
            count += inCell > 0 ? 1 : 0;
        }

        _outlook.Count = count;
        Rank(share);
    }

    /// <summary>The next few cells, in order; none when all have been taken.</summary>
    public ReadOnlySpan<RankedCell> Upcoming()
    {
        while (TakenCount == _rankedCount && HasMore && RankMore())
        {
            _batch = Math.Max(LeastBatch, _rankedCount / 3);
        }

        return _ranked.AsSpan(TakenCount.._rankedCount);
    }

    /// <summary>Moves past so many of the <see cref="Upcoming"/> cells.</summary>
    public void Take(int count)
    {
        Span<float> matches = _outlook.Matches;
        foreach (ref readonly RankedCell cell in _ranked.AsSpan(TakenCount, count))
        {
            matches[cell.Position] = 0;
        }

        TakenCount += count;
    }

    /// <inheritdoc cref="CellOutlook.ExpectedWithin"/>
    public float ExpectedWithin(float radius, float dimensions) => _outlook.ExpectedWithin(radius, dimensions);

    /// <summary>One cell's part of the last <see cref="ExpectedWithin"/>.</summary>
    public float ExpectedIn(in RankedCell cell) => _outlook.Expected[cell.Position];

    private void Rank(float share)
    {
        _rankedCount = TakenCount = 0;
        _batch = Math.Max(LeastBatch, (int)(share * _outlook.Count / 2));
        ReadOnlySpan<int> candidates = _candidates.AsSpan(0, _outlook.Count);
        Span<float> squared = _outlook.Squared, keys = _order.Reset(candidates.Length);
        bool estimates = _centres is not null && candidates.Length > FewCentres;
        _hasBoundsForKeys = estimates && !_estimatesSuffice && share < 0.5f;
        if (_hasBoundsForKeys)
        {
            ReadOnlySpan<float> errors = Estimate(candidates, squared);
            TensorPrimitives.MultiplyAdd(errors, -CentreMargin, squared, keys);
            KeyOrder.RaiseToZero(keys, keys);
        }
        else if (estimates && _estimatesSuffice && !_distances.AreEstimated)
        {
            float error = TensorPrimitives.Average(Estimate(candidates, squared));
            _distances.Estimate(candidates, squared, error);
        }
        else
        {
            LookUp(candidates, squared);
        }

        TensorPrimitives.MultiplyAdd(_outlook.Spreads, ScanRule.SpreadShare, _hasBoundsForKeys ? keys : squared, keys);
    }

    /// <summary>The distances on which this search's codes build, measured now if they are not known.</summary>
    private void LookUp(ReadOnlySpan<int> cells, Span<float> squared)
    {
        if (!_distances.AreEstimated)
        {
            if (_candidates == _every)
            {
                _distances.MeasureAll();
                _distances.Squared.CopyTo(squared);
                return;
            }

            _distances.Measure(cells);
        }

        ReadOnlySpan<float> byCell = _distances.Rough;
        for (int i = 0; i < cells.Length; i++)
        {
            squared[i] = byCell[cells[i]];
        }
    }

    /// <summary>Estimates the squared distances of some centres, and returns their standard errors.</summary>
    private ReadOnlySpan<float> Estimate(ReadOnlySpan<int> cells, Span<float> squared)
    {
        _centres!.Set(_point.Span);
        _centres.Cells.MeasureAll();
        Estimates estimates = _centres.EstimateRoughly(cells);
        KeyOrder.RaiseToZero(estimates.Distances.AsSpan(0, cells.Length), squared);
        return estimates.Errors.AsSpan(0, cells.Length);
    }

    /// <summary>Returns false if no key is left, which only damaged centres can cause before all are ranked.</summary>
    private bool RankMore()
    {
        ReadOnlySpan<int> positions = _order.Smallest(_batch, out float limit);
        if (_hasBoundsForKeys)
        {
            Measure(positions);
        }

        Span<RankedCell> ranked = _ranked;
        ReadOnlySpan<int> candidates = _candidates;
        int count = _rankedCount;
        foreach ((int position, float key) in _order.TakeWithin(positions, limit))
        {
            ranked[count++] = new RankedCell(candidates[position], key, position);
        }

        _rankedCount = count;
        return !positions.IsEmpty;
    }

    /// <summary>
    /// Replaces estimated keys by exact ones. A cell that then lies beyond its batch waits for a later one.
    /// </summary>
    private void Measure(ReadOnlySpan<int> positions)
    {
        Span<int> cells = _unmeasured.Take(positions.Length);
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = _candidates[positions[i]];
        }

        _distances.Measure(cells);
        ReadOnlySpan<float> measured = _distances.Squared, spreads = _outlook.Spreads;
        Span<float> keys = _order.Keys, squared = _outlook.Squared;
        for (int i = 0; i < cells.Length; i++)
        {
            int position = positions[i];
            squared[position] = measured[cells[i]];
            keys[position] = ScanRule.Key(squared[position], spreads[position]);
        }
    }
}

/// <summary>A cell, its key, and its position among the cells that were ranked.</summary>
internal readonly record struct RankedCell(int Cell, float Key, int Position);
