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
    private const int Batch = 24;

    /// <summary>The most rows handled between two looks at the cancellation token.</summary>
    private const int Stride = 4096;

    private readonly AscendingQueue _order = new(cells.Count);
    private readonly float[] _keys = new float[cells.Count];
    private readonly List<int> _visited = [];
    private readonly List<int> _listed = [];

    // The listed matches of each cell, chained through their positions in the list; -1 ends a chain.
    private readonly int[] _firstOfCell = new int[cells.Count];
    private readonly Buffer<int> _nextInCell = new();

    // Matches whose codes are on their way from memory.
    private readonly List<int> _pending = [];
    private ScanRule _rule;
    private int _next;
    private BoundFilter _filter = null!;
    private CancellationToken _cancellation;
    private bool _chained;
    private bool _started;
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
        _started = false;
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
    /// <param name="atLeast">Goes on until this many matches are offered, if there are as many.</param>
    /// <param name="reach">
    /// The base-2 logarithm of the <see cref="ScanRule"/>'s budget; null to stop at that many.
    /// </param>
    public void Run(long atLeast, float? reach)
    {
        if (!_started)
        {
            Start(Math.Max(atLeast, reach is null ? 0 : PlanCosts.FewMatches(cells)));
        }

        float budget = reach is float exponent ? float.Exp2(exponent) : 0;
        while (_next >= 0 && (Offered + _pending.Count < atLeast || IsWorthVisiting(_next, budget)))
        {
            int cell = _next;
            _next = _order.Pop();
            Visit(cell);

            // The filter is rarer here than its estimate said, or its matches lie elsewhere.
            if (!IsListed && !_filter.MatchesAll
                && PlanCosts.Matching(_filter, _visitedRows, _visited.Count) > 2 * PlanCosts.Listing(_filter))
            {
                List();
                RankCells();
            }
        }

        Offer(_pending);
    }

    private void Start(long few)
    {
        _started = true;
        if (IsListed && _listed.Count <= few)
        {
            estimator.Prefetch(Listed);
            estimator.Cells.MeasureCellsOf(Listed);
            Offer(Listed);
            _next = -1;
            return;
        }

        long matches = IsListed ? _listed.Count : _filter.EstimatedMatches;
        _rule = new ScanRule(cells, (double)matches / cells.Start(cells.Count));
        RankCells();
    }

    private bool IsWorthVisiting(int cell, float budget)
    {
        // The rule needs a radius, so the first matches cannot wait for their batch to fill.
        if (float.IsPositiveInfinity(beam.Radius))
        {
            Offer(_pending);
        }

        return budget > 0 && !(_rule.BudgetFor(_keys[cell], beam.Radius) > budget);
    }

    private void RankCells()
    {
        estimator.Cells.MeasureAll();
        ScanRule.Keys(estimator.Cells.Squared, cells.Spreads, _keys);
        if (IsListed)
        {
            ChainByCell();
            Span<int> keys = MemoryMarshal.Cast<float, int>(_keys.AsSpan());
            for (int cell = 0; cell < keys.Length; cell++)
            {
                // Arithmetic in place of a branch, which would go either way at random.
                int empty = _firstOfCell[cell] >> 31;
                keys[cell] = (keys[cell] & ~empty) | (BitConverter.SingleToInt32Bits(float.PositiveInfinity) & empty);
            }
        }

        foreach (int cell in _visited)
        {
            _keys[cell] = float.PositiveInfinity;
        }

        _order.Reset(_keys);
        _next = _order.Pop();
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

    private void Visit(int cell)
    {
        _visited.Add(cell);
        _visitedRows += cells.Size(cell);
        int matches = 0;
        if (IsListed)
        {
            int earlier = _pending.Count;
            ReadOnlySpan<int> chain = _nextInCell.Take(_listed.Count);
            for (int i = _firstOfCell[cell]; i >= 0; i = chain[i])
            {
                _pending.Add(_listed[i]);
            }

            matches = Queue(earlier);
        }
        else
        {
            if (_next >= 0)
            {
                _filter.Prefetch(cells.Start(_next), cells.Size(_next));
            }

            FilteredRows += _filter.MatchesAll ? 0 : cells.Size(cell);
            for (int done = 0; done < cells.Size(cell); done += Stride)
            {
                int earlier = _pending.Count;
                _filter.Match(cells.Start(cell) + done, Math.Min(Stride, cells.Size(cell) - done), _pending, scratch);
                matches += Queue(earlier);
            }
        }

        _rule.Pass(cell, _keys[cell], matches);
    }

    /// <summary>
    /// Starts loading the latest matches' codes, and meanwhile scores the earlier ones. Returns their number.
    /// </summary>
    private int Queue(int earlier)
    {
        _cancellation.ThrowIfCancellationRequested();
        Span<int> pending = CollectionsMarshal.AsSpan(_pending);
        estimator.Prefetch(pending[earlier..]);
        if (earlier >= Batch)
        {
            Offer(pending[..earlier]);
            _pending.RemoveRange(0, earlier);
        }

        return pending.Length - earlier;
    }

    private void Offer(List<int> nodes)
    {
        Offer(CollectionsMarshal.AsSpan(nodes));
        nodes.Clear();
    }

    private void Offer(ReadOnlySpan<int> nodes)
    {
        Offered += nodes.Length;
        for (int done = 0; done < nodes.Length; done += Stride)
        {
            _cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> part = nodes.Slice(done, Math.Min(Stride, nodes.Length - done));
            beam.OfferMatches(part, estimator.EstimateInMeasuredCells(part));
        }
    }
}
