using Jag.Filters.Binding;
using Jag.Primitives;
using Jag.Search;
using Jag.Search.Planning;
using Jag.Search.Scan;
using Jag.Search.Walk;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Build.Tuning;

/// <summary>A probe under a filter, with its true nearest rows.</summary>
/// <param name="Probe">The probe.</param>
/// <param name="Filter">The filter, before the probe narrows it.</param>
/// <param name="Truth">The k nearest rows.</param>
internal sealed record Question(Probe Probe, BoundFilter Filter, Neighbour[] Truth);

/// <summary>What a scan must spend on a question.</summary>
/// <param name="Question">The question.</param>
/// <param name="Steps">For each true neighbour, the first step of the reach that comes to its cell.</param>
/// <param name="Margins">For each true neighbour, the least margin that reads it.</param>
/// <param name="Rows">For each step of the reach, the rows in the cells that it visits.</param>
internal sealed record ScanOutcome(Question Question, int[] Steps, float[] Margins, int[] Rows);

/// <summary>What one walk found, and what that took.</summary>
/// <param name="Missed">The true neighbours that it missed.</param>
/// <param name="Clearance">The <see cref="CellScan.Clearance"/> that its seeds left.</param>
/// <param name="SeedRows">The rows in the cells of its seeds.</param>
/// <param name="Visits">The nodes whose edges it followed.</param>
/// <param name="Scored">The neighbours that it scored.</param>
/// <param name="PassingShare">The share of the neighbours that passed the filter.</param>
internal sealed record WalkOutcome(
    int Missed, float Clearance, long SeedRows, long Visits, long Scored, double PassingShare)
{
    /// <inheritdoc cref="Probe.IsSpare"/>
    public bool IsSpare { get; init; }
}

/// <summary>Runs the parts of a search for the calibration. One for each thread.</summary>
internal sealed class Rehearsal : IDisposable
{
    /// <summary>A scan is tried with this many reaches. The last is enough for any cell.</summary>
    public const int ReachSteps = 200;

    /// <summary>A step of the reach adds some 5% to the work.</summary>
    private const float ReachStep = 0.2f;

    private readonly Workspace _work;
    private readonly ScanPlan _scan;
    private readonly WalkPlan _walk;
    private readonly CancellationToken _cancellation;
    private readonly KeyOrder _order = new();
    private readonly float[] _nextKeys = new float[ReachSteps];

    public Rehearsal(Segment index, CancellationToken cancellation)
    {
        _work = new Workspace(index);
        _scan = new ScanPlan(_work);
        _walk = new WalkPlan(_work, _scan);
        _cancellation = cancellation;
    }

    private CellTable Cells => _work.Segment.Codes.Cells;

    public static float ReachAt(int step) => step < ReachSteps - 1 ? step * ReachStep : Budget.Generous.Reach;

    /// <summary>
    /// The true nearest matches: it scores every match, and reads with a margin that next to no code exceeds.
    /// </summary>
    public Neighbour[] Nearest(float[] query, int k, BoundFilter filter)
    {
        _scan.Run(Begin(query, k, filter, Budget.Generous));
        return Found();
    }

    /// <summary>The first few cells in the order of a scan.</summary>
    public int[] FirstCells(float[] query, int count)
    {
        _work.Place(query);
        _work.Estimator.Cells.MeasureAll();
        Span<float> keys = _order.Reset(Cells.Count);
        for (int cell = 0; cell < keys.Length; cell++)
        {
            keys[cell] = KeyOf(cell);
        }

        return [.. _order.Take(count).ToArray().Take(count).Select(cell => cell.Position)];
    }

    /// <summary>Null if fewer than k rows match.</summary>
    public Question? Ask(Probe probe, BoundFilter filter, int k) =>
        Nearest(probe.Query, k, probe.Narrow(filter, Cells)) is var truth && truth.Length == k
            ? new Question(probe, filter, truth)
            : null;

    /// <summary>
    /// Answers a probe by one scan whose reach grows step by step, up to a last one. Null if fewer than k rows match.
    /// </summary>
    public ScanOutcome? Scan(Probe probe, BoundFilter filter, int k, int lastStep)
    {
        SearchTask task = Begin(probe.Query, k, probe.Narrow(filter, Cells), Budget.Generous);
        int[] rows = new int[ReachSteps];
        _scan.FillBeam(task, Budget.Generous with { Reach = ReachAt(0) });
        for (int step = 0; step < ReachSteps; step++)
        {
            _work.Cells.Run(atLeast: 0, ReachAt(Math.Min(step, lastStep)));
            (_nextKeys[step], rows[step]) = (_work.Cells.NextKey, (int)_work.Cells.VisitedRows);
        }

        _scan.Finish(task);
        Neighbour[] truth = Found();
        var question = new Question(probe, filter, truth);
        return truth.Length < k ? null : new ScanOutcome(question, [.. truth.Select(StepOf)], Margins(truth), rows);

        int StepOf(Neighbour hit)
        {
            float key = KeyOf(Cells.CellOf(hit.Node));
            return Array.FindIndex(_nextKeys, next => next > key) is >= 0 and var step ? step : ReachSteps - 1;
        }
    }

    public WalkOutcome Walk(Question question, in Budget budget, in WalkBudget walk)
    {
        Neighbour[] truth = question.Truth;
        _walk.Run(
            Begin(question.Probe.Query, truth.Length, question.Probe.Narrow(question.Filter, Cells), budget), walk);

        // Any row at the same distance is as good.
        return new WalkOutcome(
            truth.Length - Found().Count(hit => hit.Distance <= truth[^1].Distance),
            _walk.Clearance,
            _work.Cells.VisitedRows,
            _work.Walk.Expanded,
            _work.Estimator.Count - _work.Cells.Offered,
            _work.Walk.PassingShare)
        {
            IsSpare = question.Probe.IsSpare,
        };
    }

    public void Dispose() => _work.Dispose();

    private float KeyOf(int cell) => ScanRule.Key(_work.Estimator.Cells.Rough[cell], Cells.Spreads[cell]);

    private SearchTask Begin(float[] query, int k, BoundFilter filter, in Budget budget)
    {
        var task =
            new SearchTask(k, filter, SearchOptions.Default, _cancellation) { Budget = budget, IsRehearsal = true };
        _work.Begin(query, task);
        _work.Place(query);
        return task;
    }

    private Neighbour[] Found()
    {
        var found = new Neighbour[_work.Nodes.Nearest.Count];
        _work.Nodes.Nearest.Drain(found);
        return found;
    }

    private float[] Margins(Neighbour[] truth)
    {
        float radius = _work.Candidates.Scale.ToSpace(truth[^1].Distance);
        Estimator estimator = _work.Estimator;
        Estimates whole = estimator.Estimate(Array.ConvertAll(truth, hit => hit.Node)), rough = estimator.Rough;
        return [.. Enumerable.Range(0, whole.Count).Select(i => Math.Max(
            Excess(whole, i), (Excess(rough, i) - Estimator.ScreenMargin) / estimator.Refinement))];

        float Excess(Estimates estimates, int i) => (estimates.Distances[i] - radius) / estimates.Errors[i];
    }
}
