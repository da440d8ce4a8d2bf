using Jag.Search.Planning;
using Jag.Search.Scan;
using Jag.Segments;

namespace Jag.Search.Walk;

/// <summary>
/// Takes seeds from a short scan, walks the graph from them, and reads the best few nodes that it met. The seeds tell
/// how hard the query is, and so how widely to walk. A query that no walk serves well completes the scan.
/// </summary>
internal sealed class WalkPlan(Workspace work, ScanPlan scan)
{
    /// <summary>The <see cref="CellScan.Clearance"/> that the seeds of the last search left.</summary>
    public float Clearance { get; private set; }

    public void Run(in SearchTask task, in WalkBudget budget)
    {
        scan.FillBeam(task, new Budget(budget.SeedReach, task.Budget.Margin, budget.SeedShare), budget.Seeds);
        Clearance = work.Cells.Clearance();

        // With fixed counts there is no scan to hand over to.
        bool isFixed = task.Options is not { Beam: null, Seeds: null };
        if (isFixed || Clearance >= budget.LeastClearance)
        {
            long mostVisits = isFixed ? Tuned.MostVisits(task.K) : budget.MostVisits;
            work.Walk.FromSeeds(task, budget.SlackAt(Clearance), mostVisits);
        }

        if (task.Options.Beam is not null)
        {
            return;
        }

        if (task.StopsByEvidence && HasLostItsWay(task, budget))
        {
            work.Beam.HoldWithin(task.Budget.Margin);
            work.Cells.Run(atLeast: 0, task.Budget.Reach);
            scan.Finish(task);
        }
        else if (budget.HasMeasuredClearance || HasFoundTheExpected())
        {
            work.Candidates.Run(task, task.Budget.Margin);
        }
        else
        {
            scan.Finish(task);
        }
    }

    private bool HasLostItsWay(in SearchTask task, in WalkBudget budget) =>
        Clearance < budget.LeastClearance || work.Walk.Expanded >= budget.MostVisits || AreMatchesThin(task, budget);

    /// <summary>
    /// Whether the walk has found as many hits beyond its seeds as the cells there were expected to hold. To scan for
    /// those hits would then be to find them twice.
    /// </summary>
    private bool HasFoundTheExpected() =>
        work.Beam.CountBestAfter(work.Cells.Offered) >= Tuned.EnoughFound(work.Cells.ExpectedLeft());

    /// <summary>
    /// Whether matches are rarer here than in the calibration, so that a walk loses its way: among the neighbours, or,
    /// if its filters were random, among the rows of the seeds' cells.
    /// </summary>
    private bool AreMatchesThin(in SearchTask task, in WalkBudget budget)
    {
        double expected = (double)task.Filter.EstimatedMatches * work.Cells.VisitedRows / work.Segment.Count;
        return work.Walk.PassingShare < budget.LeastPassing
            || (budget.Field == WalkBudget.AnyField && work.Cells.Offered < Tuned.ThinnestSeeds * expected);
    }
}
