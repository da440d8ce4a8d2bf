using System.Runtime.InteropServices;
using Jag.Filters.Binding;
using Jag.Vectors;

namespace Jag.Search;

/// <summary>
/// The first step of a search: offers the beam the matching nodes of the most promising cells, until no further cell
/// promises a better one. Matches come from evaluating the filter on each cell, or from a list of all of them.
/// </summary>
internal sealed class CellScan(CellTable cells, Estimator estimator, Beam beam, FilterScratch scratch)
{
    /// <summary>Matches wait until there are this many, so that the reads of their codes overlap.</summary>
    private const int Batch = 48;

    /// <summary>The most rows handled between two looks at the cancellation token.</summary>
    private const int Stride = 4096;

    private readonly AscendingQueue _order = new(cells.Count);
    private readonly float[] _bounds = new float[cells.Count];
    private readonly List<int> _visited = [];
    private readonly List<int> _pending = [];
    private readonly List<int> _listed = [];

    // The listed matches of each cell, chained through their positions in the list; -1 ends a chain.
    private readonly int[] _firstOfCell = new int[cells.Count];
    private readonly Buffer<int> _nextInCell = new();
    private readonly Buffer<float> _estimates = new();
    private readonly Buffer<float> _errors = new();
    private BoundFilter _filter = null!;
    private CancellationToken _cancellation;
    private bool _chained;
    private bool _exhausted;
    private long _visitedRows;

    /// <summary>Whether <see cref="Listed"/> holds every match.</summary>
    public bool IsListed { get; private set; }

    public Span<int> Listed => CollectionsMarshal.AsSpan(_listed);

    public long FilteredRows { get; private set; }

    /// <summary>How many matches have been offered to the beam.</summary>
    public long Offered { get; private set; }

    /// <summary>The share of the rows near the query that pass the filter.</summary>
    public double LocalSelectivity => (double)Offered / Math.Max(1, _visitedRows);

    public void Reset(BoundFilter filter, CancellationToken cancellation)
    {
        (_filter, _cancellation) = (filter, cancellation);
        IsListed = _chained = false;
        FilteredRows = 0;
        _listed.Clear();
        Rewind();
    }

    /// <summary>Forgets which cells were visited, for a beam that starts again.</summary>
    public void Rewind()
    {
        _exhausted = false;
        Offered = _visitedRows = 0;
        _visited.Clear();
        _pending.Clear();
    }

    public void List()
    {
        FilteredRows += _filter.List(_listed, scratch, _cancellation);
        IsListed = true;
    }

    /// <summary>Scans on from where the last call ended.</summary>
    /// <param name="reach">See <see cref="CellBound"/>.</param>
    /// <param name="atLeast">Goes on until this many matches are offered, if there are as many.</param>
    /// <param name="byEvidence">Whether to go on beyond that while cells promise to improve the beam.</param>
    public void Run(float reach, long atLeast, bool byEvidence)
    {
        if (_exhausted)
        {
            return;
        }

        if (IsListed && _visited.Count == 0 && _listed.Count <= Math.Max(atLeast, byEvidence ? PlanCosts.FewMatches(cells) : 0))
        {
            estimator.Cells.MeasureCellsOf(Listed);
            Offer(Listed);
            _exhausted = true;
            return;
        }

        RankCells(reach);
        int cell = _order.Pop();
        while (cell >= 0 && (Offered + _pending.Count < atLeast || (byEvidence && _bounds[cell] <= beam.Radius)))
        {
            int next = _order.Pop();
            Visit(cell, next);
            cell = next;

            // The filter is rarer here than its estimate said, or its matches lie elsewhere.
            if (!IsListed && !_filter.MatchesAll && PlanCosts.Matching(_filter, _visitedRows, _visited.Count) > PlanCosts.Listing(_filter))
            {
                List();
                RankCells(reach);
                cell = _order.Pop();
            }
        }

        OfferPending();
    }

    private void RankCells(float reach)
    {
        estimator.Cells.MeasureAll();
        CellBound.Of(estimator.Cells.Roots, cells.Spreads, reach, _bounds);
        if (IsListed)
        {
            ChainByCell();
            Span<int> bounds = MemoryMarshal.Cast<float, int>(_bounds.AsSpan());
            for (int cell = 0; cell < bounds.Length; cell++)
            {
                // Arithmetic in place of a branch, which would go either way at random.
                int empty = _firstOfCell[cell] >> 31;
                bounds[cell] = (bounds[cell] & ~empty) | (BitConverter.SingleToInt32Bits(float.PositiveInfinity) & empty);
            }
        }

        foreach (int cell in _visited)
        {
            _bounds[cell] = float.PositiveInfinity;
        }

        _order.Reset(_bounds);
    }

    private void ChainByCell()
    {
        if (_chained)
        {
            return;
        }

        _chained = true;
        _firstOfCell.AsSpan().Fill(-1);
        ReadOnlySpan<int> listed = Listed;
        Span<int> next = _nextInCell.Take(listed.Length);
        for (int i = 0; i < listed.Length; i++)
        {
            ref int first = ref _firstOfCell[cells.CellOf(listed[i])];
            (next[i], first) = (first, i);
        }
    }

    private void Visit(int cell, int next)
    {
        _visited.Add(cell);
        _visitedRows += cells.Size(cell);
        if (IsListed)
        {
            ReadOnlySpan<int> chain = _nextInCell.Take(_listed.Count);
            for (int i = _firstOfCell[cell]; i >= 0; i = chain[i])
            {
                _pending.Add(_listed[i]);
            }

            OfferFullBatch();
            return;
        }

        if (next >= 0)
        {
            _filter.Prefetch(cells.Start(next), cells.Size(next));
        }

        FilteredRows += _filter.MatchesAll ? 0 : cells.Size(cell);
        for (int done = 0; done < cells.Size(cell); done += Stride)
        {
            _filter.Match(cells.Start(cell) + done, Math.Min(Stride, cells.Size(cell) - done), _pending, scratch);
            OfferFullBatch();
        }
    }

    private void OfferFullBatch()
    {
        _cancellation.ThrowIfCancellationRequested();
        if (_pending.Count >= Batch)
        {
            OfferPending();
        }
    }

    private void OfferPending()
    {
        Offer(CollectionsMarshal.AsSpan(_pending));
        _pending.Clear();
    }

    private void Offer(ReadOnlySpan<int> nodes)
    {
        Offered += nodes.Length;
        for (int done = 0; done < nodes.Length; done += Stride)
        {
            _cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> part = nodes.Slice(done, Math.Min(Stride, nodes.Length - done));
            Span<float> estimates = _estimates.Take(part.Length), errors = _errors.Take(part.Length);
            estimator.EstimateInMeasuredCells(part, estimates, errors);
            beam.OfferMatches(part, estimates, errors);
        }
    }
}
