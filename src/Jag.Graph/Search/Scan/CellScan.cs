using System.Runtime.InteropServices;
using Jag.Filters.Binding;
using Jag.Graph;
using Jag.Search.Planning;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Search.Scan;

/// <summary>
/// The first step of a search: offers the beam the matching nodes of the most promising cells, until no further cell
/// promises a better one. Matches come from evaluating the filter on each cell, or from a list of all of them.
/// </summary>
internal sealed class CellScan(
    Segment segment, CellRanking ranking, Estimator estimator, Beam beam, MatchList list, FilterScratch scratch)
{
    /// <summary>
    /// Matches are scored in batches, so that the reads of their codes overlap. The first batches are small, since each
    /// narrows the radius by which the next is screened.
    /// </summary>
    private const int LeastBatch = 96;

    private const int MostBatch = 1024;

    /// <summary>The most rows handled between two looks at the cancellation token.</summary>
    private const int Stride = 4096;

    /// <summary>A filter's columns are prefetched this many cells ahead.</summary>
    private const int CellsAhead = 3;

    private readonly CellTable _cells = segment.Codes.Cells;
    private readonly ListedCells _listedCells = new(segment.Codes.Cells);
    private readonly SpreadSample _spread = new(segment.Codes.Cells, Space.LiftedLength(segment.Space.Format));
    private readonly List<int> _pending = [];
    private ScanRule _rule;
    private SearchTask _task;
    private bool _started;
    private float _share;

    public long FilteredRows { get; private set; }

    /// <summary>How many matches have been offered to the beam.</summary>
    public long Offered { get; private set; }

    /// <summary>How many rows lie in the cells that have been visited.</summary>
    public long VisitedRows { get; private set; }

    /// <summary>The key of the next cell; infinite if none is left.</summary>
    public float NextKey => ranking.Upcoming() is [var next, ..] ? next.Key : float.PositiveInfinity;

    private BoundFilter Filter => _task.Filter;

    public void Reset(in SearchTask task)
    {
        _task = task;
        FilteredRows = 0;
        Rewind();
    }

    /// <summary>Forgets which cells were visited, for a beam that starts again.</summary>
    public void Rewind()
    {
        _started = false;
        Offered = VisitedRows = 0;
        ranking.Clear();
        _spread.Clear();
        _pending.Clear();
    }

    /// <summary>Scans on from where the last call ended.</summary>
    /// <param name="atLeast">Goes on until this many matches are offered, if there are as many.</param>
    /// <param name="reach">
    /// The base-2 logarithm of the <see cref="ScanRule"/>'s budget; null to stop at that many.
    /// </param>
    /// <param name="share">The share of the cells that this is expected to take. It affects only the speed.</param>
    public void Run(long atLeast, float? reach, float share = 0)
    {
        if (!_started)
        {
            _share = share;
            Start(Math.Max(atLeast, reach is null ? 0 : PlanCosts.FewMatches(_cells)));
        }

        var goal = new Goal { Matches = atLeast, Budget = reach is float exponent ? float.Exp2(exponent) : -1 };
        long visited;
        do
        {
            // What the last batch found may call for another.
            visited = VisitedRows;
            VisitBatch(ref goal);
        }
        while (VisitedRows > visited);
    }

    /// <summary>
    /// How far the next cell lies beyond the best matches, as a ratio. It is near 1 or below for a query that lies
    /// between the clusters, whose hits are scattered over many cells.
    /// </summary>
    public float Clearance()
    {
        _rule.Observe(beam.Radius, beam.Lateness);
        return ranking.HasMore ? _rule.Clearance(NextKey) : float.PositiveInfinity;
    }

    /// <summary>
    /// How many matches that beat those found are expected in the cells that are left. That needs no calibration: it
    /// comes from how the distances of this query have varied.
    /// </summary>
    public float ExpectedLeft() =>
        ranking.ExpectedWithin(beam.Radius, _spread.EffectiveDimensions(estimator.Cells.Rough));

    /// <summary>Scans on until no more than some number are <see cref="ExpectedLeft"/>.</summary>
    /// <returns>Whether that took any further cell.</returns>
    public bool RunUntilLeaving(float misses)
    {
        long before = VisitedRows;
        while (ranking.HasMore)
        {
            var goal = new Goal { Budget = -1, Misses = ExpectedLeft() - misses };

            // The expectation goes over every cell, so it is renewed each time that the scan has grown by half.
            long visited = VisitedRows;
            while (VisitBatch(ref goal) && VisitedRows < visited + (visited / 2))
            {
            }

            if (VisitedRows == visited)
            {
                break;
            }
        }

        return VisitedRows > before;
    }

    private void Start(long few)
    {
        _started = true;
        float selectivity = (float)(list.IsListed ? list.Listed.Length : Filter.EstimatedMatches) / segment.Count;
        _rule = new ScanRule(_cells, segment.Calibration.Shape, selectivity);
        if (list.IsListed && list.Listed.Length <= few)
        {
            estimator.Prepare(list.Listed);
            Offer(list.Listed);
        }
        else if (list.IsListed)
        {
            RankListed();
        }
        else
        {
            ranking.RankAll(selectivity, _share);
        }
    }

    private void RankListed()
    {
        _listedCells.Group(list.Listed);
        foreach (RankedCell taken in ranking.Taken)
        {
            _listedCells.Drop(taken.Cell);
        }

        ranking.RankListed(_listedCells, _share);
    }

    /// <summary>
    /// Collects and scores a batch of matches. Returns false once the goal is met or no cell is left.
    /// </summary>
    private bool VisitBatch(ref Goal goal)
    {
        int batch = (int)Math.Clamp(Offered / 3, LeastBatch, MostBatch);
        _rule.Observe(beam.Radius, beam.Lateness);
        bool goesOn = true;
        while (goesOn && _pending.Count < batch)
        {
            ReadOnlySpan<RankedCell> upcoming = ranking.Upcoming();
            goesOn = !upcoming.IsEmpty
                && (list.IsListed
                    ? CollectListed(upcoming, batch, ref goal)
                    : CollectMatching(upcoming, batch, ref goal));
        }

        OfferPending();
        return goesOn;
    }

    private bool CollectListed(ReadOnlySpan<RankedCell> upcoming, int batch, ref Goal goal)
    {
        int taken = 0, matches = 0;
        bool goesOn = true;
        while (taken < upcoming.Length && _pending.Count + matches < batch
            && (goesOn = IsWanted(upcoming[taken], _pending.Count + matches, ref goal)))
        {
            int inCell = _listedCells.CountIn(upcoming[taken].Cell);
            Pass(upcoming[taken++], inCell);
            matches += inCell;
        }

        _listedCells.AppendMatches(upcoming[..taken], matches, list.Listed, _pending);
        ranking.Take(taken);
        return goesOn;
    }

    private bool CollectMatching(ReadOnlySpan<RankedCell> upcoming, int batch, ref Goal goal)
    {
        int taken = 0;
        bool goesOn = true;
        while (taken < upcoming.Length && _pending.Count < batch
            && (goesOn = IsWanted(upcoming[taken], _pending.Count, ref goal)))
        {
            if (taken + CellsAhead < upcoming.Length)
            {
                int ahead = upcoming[taken + CellsAhead].Cell;
                Filter.Prefetch(_cells.Start(ahead), _cells.Size(ahead));
            }

            Pass(upcoming[taken], Match(upcoming[taken++].Cell));
        }

        ranking.Take(taken);

        // The filter is rarer here than its estimate said, or its matches lie elsewhere.
        if (goesOn && !Filter.MatchesAll
            && PlanCosts.Matching(Filter.MatchNanosPerRow, VisitedRows, ranking.TakenCount)
            > 2 * PlanCosts.Listing(Filter))
        {
            list.List(_task);
            RankListed();
        }

        return goesOn;
    }

    private bool IsWanted(in RankedCell cell, int pending, ref Goal goal)
    {
        if (goal.Misses > 0)
        {
            goal.Misses -= ranking.ExpectedIn(cell);
            return true;
        }

        return Offered + pending < goal.Matches || !(_rule.BudgetFor(cell.Key) > goal.Budget);
    }

    private void Pass(in RankedCell cell, int matches)
    {
        VisitedRows += _cells.Size(cell.Cell);
        _rule.Pass(cell.Cell, cell.Key, matches);
    }

    /// <summary>Adds a cell's matches to those pending, and returns their number.</summary>
    private int Match(int cell)
    {
        long before = Offered + _pending.Count;
        (int start, int size) = (_cells.Start(cell), _cells.Size(cell));
        FilteredRows += Filter.MatchesAll ? 0 : size;
        for (int done = 0; done < size; done += Stride)
        {
            _task.Cancellation.ThrowIfCancellationRequested();
            if (_pending.Count >= Stride)
            {
                OfferPending();
            }

            Filter.Match(start + done, Math.Min(Stride, size - done), _pending, scratch);
        }

        return (int)(Offered + _pending.Count - before);
    }

    private void OfferPending()
    {
        Offer(CollectionsMarshal.AsSpan(_pending));
        _pending.Clear();
    }

    private void Offer(ReadOnlySpan<int> nodes)
    {
        Offered += nodes.Length;
        while (!nodes.IsEmpty)
        {
            _task.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> part = nodes[..Math.Min(Stride, nodes.Length)];
            beam.OfferMatches(part, estimator);
            _spread.Add(part, estimator.Rough);
            nodes = nodes[part.Length..];
        }
    }

    /// <summary>A scan visits the next cell while any of these calls for it.</summary>
    private struct Goal
    {
        /// <summary>The least number of matches to offer.</summary>
        public long Matches;

        /// <summary>The <see cref="ScanRule"/>'s budget; negative for none.</summary>
        public float Budget;

        /// <summary>How many of the expected hits the cells still to be visited must account for.</summary>
        public float Misses;
    }
}
