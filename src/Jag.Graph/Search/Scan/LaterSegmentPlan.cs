using Jag.Search.Planning;
using Jag.Segments;

namespace Jag.Search.Scan;

/// <summary>
/// Scans for rows that beat the hits of earlier segments. Those are mostly the very nearest rows of this one, which
/// take less finding than its k best. So the scan starts short, and lengthens with each such row that it meets. A walk
/// would not do, since it finds its way by its k best.
/// </summary>
internal sealed class LaterSegmentPlan(Workspace work, ScanPlan scan)
{
    public void Run(in SearchTask task, in PlanFacts facts)
    {
        work.Beam.Reset(task.K, task.Budget.Margin, work.Candidates.MostRadius(task));
        int met;
        do
        {
            met = work.Beam.BestCount;
            Budget budget = facts.BudgetFor(Tuned.RecallForBest(met + 1, task.K, task.Options.Recall));
            work.Cells.Run((long)Tuned.MatchesPerHit * task.K, budget.Reach, budget.CellShare);
        }
        while (work.Beam.BestCount > met);

        scan.Finish(task);
    }
}
